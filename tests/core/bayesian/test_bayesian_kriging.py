"""What Bayesian kriging takes, and that its answers agree with each other."""

import numpy as np
import pytest

from mscale.core import (
    BayesianKriging,
    Block,
    InputError,
    MScale,
    OrdinaryKriging,
    Polygon,
    PolygonMeans,
    Samples,
    Simulator,
    Variogram,
    assess,
    cross_validate,
    next_samples,
)
from mscale.core.bayesian import means, realisations, warps
from mscale.core.bayesian.choice import is_averaged
from mscale.core.geometry.support import SPOT
from mscale.core.transforms.notation import transform_named

MODEL = Variogram.parse("nugget(0.1) + exponential(sill=0.9, range=50)")
TARGETS = np.random.default_rng(9).uniform(0, 100, (40, 2))
SQUARE = Polygon([[[(20, 20), (60, 20), (60, 60), (20, 60)]]])


def scores_at(points, seed=0):
    among = MODEL.between(points, points) + MODEL.nugget * np.eye(len(points))
    return np.linalg.cholesky(among) @ np.random.default_rng(seed).standard_normal(len(points))


def skewed(count=70, seed=0):
    points = np.random.default_rng(seed).uniform(0, 100, (count, 2))
    return Samples(points, 20 * np.exp(scores_at(points, seed)))


SAMPLES = skewed()


@pytest.fixture(scope="module")
def average():
    return BayesianKriging().settled(SAMPLES)


def test_it_honours_the_samples(average):
    found = average.fit(SAMPLES).predict(SAMPLES.coordinates)
    np.testing.assert_allclose(found.estimate, SAMPLES.values, rtol=1e-8)
    assert not found.variance.any()
    np.testing.assert_array_equal(found.exceedance(25), SAMPLES.values > 25)


def test_quantiles_and_probabilities_invert_each_other(average):
    found = average.fit(SAMPLES).predict(TARGETS)
    for share in (0.05, 0.5, 0.95):
        below = found.distribution.share_below(found.quantile(share))
        np.testing.assert_allclose(below, share, atol=1e-3)


@pytest.mark.parametrize("support", [{}, {"support": Block(15)}])
def test_realisations_have_the_maps_means_and_probabilities(average, support):
    found = average.fit(SAMPLES).predict(TARGETS, **support)
    drawn = Simulator(average, SAMPLES).simulate(TARGETS, 2000, **support)
    np.testing.assert_allclose(drawn.mean(axis=0), found.estimate, rtol=0.1)
    np.testing.assert_allclose((drawn > 25).mean(axis=0), found.exceedance(25), atol=0.07)
    assert np.median(drawn.std(axis=0) / found.standard_error) == pytest.approx(1, abs=0.15)


def test_a_polygons_mean_and_limit_are_those_of_the_realisations(average):
    found = PolygonMeans(average, SAMPLES).predict([SQUARE])
    points, areas = SQUARE.nodes(3)
    drawn = Simulator(average, SAMPLES).simulate(points, 3000, SPOT) @ areas / areas.sum()
    assert found.estimate[0] == pytest.approx(drawn.mean(), rel=0.02)
    assert found.quantile(0.95)[0] == pytest.approx(np.quantile(drawn, 0.95), rel=0.04)


@pytest.fixture(scope="module")
def untransformed():
    samples = Samples(SAMPLES.coordinates, scores_at(SAMPLES.coordinates))
    return BayesianKriging(transform=transform_named("none", None)).settled(samples)


def test_each_realisation_leans_one_way_over_the_whole_site(untransformed, monkeypatch):
    samples = untransformed.samples
    biased = Simulator(untransformed, samples).simulate(TARGETS, 64)
    monkeypatch.setattr(realisations, "SHARED_BIAS", 0.0)
    shifts = biased - Simulator(untransformed, samples).simulate(TARGETS, 64)
    shifts /= untransformed.fit(samples).predict(TARGETS).standard_error
    assert shifts.mean(axis=1).std() == pytest.approx(0.035, rel=0.2)


def test_a_polygons_variance_includes_the_shared_bias(untransformed, monkeypatch):
    def variance(bias):
        monkeypatch.setattr(means, "SHARED_BIAS", bias)
        return PolygonMeans(untransformed, untransformed.samples).predict([SQUARE]).variance[0]

    spots = untransformed.fit(untransformed.samples).predict(SQUARE.nodes(4)[0], SPOT)
    assert variance(1) - variance(0) == pytest.approx(spots.standard_error.mean() ** 2, rel=0.2)


