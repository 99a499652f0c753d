"""VARIANT=sectored and TUNE_PLATES, through the algorithms."""

from dataclasses import replace

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from mscale.core import Block, MScale, Transformed, cross_validate, fit_variogram, tune_plates
from mscale.core.geometry.layout import places
from mscale.core.validation.cross_validation import random_folds
from testkit.data import MEUSE, MEUSE_AREA, MEUSE_MODEL, log_meuse, meuse
from testkit.processing import point_layer
from testkit.streaks import ROUND, streaked, streaked_tuning

ZINC = {"INPUT": str(MEUSE), "FIELD": "zinc", "TRANSFORM": "log"}
GIVEN = {**ZINC, "MODEL_TEXT": str(MEUSE_MODEL)}


def tuned(run, name, **settings):
    samples = streaked()
    layer = point_layer(samples.coordinates, v=samples.values)
    own = {"MODEL_TEXT": str(ROUND.model), "VARIANT": "sectored", "TUNE_PLATES": True}
    return run(name, INPUT=layer, FIELD="v", **own, **settings)


def test_a_map_uses_the_plates_that_the_log_names(run):
    found = tuned(run, "mscale", CELL_SIZE=15, BLOCK_SIZE=2)
    assert streaked_tuning().is_better and str(streaked_tuning()) in found.log
    predictor = replace(ROUND, plates=streaked_tuning().tuned).fit(streaked())
    expected = predictor.predict(found.raster("ESTIMATE").centres(), Block(2))
    np.testing.assert_allclose(found.cells().ravel(), expected.estimate, atol=1e-5)


def test_cross_validation_tunes_again_without_the_samples_that_it_checks(run):
    found, samples = tuned(run, "crossvalidate", METHOD="mscale"), streaked()
    is_held = random_folds(samples, 5, groups=places(samples)) == 0
    apart, flattered = (
        cross_validate(replace(ROUND, plates=tuning.plates), samples).estimate[is_held]
        for tuning in (tune_plates(ROUND, samples.take(~is_held)), streaked_tuning())
    )
    np.testing.assert_allclose(found.column("estimate")[is_held], apart, atol=1e-6)
    assert not np.allclose(apart, flattered)


def test_given_plates_are_not_tuned_away(run):
    with pytest.raises(QgsProcessingException, match="also to be tuned"):
        run("mscale", **GIVEN, TUNE_PLATES=True, PLATES="100, 9000")


@pytest.mark.parametrize(
    ("settings", "variant"),
    [(ZINC, "sectored"), (GIVEN, "cluster-aware"), ({**GIVEN, "VARIANT": "sectored"}, "sectored")],
)
def test_assess_is_sectored_unless_that_would_change_a_released_run(run, settings, variant):
    quick = {"THRESHOLD": 500, "CELL_SIZE": 300, "REALIZATIONS": 20, "UNCERTAINTY": "single-model"}
    found = run("assess", "ESTIMATE", **settings, **quick, METHOD="mscale")
    model = MEUSE_MODEL if "MODEL_TEXT" in settings else fit_variogram(log_meuse()).model
    cells, centres = found.cells().ravel(), found.raster("ESTIMATE").centres()
    expected = Transformed(MScale(model, variant=variant)).fit(meuse()).predict(centres).estimate
    np.testing.assert_allclose(cells[np.isfinite(cells)], expected[np.isfinite(cells)], rtol=1e-4)
    assert ("M-Scale is cluster-aware" in found.log) == (variant == "cluster-aware")


def test_sectors_give_polygon_means_near_krigings(run):
    by_sectors, by_rings, kriged = (
        run("polygonmeans", **GIVEN, POLYGONS=str(MEUSE_AREA), **own).column("estimate")[0]
        for own in ({"METHOD": "mscale", "VARIANT": "sectored"}, {"METHOD": "mscale"}, {})
    )
    assert by_rings != by_sectors == pytest.approx(kriged, rel=0.03)
