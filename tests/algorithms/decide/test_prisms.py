"""Means and removal plans through a depth interval, against dense kriging written out here."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from mscale.core import DepthInterval, InputError, Polygon, Samples, classical_limits, limits_within
from testkit.processing import point_layer, shape_layer
from testkit.reports import Page, Text, rounded

MODEL = "nugget(0.05) + exponential(sill=0.5, range=90, vertical=3)"
_RANDOM = np.random.default_rng(1)
CORES = np.array([(*at, z) for at in _RANDOM.uniform(0, 100, (14, 2)) for z in (0.5, 1.5, 2.5)])
LOGS = _RANDOM.normal(3 - CORES[:, 2] / 2 + CORES[:, 0] / 100, 0.4)


def given(values=LOGS, **settings):
    layer = point_layer(CORES, values, top=CORES[:, 2] - 0.5, bottom=CORES[:, 2] + 0.5)
    unit = shape_layer("Polygon", ["POLYGON((20 20, 80 20, 80 60, 20 60, 20 20))"])
    depths = {"DEPTH_FIELD": "top", "BOTTOM_FIELD": "bottom", "MODEL_TEXT": MODEL}
    return {"INPUT": layer, "FIELD": "v", "POLYGONS": unit, **depths, **settings}


def dense(top, bottom):
    """A lattice through the prism, its kriged logarithms, and their errors' covariances."""

    def between(first, second):
        lags = (first[:, None] - second) / [90, 90, 3]
        return 0.5 * np.exp(-3 * np.linalg.norm(lags, axis=2))

    shape = np.array([15, 10, 10])
    cells = (np.indices(shape).reshape(3, -1).T + 0.5) / shape
    points, count = [20, 20, top] + cells * [60, 40, bottom - top], len(CORES)
    system = np.pad(between(CORES, CORES) + 0.05 * np.eye(count), (0, 1), constant_values=1)
    system[-1, -1] = 0
    right = np.vstack([between(CORES, points), np.ones(len(points))])
    solved = np.linalg.solve(system, right)
    return points, LOGS @ solved[:count], between(points, points) - right.T @ solved


def dense_draws(top, bottom):
    points, logs, errors = dense(top, bottom)
    normals = np.random.default_rng(0).standard_normal((len(points), 4000))
    return points, np.exp(logs[:, None] + np.linalg.cholesky(errors) @ normals + 0.025)


@pytest.mark.parametrize(("asked", "ends"), [({}, (0, 3)), ({"DEPTH_TO": 1}, (0, 1))])
def test_a_prism_is_kriged_as_a_block(run, asked, ends):
    found = run("polygonmeans", "REPORT", **given(**asked))
    _, logs, errors = dense(*ends)
    assert found.column("estimate") == pytest.approx(logs.mean(), abs=0.005)
    assert found.column("variance") == pytest.approx(errors.mean(), rel=0.06)
    assert f"from {ends[0]} to {ends[1]} m deep" in found["FINDING"]
    assert Page(found).paragraphs.says("sections of one core as independent")
    inside = (np.abs(CORES - [50, 40, np.mean(ends)]) <= [30, 20, np.ptp(ends) / 2]).all(axis=1)
    assert found.column("samples") == inside.sum() > 2
    assert found.column("ucl_t") == pytest.approx(classical_limits(LOGS[inside]).student_t)


def test_a_skewed_mean_has_the_dense_limit(run):
    found = run("polygonmeans", **given(np.exp(LOGS), TRANSFORM="log", DEPTH_FROM=1, DEPTH_TO=3))
    means = dense_draws(1, 3)[1].mean(axis=0)
    assert found.column("ucl95") == pytest.approx(np.quantile(means, 0.95), rel=0.02)
    assert found.column("estimate") == pytest.approx(means.mean(), rel=0.04)


def test_the_average_over_models_follows_the_interval(run):
    settings = given(np.exp(LOGS), MODEL_TEXT=None)
    for ends in ((0, 1), (2, 3)):
        found = run("polygonmeans", **settings, DEPTH_FROM=ends[0], DEPTH_TO=ends[1])
        expected = np.exp(dense(*ends)[1] + 0.1).mean()
        assert found.column("estimate") == pytest.approx(expected, rel=0.25)
        assert found.column("ucl95") > found.column("estimate")