def test_far_from_samples_a_block_has_the_mean_of_a_point_and_less_doubt(average):
    fitted, far = average.fit(SAMPLES), [[1e4, 1e4]]
    block, point = fitted.predict(far, Block(40)), fitted.predict(far)
    assert block.estimate == pytest.approx(point.estimate, rel=0.03)
    assert block.variance < 0.8 * point.variance


def test_another_method_gives_a_polygons_estimate_and_the_average_its_limit(average):
    method = MScale(MODEL.scaled(500))
    found = PolygonMeans(method, SAMPLES, average=average).predict([SQUARE])
    own, averaged = (PolygonMeans(each, SAMPLES).predict([SQUARE]) for each in (method, average))
    assert (found.estimate, found.quantile(0.95)) == (own.estimate, averaged.quantile(0.95))
    assert found.variance == pytest.approx(
        averaged.variance + (own.estimate - averaged.estimate) ** 2
    )


def test_an_estimate_above_its_limit_is_named(messages):
    values = np.where(SAMPLES.coordinates[:, 0] > 80, 1000, 1) * SAMPLES.values
    samples, flat = Samples(SAMPLES.coordinates, values), OrdinaryKriging(Variogram(nugget=1e8))
    PolygonMeans(flat, samples, average=BayesianKriging()).predict([SQUARE])
    assert any("In 1 polygons the method's estimate is above" in each for each in messages.warnings)


def test_units_origin_and_row_order_do_not_matter(average):
    order = np.random.default_rng(1).permutation(len(SAMPLES))
    moved = Samples(3 * SAMPLES.coordinates[order] + 5e5, 1e-6 * SAMPLES.values[order])
    found = BayesianKriging().fit(moved).predict(3 * TARGETS + 5e5).estimate
    np.testing.assert_allclose(found, 1e-6 * average.fit(SAMPLES).predict(TARGETS).estimate, 1e-4)


def test_the_bound_on_the_far_tail_hardly_matters(monkeypatch):
    def figures(reach):
        monkeypatch.setattr(warps, "TAIL_REACH", reach)
        found = PolygonMeans(BayesianKriging(), skewed(20, 3)).predict([SQUARE])
        return found.estimate[0], found.quantile(0.95)[0]

    np.testing.assert_allclose(figures(10), figures(300), rtol=0.04)


def test_few_samples_leave_more_room_above_their_highest():
    def room(count):
        values = np.exp(np.linspace(0, 3, count))
        family = warps.FlexibleWarps(Samples(np.c_[values, values], values), values, np.ones(count))
        warp = family.warp(np.zeros(family.parameters))
        return warp.inverse(warp.forward(values[-1]) + 0.5) / values[-1]

    assert room(15) > 1.5 * room(200) > 1.5


def test_zeros_keep_a_probability_of_their_own():
    scores = scores_at(SAMPLES.coordinates)
    samples = Samples(SAMPLES.coordinates, np.maximum(scores - np.median(scores), 0))
    found = BayesianKriging().fit(samples).predict(np.vstack([TARGETS, [1e4, 1e4]]))
    assert found.quantile(0.02).min() == 0
    assert found.exceedance(0)[-1] == pytest.approx(0.5, abs=0.15)
    assert 0.8 < cross_validate(BayesianKriging(), samples).zscore.std() < 1.15


def test_negative_normal_values_are_kriged_about_as_under_their_true_model():
    samples = Samples(SAMPLES.coordinates, scores_at(SAMPLES.coordinates) - 50)
    found, best = (
        each.fit(samples).predict(TARGETS) for each in (BayesianKriging(), OrdinaryKriging(MODEL))
    )
    assert np.std((found.estimate - best.estimate) / best.standard_error) < 0.3
    assert np.median(found.standard_error / best.standard_error) == pytest.approx(1.05, abs=0.2)


