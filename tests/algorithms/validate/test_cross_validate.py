import numpy as np
import pytest
from qgis.core import QgsProcessingException

from mscale.algorithms.estimate.methods import METHODS
from mscale.core import OrdinaryKriging, Transformed
from testkit.data import MEUSE, MEUSE_MODEL, log_meuse, meuse
from testkit.gstat import gstat
from testkit.processing import point_layer, rolling_site, sampled

ZINC = {"INPUT": str(MEUSE), "FIELD": "zinc", "TRANSFORM": "log", "MODEL_TEXT": str(MEUSE_MODEL)}
LOGS = {**ZINC, "BACK_TRANSFORM": "none"}
SMOOTH = {"MODEL_TEXT": "nugget(0.01) + spherical(sill=1, range=60)"}
RD = "EPSG:28992"
JOINT = (
    f"first: {MEUSE_MODEL}; second: nugget(0.06) + spherical(sill=0.5, range=900); "
    "cross: nugget(0.04) + spherical(sill=0.5, range=900)"
)
AS_IN_GSTAT = {
    "ordinary": {},
    "simple": {"METHOD": "simple", "KNOWN_MEAN": float(np.exp(5.9))},
    "universal": {"METHOD": "universal"},
    "local": {"NEIGHBOURS": 12},
    "folds": {"GROUP_FIELD": "five"},
    "large_folds": {"GROUP_FIELD": "two", "NEIGHBOURS": 12},
    "cokriging": {
        "METHOD": "cokriging",
        "SECOND_FIELD": "lead",
        "COREGIONALISATION": JOINT,
        "MODEL_TEXT": None,
    },
}


@pytest.mark.parametrize("name", AS_IN_GSTAT)
def test_equals_gstat(run, name):
    rows, zinc = np.arange(155), meuse()
    columns = {"zinc": zinc.values, "lead": meuse("lead").values, "five": rows % 5, "two": rows % 2}
    layer = point_layer(zinc.coordinates, crs=RD, **columns)
    result = run("crossvalidate", **{**LOGS, "INPUT": layer, **AS_IN_GSTAT[name]})
    for column in ("estimate", "variance", "zscore"):
        expected = gstat("validation")[f"{name}.{column}"]
        np.testing.assert_allclose(result.column(column), expected, atol=1e-7)
    residual = log_meuse().values - gstat("validation")[f"{name}.estimate"]
    np.testing.assert_allclose(result.column("residual"), residual, atol=1e-7)
    assert result["RMSE"] == pytest.approx(np.sqrt(np.mean(residual**2)))


def test_blocks_equal_gstat_and_get_bounds(run):
    settings = {"BLOCK_SIZE": 100, "REALIZATIONS": 20, "THRESHOLD": 500, "COMPARE": "mscale"}
    result = run("crossvalidate", "REPORT", **LOGS, **settings)
    for column in ("observed", "estimate"):
        expected = gstat("validation")[f"block.{column}"]
        np.testing.assert_allclose(result.column(column), expected, atol=1e-6)
    assert "155 blocks were simulated 20 times" in result.text()


def test_the_threshold_is_in_the_datas_units_on_either_scale(run):
    logs, medians = (
        run("crossvalidate", "TABLE", **ZINC, THRESHOLD=500, BACK_TRANSFORM=back)
        for back in ("none", "median")
    )
    for name in ("true_pos", "false_neg", "false_pos", "brier"):
        assert logs.column(name, "TABLE") == pytest.approx(medians.column(name, "TABLE"))
    above = logs.column("true_pos", "TABLE") + logs.column("false_neg", "TABLE")
    assert above == np.sum(meuse().values > 500)


@pytest.mark.parametrize("back", ["mean", "median", "dowd", "linear"])
def test_a_separate_layer_with_each_back_transform(run, back):
    used, held = meuse().take(slice(0, None, 2)), meuse().take(slice(1, None, 2))
    settings = {**ZINC, **sampled(used.coordinates, used.values, RD), "BACK_TRANSFORM": back}
    layer = point_layer(held.coordinates, crs=RD, lab=[None, *held.values[1:]])
    result = run("crossvalidate", **settings, VALIDATION_INPUT=layer, VALIDATION_FIELD="lab")
    fitted = Transformed(OrdinaryKriging(MEUSE_MODEL), back_transform=back).fit(used)
    expected = fitted.predict(held.coordinates[1:]).estimate
    np.testing.assert_allclose(result.column("estimate"), np.r_[np.nan, expected])