def test_z_values_count_upwards(run):
    layer = shape_layer("PointZ", [f"POINTZ({x} {y} {10 - z})" for x, y, z in CORES], v=LOGS)
    settings = given(INPUT=layer, DEPTH_FIELD=None, BOTTOM_FIELD=None, USE_Z=True)
    found = run("polygonmeans", **settings, DEPTH_FROM=10, DEPTH_TO=9)
    assert found.column("estimate") == pytest.approx(dense(0, 1)[1].mean(), abs=0.005)
    assert "from Z = 10 down to 9 m" in found["FINDING"]


def test_a_plan_is_dug_through_the_interval_and_holds_on_dense_draws(run):
    settings = given(np.exp(LOGS), TRANSFORM="log", DEPTH_TO=2, DEPTH_UNIT="feet")
    found = run("exposureunits", "CLEANUP", "REPORT", **settings, THRESHOLD=15, CELL_SIZE=20)
    removed = found.column("action", "CLEANUP") == "remove"
    assert 0 < removed.sum() < 6
    volume = removed.sum() * 400 * 2 * 0.3048
    assert found["REMOVED_VOLUME"] == pytest.approx(volume)
    assert found.column("rem_volume") == pytest.approx(volume)
    assert found.column("volume", "CLEANUP") == pytest.approx(400 * 2 * 0.3048)
    assert Text(found["FINDING"]).after("from 0 to 2 ft deep, that is") == rounded(volume)
    assert Page(found).table("Volume removed").column("Volume removed") == [rounded(volume)]

    points, draws = dense_draws(0, 2)
    cell = ((60 - points[:, 1]) // 20 * 3 + (points[:, 0] - 20) // 20).astype(int)
    for field, values in (("ucl_pre", draws), ("ucl_post", draws * ~removed[cell, None])):
        limit = np.quantile(values.mean(axis=0), 0.95)
        assert found.column(field) == pytest.approx(limit, rel=0.04)
    assert limit < 15


def test_a_flat_plan_has_no_volume(run):
    flat = given(DEPTH_FIELD=None, BOTTOM_FIELD=None, THRESHOLD=2, REALIZATIONS=200, CELL_SIZE=20)
    found = run("exposureunits", **flat)
    assert found["REMOVED_VOLUME"] is None and "rem_volume" not in found.layer().fields().names()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"DEPTH_FROM": 2, "DEPTH_TO": 1}, "bottom, 1, is not below its top, 2"),
        ({"DEPTH_FROM": 3}, "bottom, 3, is not below its top, 3"),
        ({"DEPTH_FIELD": None, "BOTTOM_FIELD": None, "DEPTH_TO": 1}, "need samples in 3-D"),
    ],
)
def test_a_bad_interval_is_refused(run, settings, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("polygonmeans", **given(**settings))


def test_an_unsampled_interval_is_named(run):
    assert "reach from 0 to 3" in run("polygonmeans", **given(DEPTH_TO=30)).warnings
    assert "was sampled" not in run("polygonmeans", **given()).warnings


def test_core_wants_both_depths_and_an_interval():
    square = Polygon([[[(0, 0), (9, 0), (9, 9), (0, 9)]]])
    for points, depths in ((CORES, None), (CORES[:, :2], DepthInterval(0, 1))):
        with pytest.raises(InputError, match="or neither"):
            limits_within(Samples(points, LOGS), [square], depths)


@pytest.mark.parametrize(
    ("name", "own"),
    [("polygonmeans", {}), ("exposureunits", {"THRESHOLD": 9, "REALIZATIONS": 120})],
)
def test_a_thin_layer_without_a_trend_draws_a_warning(run, name, own):
    def warns(**settings):
        return "one mean for them all" in run(name, **given(**own, **settings)).warnings

    assert warns(DEPTH_TO=1)
    assert not warns(DEPTH_TO=2) and not warns(DEPTH_TO=1, METHOD="bayesian", TREND="linear")
