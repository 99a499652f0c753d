"""Composites and sections, against dense algebra on finely divided supports, and by simulation."""

from functools import cache, partial

import numpy as np
import pytest

from mscale import core
from mscale.core import (
    Block,
    BoxCox,
    InputError,
    LimitError,
    Log,
    OrdinaryKriging,
    Samples,
    SampleSupports,
    Transformed,
    Variogram,
    cross_validate,
    fit_variogram,
)
from mscale.core.geometry.sample_nodes import LikeSample, SupportCovariances
from mscale.core.summary.fingerprint import fingerprint
from mscale.core.transforms.mixing import mean_scores, scores_to_fit
from mscale.core.variogram.fitting.conditioning import Effort
from mscale.core.variogram.fitting.likelihood import Likelihood
from testkit.supports import cloud, dense, survey

MODEL = Variogram.parse(
    "nugget(0.3) + error(0.05) + exponential(sill=1, range=70, minor=40, azimuth=30, vertical=3)"
)
COUNT = 14


@cache
def case(dimensions):
    """Samples, their covariance matrix, and their clouds. The first two share a centre."""
    rng = np.random.default_rng(dimensions)
    centres = rng.uniform(0, [60, 60, 2], (COUNT, 3))[:, :dimensions]
    centres[1] = centres[0]
    rows, none = np.arange(COUNT), np.zeros(COUNT)
    if dimensions == 2:
        side, counts, length = np.take([0, 20, 8, 0, 12], rows % 5), rows % 5 % 4 * 3, none
    else:
        side, counts, length = none, none, np.take([0, 1.5, 0.2, 0.8], rows % 4)
    supports = SampleSupports(side, counts, length, 0.4)
    samples = Samples(centres, rng.normal(5, 1, COUNT), supports=supports)
    return samples, *dense(MODEL, centres, side, counts, length, 0.4)


def with_cloud(clouds, points):
    return np.array([MODEL.between(each, points).mean() for each in clouds])


def kriged(matrix, with_target, drift, wanted):
    terms = drift.shape[1]
    system = np.block([[matrix, drift], [drift.T, np.zeros((terms, terms))]])
    return np.linalg.solve(system, np.append(with_target, wanted))[: len(matrix)]


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("neighbours", [0, 9])
@pytest.mark.parametrize("size", [0, 10])
@pytest.mark.parametrize(
    "method", ["ordinary", "simple", "universal", "constrained", "mscale", "sectored", "trend"]
)
def test_estimates_match_dense_algebra(dimensions, neighbours, size, method, monkeypatch):
    monkeypatch.setattr("mscale.core.kriging.detrended.MOST_SAMPLES", 11)
    samples, matrix, clouds = case(dimensions)
    estimator = {
        "ordinary": OrdinaryKriging(MODEL, neighbours),
        "simple": core.SimpleKriging(MODEL, neighbours, 5.0),
        "universal": core.UniversalKriging(MODEL, neighbours),
        "constrained": core.ConstrainedKriging(MODEL, neighbours),
        "mscale": core.MScale(MODEL, neighbours),
        "trend": core.MScale(MODEL, neighbours, trend=core.Trend(1)),
        "sectored": core.MScale(MODEL, neighbours, variant="sectored"),
    }[method]
    targets = np.array([[30, 25, 1.0], [12, 40, 0.5]])[:, :dimensions]
    support = Block([size, size, 1e-6][:dimensions]) if size else core.Point()
    predictor = estimator.fit(samples)
    found, weights = predictor.predict(targets, support), predictor.weights(targets, support)
    for row, target in enumerate(targets):
        points, own = cloud(target, size, 0), weights[row].toarray()[0]
        c = with_cloud(clouds, points)
        variance = MODEL.between(points, points).mean() + MODEL.nugget * (not size)
        of_estimate = own @ matrix @ own
        assert found.variance[row] == pytest.approx(variance - 2 * own @ c + of_estimate, abs=0.015)
        assert found.smoothing[row] == pytest.approx(variance - of_estimate, abs=0.025)
        assert found.estimate[row] == pytest.approx(5 + own @ (samples.values - 5))
        if method == "constrained":
            assert of_estimate == pytest.approx(variance, rel=0.02)
        elif method not in ("mscale", "sectored", "trend"):
            used = np.flatnonzero(own)
            terms = {"simple": 0, "ordinary": 1, "universal": 1 + dimensions}[method]
            drift = np.column_stack([np.ones(COUNT), samples.coordinates])[used, :terms]
            best = kriged(matrix[np.ix_(used, used)], c[used], drift, [1, *target][:terms])
            assert len(used) == (neighbours or COUNT)
            assert own[used] == pytest.approx(best, abs=0.01)


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("neighbours, refits", [(0, False), (COUNT - 1, False), (0, True)])
def test_a_sample_left_out_is_estimated_on_its_own_support(
    dimensions, neighbours, refits, monkeypatch
):
    if refits:
        monkeypatch.setattr("mscale.core.validation.cross_validation.LARGEST_QUICK_GROUP", 0)
    samples, matrix, _ = case(dimensions)
    found = cross_validate(OrdinaryKriging(MODEL, neighbours), samples)
    for row in range(COUNT):
        rest = np.arange(COUNT) != row
        among, c = matrix[np.ix_(rest, rest)], matrix[row, rest]
        w = kriged(among, c, np.ones((COUNT - 1, 1)), 1)
        assert found.estimate[row] == pytest.approx(w @ samples.values[rest], abs=0.02)
        expected = matrix[row, row] - 2 * w @ c + w @ among @ w
        assert found.variance[row] == pytest.approx(expected, abs=0.02)