def test_measurement_error_is_filtered_from_the_map_and_kept_in_validation():
    points = np.repeat(SAMPLES.coordinates, 2, axis=0)
    noise = np.random.default_rng(2).normal(0, 1, len(points))
    samples = Samples(points, 50 + np.repeat(scores_at(SAMPLES.coordinates), 2) + noise)
    rough, filtered = (BayesianKriging(error_share=each).settled(samples) for each in (0, 1))
    variances = [each.fit(samples).predict(TARGETS).variance for each in (rough, filtered)]
    assert np.median(variances[0] - variances[1]) == pytest.approx(1, abs=0.3)
    assert cross_validate(filtered, samples).zscore.std() == pytest.approx(1, abs=0.1)


def test_it_finds_an_anisotropy():
    shapes = []
    for seed in range(4):
        points = np.random.default_rng(seed).uniform(0, 100, (120, 2))
        along, across = points @ [0.5, 0.75**0.5], points @ [0.75**0.5, -0.5]
        samples = Samples(points, scores_at(np.column_stack([along / 3, across * 1.5]), seed))
        shapes += [e.model.ellipse for e in BayesianKriging().settled(samples).posterior.draws]
    assert np.median([each.azimuth for each in shapes]) == pytest.approx(30, abs=6)
    assert np.median([each.major / each.minor for each in shapes]) > 2


def test_a_given_model_pulls_the_average_towards_itself():
    def typical(reach):
        model = Variogram.parse(f"nugget(0.1) + exponential(sill=0.9, range={reach})")
        estimator = BayesianKriging(model, transform=transform_named("log", None))
        draws = estimator.settled(skewed(8)).posterior.draws
        return np.median([each.model.structures[0].range for each in draws])

    assert 10 < typical(15) < 25 and 130 < typical(200) < 300


def test_further_samples_start_from_the_area_that_the_average_expects_to_misclassify(average):
    plan = next_samples(average, SAMPLES, TARGETS, 3, TARGETS + 1, np.ones(40), threshold=25)
    chance = average.fit(SAMPLES).predict(TARGETS + 1).exceedance(25)
    assert plan.loss[0] == pytest.approx(np.minimum(chance, 1 - chance).sum(), rel=1e-4)
    assert (plan.gain > 0).all()


def test_the_areas_have_the_maps_mean_and_the_whole_grids_interval():
    found = assess(SAMPLES, 40, extent=(0, 0, 100, 100), cell_size=2)
    assert found.simulated_areas.draws.mean() == pytest.approx(
        4 * found.probability.sum(), rel=0.03
    )
    whole = Simulator(found.approach.average, SAMPLES).simulate(found.grid.centres(), 1000)
    expected = np.quantile(4 * (whole > 40).sum(axis=1), [0.05, 0.5, 0.95])
    np.testing.assert_allclose(found.area_interval, expected, atol=0.1 * np.ptp(expected))


def test_the_log_states_what_was_averaged(messages):
    posterior = BayesianKriging().settled(skewed(20)).posterior
    assert posterior.effective_draws > 50
    assert (
        "The results are averaged over 32 variograms and 384 transforms, weighed by the samples. "
        "Those variograms were picked from a larger set, whose effective number is "
        f"{posterior.effective_draws:.0f}."
    ) in messages.notes


def test_a_sampler_that_does_not_settle_says_so(messages, monkeypatch):
    monkeypatch.setattr("mscale.core.bayesian.posterior._MOST_ROUNDS", 1)
    BayesianKriging().settled(skewed(400))
    assert any("may understate the doubt about the model" in each for each in messages.warnings)


@pytest.mark.parametrize(
    ("count", "hidden", "words"),
    [
        (4, False, "fewer than 5 samples. The highest of the 4 is 4. .* at most 53 % of the site"),
        (29, True, "All 29 samples are non-detects: each lies below 29. .* at most 9.8 % of the"),
    ],
)
def test_samples_that_show_no_variation_are_refused_with_what_they_do_show(count, hidden, words):
    samples = Samples(TARGETS[:count], np.arange(1.0, count + 1), np.full(count, hidden))
    for attempt in (BayesianKriging().fit, lambda each: assess(each, 2)):
        with pytest.raises(InputError, match=words):
            attempt(samples)


def test_two_values_fall_back_to_one_model_with_a_warning_unless_the_average_is_asked_for(messages):
    samples = Samples(TARGETS, np.arange(40) % 2)
    assert not is_averaged("auto", samples)
    assert "because the samples take only 2 different values" in messages.warnings[0]
    with pytest.raises(InputError, match="cannot be weighed against each other"):
        is_averaged("averaged", samples)
