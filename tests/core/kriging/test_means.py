"""Trends over any linear predictor, and classes with their own means."""

import pickle

import numpy as np
import pytest

from mscale.core import (
    BayesianKriging,
    Block,
    ConstrainedKriging,
    InputError,
    LimitError,
    MScale,
    PolygonMeans,
    Samples,
    Simulator,
    Strata,
    Targets,
    Transformed,
    Trend,
    UniversalKriging,
    Variogram,
    cross_validate,
)
from mscale.core.geometry.support import POINT
from mscale.core.kriging import detrended
from mscale.core.multiscale.estimator import VARIANTS
from testkit.classes import box, filled_site, flooding_trend, river_trend
from testkit.data import MEUSE_MODEL, log_meuse
from testkit.gstat import gstat

MODEL = Variogram.parse("nugget(0.1) + error(0.05) + exponential(sill=1, range=40)")
RIVER = Variogram.parse("nugget(0.08) + spherical(sill=0.15, range=870)")
SITE = filled_site()
LOGS = SITE.with_values(np.log(SITE.values))
FILL = Strata([box(-9, -9, 40, 109)], ["fill"])
BOTH = Trend(1, strata=FILL)
TARGETS = np.array([[10, 10], [39, 50], [41, 50], [70, 95], [100, 3.0]])


def terms(points):
    return np.column_stack([np.ones(len(points)), points, points[:, 0] < 40])


def literal(support, target):
    """C, c, the target's variance, X and x."""
    nodes, points = support.nodes(MODEL, 2), LOGS.coordinates
    among = MODEL.between(points, points) + 0.15 * np.eye(len(points))
    spots = target + nodes.offsets
    with_target = MODEL.between(points, spots) @ nodes.weights
    return among, with_target, nodes.variance, terms(points), nodes.weights @ terms(spots)


@pytest.mark.parametrize(
    ("name", "trend", "model"),
    [
        ("river", river_trend, RIVER),
        ("class", flooding_trend, Variogram.parse("nugget(0.04) + spherical(sill=0.4, range=900)")),
    ],
)
@pytest.mark.parametrize("is_detrended", [False, True])
def test_meuse_equals_gstat(name, trend, model, is_detrended):
    class OnResiduals(UniversalKriging):
        def predictor(self, model, layout):
            plain = UniversalKriging(model, trend=Trend()).predictor(model, layout)
            return detrended.DetrendedPredictor(plain, self.trend)

    kind = OnResiduals if is_detrended else UniversalKriging
    found = cross_validate(kind(model, trend=trend()), log_meuse())
    np.testing.assert_allclose(found.estimate, gstat("means")[f"{name}_estimate"], rtol=1e-8)
    np.testing.assert_allclose(found.variance, gstat("means")[f"{name}_variance"], rtol=1e-8)


@pytest.mark.parametrize("variant", VARIANTS)
def test_distance_to_the_river_helps_m_scale(variant):
    plain = cross_validate(MScale(MEUSE_MODEL, variant=variant), log_meuse())
    helped = cross_validate(MScale(RIVER, variant=variant, trend=river_trend()), log_meuse())
    assert np.mean(helped.residual**2) < np.mean(plain.residual**2)
    assert np.mean(np.abs(helped.zscore) < 1.96) > 0.9


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("most", [1000, 25])
@pytest.mark.parametrize("support", [POINT, Block(8)])
@pytest.mark.parametrize("neighbours", [0, 6])
@pytest.mark.parametrize("leaves_out", [False, True])
def test_m_scale_weights_the_residuals_and_its_variance_is_exact(
    monkeypatch, most, support, neighbours, leaves_out, variant
):
    monkeypatch.setattr(detrended, "MOST_SAMPLES", most)
    without = np.array([[0, 1, 2], [3, -1, -1], [-1, -1, -1], [7, 30, -1], [9, 8, 50]])
    targets = Targets(TARGETS, without if leaves_out else None)
    predictor = MScale(MODEL, neighbours, variant=variant, trend=BOTH).fit(LOGS)
    found, weights = predictor.predict(targets, support), predictor.weights(targets, support)
    plain = MScale(MODEL, neighbours, variant=variant).fit(LOGS).weights(targets, support).toarray()
    for row, own in enumerate(weights.toarray()):
        among, with_target, variance, design, wanted = literal(support, TARGETS[row])
        kept = np.setdiff1d(np.arange(len(LOGS)), targets.without[row])
        np.testing.assert_allclose(np.delete(own, kept), 0, atol=1e-10)
        np.testing.assert_allclose(own @ design, wanted, atol=1e-8)
        assert found.estimate[row] == pytest.approx(own @ LOGS.values)
        spread = own @ among @ own
        assert found.variance[row] == pytest.approx(variance - 2 * own @ with_target + spread)
        assert found.smoothing[row] == pytest.approx(variance - spread)
        if most > len(LOGS):
            solved = np.linalg.solve(among[np.ix_(kept, kept)], design[kept])
            slopes = np.linalg.solve(solved.T @ design[kept], solved.T @ LOGS.values[kept])
            expected = wanted @ slopes + plain[row] @ (LOGS.values - design @ slopes)
            assert found.estimate[row] == pytest.approx(expected)