def test_scattered_sets_of_neighbours_have_the_same_covariances():
    samples = case(2)[0]
    averaged = SupportCovariances(MODEL, samples.coordinates, samples.supports)
    sets = np.arange(12).reshape(4, 3)
    assert averaged.among(sets) == pytest.approx(averaged.matrix()[sets[..., None], sets[:, None]])


@pytest.mark.parametrize("nugget", [0, 0.2])
@pytest.mark.parametrize("neighbours", [0, 3])
def test_only_a_point_is_honoured_and_a_composite_round_it_is_no_replicate(nugget, neighbours):
    model = Variogram.parse(f"nugget({nugget}) + spherical(sill=1, range=30)")
    places, supports = [[0, 0], [0, 0], [20, 0], [0, 20]], SampleSupports([10, 0, 10, 0])
    samples = Samples(places, [1, 4, 9, 3], supports=supports)
    predictor = OrdinaryKriging(model, neighbours).fit(samples)
    found = predictor.predict([[0, 0], [20, 0], [20, 1e-4]])
    assert (found.estimate[0], found.variance[0]) == (4, 0)
    assert found.variance[1] > nugget + 0.05
    assert found.variance[1] == pytest.approx(found.variance[2], abs=1e-4)
    assert len(predictor.layout) == 4


def test_a_larger_support_counts_for_more_in_its_ring():
    corners, supports = [[9, 0], [0, 9], [-9, 0], [0, -9]], SampleSupports(increments=[6, 1, 1, 1])
    predictor = core.MScale(MODEL, plates=[40]).fit(Samples(corners, range(4), supports=supports))
    weights = predictor.weights([[0, 0]]).toarray()[0]
    assert weights[0] / weights[2] == pytest.approx(1.35 / 1.1, rel=0.02)


