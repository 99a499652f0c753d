import numpy as np
import pytest
from qgis.core import QgsProcessingException

from mscale.core import Direction, Variogram
from testkit.data import MEUSE
from testkit.processing import rolling_site, sampled

ZINC = {"INPUT": str(MEUSE), "FIELD": "zinc", "TRANSFORM": "log"}


def test_wls_gives_gstats_model(run):
    model = Variogram.parse(run("variogram", FIT="wls", **ZINC)["MODEL_TEXT"])
    assert f"{model:.3g}" == "nugget(0.0507) + spherical(sill=0.591, range=897)"


@pytest.mark.parametrize(
    ("settings", "shown"),
    [
        ({"FAMILY": "power", "TREND": "linear", "FIT": "reml"}, "Power (no sill)"),
        ({"FAMILY": "shapiro_botha", "ESTIMATOR": "cressie-hawkins"}, "bessel("),
        ({"FAMILY": "spherical", "ANISOTROPY": "zonal", "FIT": "cressie"}, "range=inf"),
        ({"ANISOTROPY": "geometric"}, "boundary-corrected"),
        (
            {"START_MODEL_TEXT": "nugget(0.1) + gaussian(sill=1, range=9)", "FIXED": "nugget"},
            "(held)",
        ),
    ],
)
def test_report_describes_the_fit(run, settings, shown):
    assert shown in run("variogram", "REPORT", **ZINC, **settings).text()


def test_the_log_says_when_anisotropy_is_not_tested(run):
    assert "Anisotropy was not tested" in run("variogram", **ZINC, FAMILY="spherical").log
    assert "Anisotropy was not tested" not in run("variogram", **ZINC).log
    with pytest.raises(QgsProcessingException, match="never isotropic"):
        run("variogram", **ZINC, FAMILY="product", ANISOTROPY="none")


def test_a_fit_to_a_handful_of_pairs_draws_a_warning(run):
    assert "rests on only" in run("variogram", **ZINC, MAX_DISTANCE=80).warnings
    assert "rests on only" not in run("variogram", **ZINC, MAX_DISTANCE=1000).warnings


def test_a_sector_is_drawn_with_the_mean_of_the_model_over_its_angles():
    model = Variogram.parse("spherical(sill=1, range=310, minor=10, azimuth=90)")
    angle = np.radians(np.random.default_rng(0).uniform(67.5, 112.5, 100_000))
    expected = 1 - model.covariance(50 * np.array([np.sin(angle), np.cos(angle)])).mean()
    found = model.sector_semivariance(np.array([50.0]), 90, Direction(90).tolerance)
    assert found == pytest.approx(expected, abs=0.005)


def test_report_names_a_capped_range_and_what_each_rival_tests(run):
    text = run("variogram", "REPORT", **ZINC).text()
    assert "The exponential family" in text
    assert "Adding anisotropy" in text
    site = sampled(*rolling_site(30))
    assert "range (at its cap)" in run("variogram", "REPORT", **site, FAMILY="exponential").text()


def test_a_given_model_is_reported_unchanged_beside_the_lags_asked_for(run):
    text = "nugget(0.2) + exponential(sill=0.3, range=450)"
    lags = {"LAG_WIDTH": 250, "MAX_DISTANCE": 1000}
    found = run("variogram", "TABLE", **ZINC, **lags, GIVEN_MODEL_TEXT=text)
    assert Variogram.parse(found["MODEL_TEXT"]) == Variogram.parse(text)
    table = {name: found.column(name, "TABLE") for name in ("distance", "model")}
    assert len(table["distance"]) == 4
    curve = 0.2 + 0.3 * (1 - np.exp(-3 * table["distance"] / 450))
    np.testing.assert_allclose(table["model"], curve)
    assert "does not suit" in run("variogram", **ZINC, GIVEN_MODEL_TEXT="nugget(900)").log


@pytest.mark.parametrize(
    "fit", [{"FAMILY": "gaussian"}, {"STRUCTURES": 2}, {"START_MODEL_TEXT": "nugget(1)"}]
)
def test_a_given_model_is_not_also_fitted(run, fit):
    with pytest.raises(QgsProcessingException, match="other settings ask for a fit"):
        run("variogram", **ZINC, **fit, GIVEN_MODEL_TEXT="nugget(1)")