@pytest.mark.parametrize("support", [POINT, Block(8)])
def test_constrained_kriging_follows_cressies_equations(support):
    found = ConstrainedKriging(MODEL, trend=BOTH).fit(LOGS).predict(TARGETS[:4], support)
    for row, target in enumerate(TARGETS[:4]):
        among, c, s, design, x = literal(support, target)
        q = np.linalg.inv(among)
        g, u = np.linalg.inv(design.T @ q @ design), design.T @ q @ c
        m = np.sqrt((c @ q @ c - u @ g @ u) / (s - x @ g @ x))
        weights = q @ design @ g @ x + (q @ c - q @ design @ g @ u) / m
        assert weights @ among @ weights == pytest.approx(s)
        assert found.estimate[row] == pytest.approx(weights @ LOGS.values)
        assert found.variance[row] == pytest.approx(2 * s - 2 * weights @ c)


def methods(trend, neighbours, model=MODEL):
    return [
        UniversalKriging(model, neighbours, trend),
        MScale(model, neighbours, trend=trend),
        ConstrainedKriging(model, neighbours, True, trend),
    ]


@pytest.mark.parametrize("model", [MODEL, Variogram.parse("nugget(0.1)")])
def test_a_target_far_from_its_classes_samples_gets_their_level(model):
    trend = Trend(strata=Strata([box(-9, -9, 40, 109), box(80, 40, 81, 41)], ["fill", "fill"]))
    for method in methods(trend, 4, model):
        predictor = pickle.loads(pickle.dumps(method.fit(LOGS)))
        found = np.exp(predictor.predict([[80.5, 40.5], [82, 40.5]]).estimate)
        np.testing.assert_allclose(found, [200, 10], rtol=0.35)
        for each in (method, Transformed(method)):
            means = PolygonMeans(each, LOGS if each is method else SITE)
            mean = means.predict([box(80, 40, 81, 41)]).estimate[0]
            assert 140 < (np.exp(mean) if each is method else mean) < 450


@pytest.mark.parametrize("neighbours", [0, 8])
def test_a_class_of_one_is_unsure_and_cannot_be_checked_and_an_empty_one_has_no_estimate(
    neighbours,
):
    x, y = LOGS.coordinates[5]
    parts = [box(-9, -9, 40, 109), box(x - 0.1, y - 0.1, x + 0.1, y + 0.1)]
    parts += [box(900, 0, 910, 10), box(200, 0, 210, 10)]
    trend = Trend(strata=Strata(parts, ["fill", "one", "one", "empty"]))
    for method in methods(trend, neighbours):
        found = method.fit(LOGS).predict([[905, 5], [205, 5]])
        assert found.variance[0] > 1.6 and np.isnan(found.estimate[1])
        checked = cross_validate(method, LOGS)
        assert np.flatnonzero(np.isnan(checked.estimate)).tolist() == [5]


def test_realisations_under_a_local_search_have_the_kriged_mean_and_variance():
    kriging = UniversalKriging(MODEL, 6, BOTH)
    draws, found = (
        Simulator(kriging, LOGS).simulate(TARGETS, 4000),
        kriging.fit(LOGS).predict(TARGETS),
    )
    np.testing.assert_allclose(draws.mean(axis=0), found.estimate, atol=0.06)
    np.testing.assert_allclose(draws.var(axis=0), found.variance, rtol=0.08)


def test_the_doubt_of_a_polygons_mean_follows_its_classes_samples_under_a_pure_nugget():
    kriging = UniversalKriging(Variogram.parse("nugget(0.1)"), trend=Trend(strata=FILL))
    found = PolygonMeans(Transformed(kriging), SITE).predict([box(0, 0, 30, 30)])
    spread = np.log(found.quantile(0.8413) / found.quantile(0.5))[0]
    assert spread == pytest.approx(np.sqrt(0.1 / np.sum(SITE.coordinates[:, 0] < 40)), rel=0.06)


def test_non_detects_stay_below_their_limit_in_their_own_class():
    hidden = SITE.values < 11
    samples = Samples(SITE.coordinates, np.where(hidden, 11, SITE.values), hidden)
    model, trend = MODEL.scaled(0.04), Trend(strata=FILL)
    for method in (Transformed(MScale(model, trend=trend)), BayesianKriging(None, 8, trend=trend)):
        found = method.fit(samples).predict([[38, 30], [42, 30], [80, 55]]).estimate
        assert 150 < found[0] < 300 and found[1] < 15 and 4 < found[2] < 11


def test_edges_overlaps_and_refusals():
    strata = Strata([box(0, 0, 10, 10), box(2, 2, 4, 4)])
    points = np.array([[3, 3], [10, 10], [0, 0], [10, 0], [0, 10], [10.01, 5], [5, 5]])
    assert strata.classes_at(points).tolist() == [1, 0, 0, 0, 0, 2, 0]
    with pytest.raises(LimitError, match="101 classes are too many; the limit is 100"):
        Strata([box(0, 0, 1, 1)] * 101)
    with pytest.raises(InputError, match="No sample lies in any"):
        Strata([box(200, 0, 210, 1)]).review(SITE)
    with pytest.raises(InputError, match="'dowd' needs all samples"):
        Transformed(UniversalKriging(MODEL, 5, BOTH), back_transform="dowd").fit(SITE)