def test_without_structure_a_sample_counts_by_its_precision():
    model, supports = Variogram(nugget=4, error=1), SampleSupports(increments=[1, 4, 1])
    samples = Samples([[0, 0], [1, 0], [0, 1]], [0, 9, 0], supports=supports)
    found = OrdinaryKriging(model).fit(samples).predict([[5, 5]])
    assert (found.estimate[0], found.variance[0]) == pytest.approx((5, 4 + 1 / 0.9))
    assert cross_validate(OrdinaryKriging(model), samples).variance[1] == pytest.approx(2 + 2.5)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_likelihood_matches_dense_algebra(dimensions):
    samples, matrix, _ = case(dimensions)
    inverse = np.linalg.inv(matrix)
    gaps = samples.values - inverse.sum(axis=0) @ samples.values / inverse.sum()
    expected = np.linalg.slogdet(2 * np.pi * matrix)[1] + gaps @ inverse @ gaps
    as_points = Likelihood(Samples(samples.coordinates, samples.values), "ml").misfit(MODEL)
    assert abs(Likelihood(samples, "ml").misfit(MODEL) - expected) < abs(as_points - expected) / 4


def test_the_approximate_likelihood_allows_for_supports_too():
    samples = survey(MODEL, np.random.default_rng(0), 130, targets=1)[0]
    approximate = Likelihood(samples, effort=Effort(110, 90, 200))
    assert not approximate.exact
    assert approximate.misfit(MODEL) == pytest.approx(Likelihood(samples).misfit(MODEL), abs=0.1)


def test_the_fit_is_that_of_points(messages):
    model, rng = Variogram.parse("nugget(0.5) + exponential(sill=0.5, range=40)"), np.random
    sills = []
    for seed in range(8):
        samples = survey(model, rng.default_rng(seed), 100, targets=1)[0]
        fit = fit_variogram(samples, "exponential")
        plain = fit_variogram(
            Samples(samples.coordinates, samples.values), "exponential", fit="reml"
        )
        sills.append([plain.model.total_sill, fit.model.total_sill])
    ignored, allowed = np.mean(sills, axis=0)
    assert ignored < 0.8 and allowed == pytest.approx(1, abs=0.15)
    assert "allows for the supports" in fit.reason
    fit_variogram(samples, "exponential", fit="wls")
    assert "takes composites and sections as points" in str(messages.warnings)


@pytest.mark.parametrize("method", [OrdinaryKriging, partial(core.MScale, variant="sectored")])
def test_errors_are_lower_and_intervals_hold(method):
    model, rng = Variogram.parse("nugget(0.4) + exponential(sill=0.6, range=40)"), np.random
    errors, scores = [], []
    for seed in range(20):
        samples, places, truth = survey(model, rng.default_rng(seed), 60)
        both = samples, Samples(samples.coordinates, samples.values)
        errors.append([method(model).fit(s).predict(places).estimate - truth for s in both])
        scores.append([cross_validate(method(model), s).zscore[1::2] for s in both])
    allowed, ignored = np.mean(np.square(errors), axis=(0, 2))
    assert allowed < ignored
    allowed, ignored = np.mean(np.square(scores), axis=(0, 2))
    assert ignored < 0.6 and allowed == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("transform", [Log(), BoxCox(0.5)])
def test_a_mixed_value_is_brought_to_the_mean_of_its_scores(transform, messages):
    parts = np.random.default_rng(0).normal(3, np.sqrt(0.8), (4000, 25))
    supports = SampleSupports(increments=np.full(4000, 25))
    samples = Samples(parts[:, :2], transform.inverse(parts).mean(axis=1), supports=supports)
    model, scores = Variogram(nugget=0.8), transform.apply(samples)
    assert scores.values.mean() > 3.07
    assert mean_scores(scores, transform, model).values.mean() == pytest.approx(3, abs=0.02)
    assert scores_to_fit(samples, transform, None, model).values.mean() < 3.02
    predictor = Transformed(OrdinaryKriging(model), transform).fit(samples)
    assert "not of transformed values" in str(messages.warnings)
    assert predictor.predict([[0, 0]]).estimate[0] == pytest.approx(samples.values.mean(), 0.02)