@pytest.mark.usefixtures("undrawn")
def test_each_compared_method_gives_what_it_gives_alone(run):
    points, values = rolling_site(30)
    layer = point_layer(points, values, w=values + np.random.default_rng(1).normal(0, 0.3, 30))
    shared = {"INPUT": layer, "FIELD": "v", "FOLDS": 3, "THRESHOLD": 5}
    kriging = {**SMOOTH, "TRANSFORM": "log"}
    own = {
        "universal": {**kriging, "TREND": "quadratic"},
        "bayesian": {**kriging, "TREND": "quadratic"},
        "cokriging": {**kriging, "SECOND_FIELD": "w"},
        "inverse-distance": {"POWER": 3},
        **{name: {} for name in ("indicator", "probability", "moving-average")},
    }
    every = {name: value for each in own.values() for name, value in each.items()}
    together = run("crossvalidate", "TABLE", "REPORT", **shared, **every, COMPARE=",".join(METHODS))
    assert list(together.column("method", "TABLE")) == list(METHODS)
    assert "is not used" not in together.warnings
    for name in METHODS:
        alone = run("crossvalidate", **shared, **own.get(name, kriging), METHOD=name)
        field = "estimate" if name == "ordinary" else f"estimate_{name.replace('-', '_')}"
        np.testing.assert_allclose(together.column(field), alone.column("estimate"), err_msg=name)


def test_beside_universal_kriging_sectors_take_the_trend_and_released_methods_say_not(run):
    settings = {**sampled(*rolling_site(30)), **SMOOTH, "TREND": "linear", "VARIANT": "sectored"}
    together = run("crossvalidate", **settings, METHOD="universal", COMPARE="mscale,constrained")
    alone = run("crossvalidate", **settings, METHOD="mscale")
    np.testing.assert_allclose(together.column("estimate_mscale"), alone.column("estimate"))
    assert "Constrained kriging does not use TREND" in together.log


def test_groups_blanks_and_folds_whatever_the_row_order(run):
    points, values = rolling_site(24)
    cores = np.array([None, " ", None, *(f"<b>{row // 3}" for row in range(21))], dtype=object)

    def folds(order, seed=0):
        layer = point_layer(points[order], values[order], **{"<i>core": cores[order]})
        settings = {"GROUP_FIELD": "<i>core", "FOLDS": 5, "SEED": seed, **SMOOTH}
        return run("crossvalidate", INPUT=layer, FIELD="v", **settings)

    result, order = folds(np.arange(24)), np.random.default_rng(0).permutation(24)
    assert "empty for 3 samples" in result.warnings
    assert "the 10 groups" in result.log.lower()
    assert "Only 24 samples" in result.warnings
    assert (np.ptp(result.column("fold")[3:].reshape(7, 3), axis=1) == 0).all()
    assert (folds(order).column("fold") == result.column("fold")[order]).all()
    assert (folds(order, 1).column("fold") != result.column("fold")[order]).any()


def test_replicates_and_missing_estimates_are_counted(run):
    points, values = rolling_site(20)
    site = sampled([*points, points[0], (900, 900)], [*values, 5, 5])
    result = run("crossvalidate", "REPORT", **site, **SMOOTH, SEARCH_RADIUS=200)
    assert "2 samples share their place" in result.warnings
    assert "1 of 22 samples got no estimate" in result.warnings
    assert "the 21 of 22 samples" in result.text()


def test_the_report_gives_the_size_of_the_standardised_residuals(run):
    result = run("crossvalidate", "REPORT", **LOGS)
    size = np.sqrt(np.mean(result.column("zscore") ** 2))
    row = result.text().split("Standardised residuals: size (RMS)")[1].split("</tr>")[0]
    assert f">{round(size, 2):g}<" in row


@pytest.mark.parametrize("values", [[5, 5, 5, 5], [1, 2, 3, 9]])
def test_a_tiny_site_gets_a_report_with_its_field_as_text(run, values):
    layer = point_layer([(0, 0), (9, 0), (0, 9), (9, 9)], **{"<b>$Pb$": values})
    settings = {"FIELD": "<b>$Pb$", "THRESHOLD": 5, **SMOOTH}
    text = run("crossvalidate", "REPORT", INPUT=layer, **settings).text()
    assert "&lt;b&gt;$Pb$" in text
    assert "<b>" not in text


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"COMPARE": "splines"}, "'splines' in COMPARE"),
        ({"FOLDS": 156}, "Use 2 to 155"),
        ({"VALIDATION_INPUT": str(MEUSE), "FOLDS": 5}, "Clear FOLDS"),
        ({"COMPARE": "inverse-distance", "BACK_TRANSFORM": "none"}, "cannot be compared"),
        ({"COMPARE": "mscale", "BACK_TRANSFORM": "dowd"}, "M-Scale: The back-transform"),
        ({"METHOD": "indicator", "BLOCK_SIZE": 50}, "not block means"),
        ({"BLOCK_SIZE": 50, "REALIZATIONS": 5}, "Use 20 to"),
        ({"SEARCH_RADIUS": 1}, "155 of 155 samples got no estimate"),
        ({"METHOD": "probability", "INPUT": "many"}, "FOLDS=10"),
    ],
)
def test_refusals(run, settings, cause):
    if settings.get("INPUT") == "many":
        settings = {**settings, **sampled(*rolling_site(400))}
    with pytest.raises(QgsProcessingException, match=cause):
        run("crossvalidate", **{**ZINC, **settings})
