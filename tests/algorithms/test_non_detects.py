import numpy as np
import pytest
from qgis.core import QgsProcessingException

from testkit.processing import point_layer, rolling_site, shape_layer

POINTS, LOGS = rolling_site(50)
LIMITS = np.where(np.arange(50) % 2, 100.0, 200.0)
HIDDEN = np.exp(LOGS) < LIMITS
VALUES = np.maximum(np.exp(LOGS), LIMITS).round(1)
LOG = {"TRANSFORM": "log", "MODEL_TEXT": "nugget(0.02) + exponential(sill=1, range=120)"}


@pytest.fixture
def site():
    texts = [f"{'<' * int(hidden)}{value}" for hidden, value in zip(HIDDEN, VALUES)]
    layer = point_layer(
        POINTS, texts, limit=VALUES, flag=HIDDEN * 1.0, letter=["U" if h else "" for h in HIDDEN]
    )
    return {"INPUT": layer, "FIELD": "v"}


def test_text_and_flags_agree_and_substitution_remains(run, site):
    def at_samples(**settings):
        result = run("predictpoints", **{**site, **LOG, **settings}, TARGETS=point_layer(POINTS))
        return result.column("estimate"), result.column("variance")

    estimate, variance = at_samples()
    assert ((estimate < VALUES - 1e-6) == HIDDEN).all() and ((variance > 1e-6) == HIDDEN).all()
    for flag in ("flag", "letter"):
        np.testing.assert_allclose(at_samples(FIELD="limit", NON_DETECT_FIELD=flag)[0], estimate)
    np.testing.assert_allclose(at_samples(NON_DETECTS="half")[0], VALUES / (1 + HIDDEN))
    np.testing.assert_allclose(at_samples(NON_DETECTS="whole")[0], VALUES)
    with pytest.raises(QgsProcessingException, match="non-detect flag of 'limit' holds"):
        at_samples(FIELD="limit", NON_DETECT_FIELD="v")


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [
        ("mscale", LOG),
        ("constrainedkriging", {**LOG, "FILL": True}),
        ("universalkriging", LOG),
        ("ordinarykriging", {**LOG, "BACK_TRANSFORM": "linear"}),
        ("ordinarykriging", {"TRANSFORM": "normal-score"}),
        ("ordinarykriging", {"TRANSFORM": "box-cox"}),
        ("ordinarykriging", {}),
        ("cokriging", {"TRANSFORM": "log", "SECOND_FIELD": "flag", "SECOND_TRANSFORM": "none"}),
        ("indicatorkriging", {"THRESHOLDS": "150, 300"}),
        ("inversedistance", {}),
        ("simulate", LOG),
    ],
)
def test_every_kind_of_map_takes_them(run, site, algorithm, settings):
    result = run(algorithm, "ESTIMATE", **site, **settings, CELL_SIZE=5)
    raster = result.raster()
    assert "non-detect" in result.log
    assert (
        np.median(
            [raster.at(*point) / limit for point, limit in zip(POINTS[HIDDEN], LIMITS[HIDDEN])]
        )
        < 0.9
    )


@pytest.mark.parametrize(
    "algorithm", ["datareport", "variogram", "explorevariogram", "crossvalidate", "assess"]
)
def test_every_report_takes_them(run, site, algorithm):
    settings = {"datareport": {}, "assess": {"THRESHOLD": 250, "CELL_SIZE": 5}}.get(
        algorithm, {"TRANSFORM": "log"}
    )
    assert f"{HIDDEN.sum()} non-detects" in run(algorithm, "REPORT", **site, **settings).text()


@pytest.mark.parametrize("neighbours", [0, 12])
def test_a_polygons_variance_grows_with_the_doubt(run, site, neighbours):
    unit = shape_layer("Polygon", ["POLYGON((60 50, 100 50, 100 100, 60 100, 60 50))"])
    settings = {**site, **LOG, "POLYGONS": unit, "NEIGHBOURS": neighbours}
    drawn, halved = (
        run("polygonmeans", **settings, NON_DETECTS=way) for way in ("censored", "half")
    )
    spread = [each.column("variance") / each.column("estimate") ** 2 for each in (drawn, halved)]
    assert spread[0] > 1.5 * spread[1]