def test_supports_stay_with_their_samples():
    samples = case(3)[0]
    assert Log().apply(samples.take([1, 3])).supports.nugget_share == pytest.approx(
        [0.4 / 1.5, 0.5]
    )
    assert samples.take([0, 4]).supports is None
    assert fingerprint(samples) != fingerprint(Samples(samples.coordinates, samples.values))
    turned = samples.take(slice(None, None, -1))
    first, second = (
        OrdinaryKriging(MODEL, 5).fit(s).predict([[9, 9, 1]]) for s in (samples, turned)
    )
    assert first.estimate == second.estimate


@pytest.mark.parametrize(
    "use, name",
    [
        (core.InverseDistance().fit, "Inverse distance"),
        (core.MovingAverage(10).fit, "moving average"),
        (core.IndicatorKriging().fit, "indicators"),
        (core.BayesianKriging().fit, "Averaging over models"),
        (core.MScale(MODEL, variant="published").fit, "published"),
        (lambda s: core.fit_coregionalisation(s, s), "Cokriging"),
        (lambda s: core.Simulator(OrdinaryKriging(MODEL), s), "Simulation"),
        (lambda s: core.PolygonMeans(OrdinaryKriging(MODEL), s), "polygons"),
        (lambda s: core.assess(s, 5), "assessment"),
        (Transformed(OrdinaryKriging(MODEL), Log(), "linear").fit, "'linear'"),
        (Transformed(OrdinaryKriging(MODEL), core.NormalScore()).fit, "Normal scores"),
    ],
)
def test_what_cannot_take_supports_refuses_by_name(use, name):
    with pytest.raises(InputError, match=f"{name}.*composites"):
        use(case(2)[0])


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"side": [1, -1]}, "negative"),
        ({"increments": [1, 2.5]}, "whole number"),
        ({"side": [1, 2, 3]}, "one support for each"),
        ({"length": [1, 2]}, "need a depth"),
        ({"reference_length": 0}, "above zero"),
    ],
)
def test_bad_supports_are_named(settings, cause):
    with pytest.raises(InputError, match=cause):
        Samples([[0, 0], [1, 1]], [1, 2], supports=SampleSupports(**settings))


def test_limits_are_admitted(messages):
    samples = case(2)[0]
    OrdinaryKriging(MODEL).fit(samples)
    assert not messages.warnings
    OrdinaryKriging(Variogram(MODEL.structures, 0.3)).fit(samples)
    assert "no error term" in str(messages.warnings)
    hidden = Samples(samples.coordinates, samples.values, samples.values < 4.5, 0, samples.supports)
    assert OrdinaryKriging(MODEL).fit(hidden).layout.supports
    assert "drawn as if all samples were points" in str(messages.warnings)


def test_generalised_least_squares_admits_to_taking_points(messages):
    points = np.random.default_rng(0).uniform(0, 100, (40, 2))
    samples = Samples(points, points[:, 0], supports=SampleSupports(np.full(40, 5)))
    fit_variogram(samples, "exponential", fit="gls")
    assert any("takes composites and sections as points" in each for each in messages.warnings)


def test_the_work_for_samples_with_an_area_and_a_length_is_bounded():
    points = np.random.default_rng(0).uniform(0, 100, (101, 3))
    boxes = SampleSupports(np.full(101, 30), length=30)
    with pytest.raises(LimitError, match="up to 100 samples with both .* there are 101"):
        fit_variogram(Samples(points, points[:, 0], supports=boxes))
    model = Variogram.parse("exponential(sill=1, range=30)")
    box = LikeSample(30, 30, 0, 1).nodes(model, 3)
    lags = np.diff(np.random.default_rng(1).uniform(0, 30, (2, 3, 200_000)), axis=0)[0]
    assert len(box.weights) == 128
    assert box.variance == pytest.approx(model.covariance(lags).mean(), abs=0.015)
