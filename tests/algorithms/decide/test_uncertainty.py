"""UNCERTAINTY: which results are averaged over models, and whether the run says so truly."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from mscale.core import BayesianKriging, Polygon, PolygonMeans, Samples, Simulator, Trend
from mscale.core.bayesian.doubt import doubt_of
from testkit.processing import rolling_site, sampled, shape_layer
from testkit.reports import Page, rounded

POINTS, MILD = rolling_site(24)
VALUES = np.exp(MILD - 5)
SAMPLES = Samples(POINTS, VALUES)
GIVEN = {"TRANSFORM": "log", "MODEL_TEXT": "nugget(0.05) + spherical(sill=1, range=60)"}
ALGORITHMS = ("assess", "polygonmeans", "exposureunits", "simulate", "nextsamples")
AVERAGED = "The results are averaged over"


@pytest.fixture
def site(run):
    yard = shape_layer("Polygon", ["POLYGON((20 20, 60 20, 60 60, 20 60, 20 20))"])
    grid = {"EXTENT": "0,100,0,100", "CELL_SIZE": 20, "REALIZATIONS": 20, "THRESHOLD": 1}
    own = {
        "assess": grid,
        "simulate": grid,
        "polygonmeans": {"POLYGONS": yard},
        "exposureunits": {"POLYGONS": yard, "THRESHOLD": 1, "CELL_SIZE": 20, "REALIZATIONS": 200},
        "nextsamples": {"COUNT": 1, "CANDIDATES": sampled(POINTS[:5] + 3, MILD[:5])["INPUT"]},
    }
    return lambda name, *outputs, values=VALUES, **settings: run(
        name, "OUTPUT", *outputs, **sampled(POINTS, values), **own[name], **settings
    )


@pytest.fixture(scope="module")
def average():
    return BayesianKriging().settled(SAMPLES)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_run_averages_unless_it_has_a_model_and_says_which(site, name):
    default = site(name)
    assert AVERAGED in default.log and "as known" not in default.log
    single = site(name, UNCERTAINTY="single-model")
    assert AVERAGED not in single.log and "take the fitted model as known" in single.warnings
    given = site(name, **GIVEN)
    assert AVERAGED not in given.log and "take the given model as known" in given.log
    assert "under one transform" in site(name, **GIVEN, UNCERTAINTY="averaged").log
    assert ("as a share of the sill" in default.log) == (name == "nextsamples")
    assert "as a share of the sill" not in single.log


@pytest.mark.usefixtures("undrawn")
def test_polygon_limits_come_from_the_average_whatever_the_method(site, average):
    yard = [Polygon([[[(20, 20), (60, 20), (60, 60), (20, 60), (20, 20)]]])]
    expected, found = PolygonMeans(average, SAMPLES, 3).predict(yard), site("polygonmeans", SEED=3)
    assert found.column("estimate") == pytest.approx(expected.estimate)
    assert found.column("ucl95") == pytest.approx(expected.quantile(0.95))
    assert "Ordinary kriging is averaged over models" in found.log

    paired = site("polygonmeans", "REPORT", METHOD="mscale", SEED=3)
    single = site("polygonmeans", "REPORT", METHOD="mscale", UNCERTAINTY="single-model")
    assert paired.column("estimate") == pytest.approx(single.column("estimate"))
    assert paired.column("ucl95") == pytest.approx(expected.quantile(0.95))
    assert "The estimates are those of M-Scale" in paired.log
    assert "The plausible models" in paired.text()
    assert "The plausible models" not in single.text()


def test_the_seed_moves_the_realisations_and_universal_kriging_keeps_its_trend(site):
    raster = site("simulate", "OUTPUT", METHOD="universal", SEED=5).raster("OUTPUT")
    simulator = Simulator(BayesianKriging(trend=Trend(1)), SAMPLES, 5)
    expected = simulator.simulate(raster.centres(), 20)
    np.testing.assert_allclose(raster.bands.reshape(20, -1), expected, 1e-4)
    assert raster.metadata["TRANSFORM"] == "averaged" and "MODEL" not in raster.metadata
    assert np.isfinite(site("simulate", "OUTPUT", BLOCK_SIZE=20).cells("OUTPUT")).all()


@pytest.mark.parametrize(
    ("settings", "why"),
    [
        ({"CONDITIONAL": False}, "CONDITIONAL"),
        ({"METHOD": "simple", "KNOWN_MEAN": 1}, "KNOWN_MEAN"),
    ],
)
def test_a_setting_that_needs_one_model_gets_it_or_is_refused(site, settings, why):
    found = site("simulate", "OUTPUT", **settings)
    assert "not averaged over models" in found.warnings and why in found.warnings
    assert "set UNCERTAINTY=averaged" not in found.log
    with pytest.raises(QgsProcessingException, match=f"cannot be averaged.*{why}"):
        site("simulate", "OUTPUT", **settings, UNCERTAINTY="averaged")


@pytest.mark.parametrize("name", ALGORITHMS)
def test_contradictions_and_samples_without_evidence_are_refused(site, name):
    with pytest.raises(QgsProcessingException, match="non-detect"):
        site(name, values=["<1"] * 24)
    if name != "nextsamples":
        with pytest.raises(QgsProcessingException, match="METHOD=bayesian averages"):
            site(name, METHOD="bayesian", UNCERTAINTY="single-model")


def test_the_default_assessment_reports_the_average(site, average):
    found = site("assess", "PROBABILITY", "REPORT", "MODEL")
    raster, page, doubt = found.raster("PROBABILITY"), Page(found), doubt_of(average)
    expected = average.fit(SAMPLES).predict(raster.centres())
    np.testing.assert_allclose(raster.cells.ravel(), expected.exceedance(1), atol=1e-6)
    assert found["CHOSEN_METHOD"] == "bayesian"
    assert not {"MODEL", "CAVEAT"} & set(found.raster().metadata)
    assert page.captions.before("simulated maps") == 100
    assert page.paragraphs.says("Four methods") and page.paragraphs.says("averaged over the transf")
    assert page.paragraphs.says("best single model.* serves only the comparison")
    assert page.bullets.says("allow for doubt about the variogram and the transform")
    assert "rests on the model" not in found.text() and "as right" not in found.text()
    for label, now, before in (
        ("^longest range", doubt.after.range, doubt.before.range),
        ("% of the sill", 100 * doubt.after.nugget_share, 100 * doubt.before.nugget_share),
        ("^anisotropy", doubt.after.anisotropy, doubt.before.anisotropy),
    ):
        assert page.row(label) == rounded([*now, before[0], before[2]], 2)
    effective = page.paragraphs.after("effective number")
    assert effective == round(average.posterior.effective_draws)


@pytest.mark.usefixtures("undrawn")
def test_another_method_draws_only_the_values(site):
    outputs = ("VARIANCE", "PROBABILITY", "REPORT")
    found = site("assess", *outputs, METHOD="mscale", TRANSFORM="log")
    default = site("assess", *outputs, TRANSFORM="log")
    single = site("assess", *outputs, METHOD="mscale", TRANSFORM="log", UNCERTAINTY="single-model")
    np.testing.assert_array_equal(found.cells(), single.cells())
    np.testing.assert_array_equal(found.cells("PROBABILITY"), default.cells("PROBABILITY"))
    assert found.raster().metadata["MODEL"] == single.raster().metadata["MODEL"]
    assert "MODEL" not in found.raster("PROBABILITY").metadata
    assert found.raster("VARIANCE").names == ["Variance"]
    assert "as known" in single.raster("VARIANCE").metadata["CAVEAT"]
    page = Page(found)
    assert page.findings.sentence("intervals contained") in Page(default).findings
    assert page.findings.sentence("errors were") in Page(default).findings
    assert page.paragraphs.says("serves only the map of values")
    assert page.bullets.says("with the transform 'log' taken as known")
    assert not page.captions.says("Each transform")


def test_a_clean_up_report_says_whether_its_confidence_allows_for_the_model(site):
    averaged, single = (site("exposureunits", "REPORT", **each).text() for each in ({}, GIVEN))
    assert "The plausible models" in averaged and "are taken as known" not in averaged
    assert "The confidence allows for doubt" in averaged
    assert "The plausible models" not in single and "are taken as known" in single


def test_few_samples_do_not_prove_that_there_is_no_pattern(run):
    noise = sampled(POINTS[:8], np.random.default_rng(1).lognormal(size=8))
    found = run("assess", "REPORT", **noise, THRESHOLD=1, CELL_SIZE=10, REALIZATIONS=20)
    assert Page(found).findings.says("The 8 samples are too few to tell how far")
    assert "show no spatial pattern" not in found.text()
