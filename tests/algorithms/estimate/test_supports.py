"""Composites and core sections, from a layer's fields to the estimates."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from mscale.core import MScale, OrdinaryKriging, Samples, SampleSupports, Variogram, cross_validate
from testkit.processing import point_layer, rolling_site

POINTS, VALUES = rolling_site(24)
TEXT = "nugget(0.3) + error(0.02) + exponential(sill=1, range=60, vertical=2)"
MODEL = Variogram.parse(TEXT)
SIDES, COUNTS = np.tile([0.0, 15, 8], 8), np.tile([1.0, 9, 4], 8)
TOPS, LENGTHS = np.tile([0, 0.5], 12), np.tile([0.5, 1.5], 12)
COMPOSITES = {"SUPPORT_FIELD": "side", "INCREMENTS_FIELD": "mixed"}
SECTIONS = {"DEPTH_FIELD": "top", "BOTTOM_FIELD": "bottom"}
MIXED = Samples(POINTS, VALUES, supports=SampleSupports(SIDES, COUNTS))


def site(**changed):
    """The first row has no value, and a grab's side is empty."""
    columns = {"side": SIDES, "mixed": COUNTS, "top": TOPS, "bottom": TOPS + LENGTHS}
    columns = {name: [1.0, *column.tolist()] for name, column in columns.items()}
    columns["side"] = [side or None for side in columns["side"]]
    layer = point_layer([[50, 50], *POINTS], v=[None, *VALUES.tolist()], **{**columns, **changed})
    return {"INPUT": layer, "FIELD": "v", "MODEL_TEXT": TEXT}


def test_a_map_allows_for_composites(run):
    made = run("ordinarykriging", **site(), **COMPOSITES, EXTENT="0,100,0,100", CELL_SIZE=50)
    centres = [[25, 75], [75, 75], [25, 25], [75, 25]]
    expected = OrdinaryKriging(MODEL).fit(MIXED).predict(centres).estimate
    assert made.cells().ravel() == pytest.approx(expected, rel=1e-5)
    assert "8 points; 16 composites, 8 to 15 wide; 16 mixed from up to 9 increments." in made.log


@pytest.mark.parametrize("method, estimator", [("ordinary", OrdinaryKriging), ("mscale", MScale)])
def test_cross_validation_takes_each_sample_on_its_support(run, method, estimator):
    made = run("crossvalidate", "OUTPUT", **site(), **COMPOSITES, METHOD=method)
    expected = cross_validate(estimator(MODEL), MIXED).variance
    assert made.column("variance")[1:] == pytest.approx(expected)


@pytest.mark.parametrize("as_lengths, reference", [(False, None), (True, None), (True, 1.0)])
def test_sections_stand_at_their_middles_unless_asked(run, as_lengths, reference):
    asked = {"SECTIONS_AS_LENGTHS": as_lengths, "REFERENCE_LENGTH": reference, "NEIGHBOURS": 0}
    made = run("crossvalidate", "OUTPUT", **site(), **SECTIONS, **asked, METHOD="ordinary")
    supports = SampleSupports(length=LENGTHS * as_lengths, reference_length=reference or 0.5)
    samples = Samples(np.column_stack([POINTS, TOPS + LENGTHS / 2]), VALUES, supports=supports)
    expected = cross_validate(OrdinaryKriging(MODEL), samples).variance
    assert made.column("variance")[1:] == pytest.approx(expected)
    assert (f"that of a section {reference or 0.5:g} long" in made.log) == as_lengths


def test_the_automatic_fit_says_that_it_allows_for_supports(run):
    made = run("ordinarykriging", **{**site(), "MODEL_TEXT": ""}, **COMPOSITES, CELL_SIZE=50)
    assert "It allows for the supports" in made.log


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({**COMPOSITES, "METHOD": "bayesian"}, "cannot allow for composites.*SUPPORT_FIELD"),
        ({**COMPOSITES, "UNCERTAINTY": "averaged"}, "Averaging over models cannot allow"),
        ({**COMPOSITES, "BLOCK_SIZE": 10}, "Cross-validation of blocks cannot allow"),
        ({"SECTIONS_AS_LENGTHS": True}, "top and bottom"),
        ({"REFERENCE_LENGTH": 1}, "needs SECTIONS_AS_LENGTHS"),
        ({"SUPPORT_FIELD": "text"}, "not a plain number in 24 rows, such as '5 m'"),
    ],
)
def test_refusals(run, settings, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        run("crossvalidate", **site(text=["5 m"] * 25), **{"METHOD": "ordinary", **settings})
