"""What must hold for every estimator."""

import numpy as np
import pytest

from mscale.core import Block, Cancelled, Point, Region, Samples, Variogram, monitoring
from testkit.estimators import ESTIMATORS, SITE_MODEL, lattice, moments, site
from testkit.monitors import Recorder

pytestmark = [
    pytest.mark.parametrize("method", ESTIMATORS),
    pytest.mark.parametrize("neighbours", [0, 8]),
]


@pytest.fixture
def fit(method, neighbours):
    return lambda samples, model=SITE_MODEL: ESTIMATORS[method](model, neighbours).fit(samples)


def assert_same(found, expected, factor=1.0, variance_factor=1.0, rtol=1e-8):
    assert np.isfinite(expected.estimate).all()
    np.testing.assert_allclose(found.estimate / factor, expected.estimate, rtol=rtol)
    np.testing.assert_allclose(found.variance / variance_factor, expected.variance, rtol=rtol)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_exact_at_the_data(fit, dimensions):
    samples, _ = site(dimensions)
    predictor = fit(samples, Variogram.parse("spherical(sill=1, range=12)"))
    result = predictor.predict(samples.coordinates)
    assert (result.estimate == samples.values).all() and not result.variance.any()
    assert (result.exceedance(4) == (samples.values > 4)).all()


@pytest.mark.parametrize("support", [Point(), Block(2)], ids=["point", "block"])
def test_unmoved_by_translation(fit, support):
    samples, targets = site()
    moved = fit(Samples(samples.coordinates + 5e6, samples.values)).predict(targets + 5e6, support)
    assert_same(moved, fit(samples).predict(targets, support), rtol=1e-6)


def test_row_order_and_origin_do_not_settle_ties_on_a_regular_grid(fit):
    rng = np.random.default_rng(0)
    samples, targets = Samples(lattice(7) * 2.1, rng.normal(4, 1, 49)), lattice(7) * 2.1 + 1.05
    expected = fit(samples).predict(targets)
    assert_same(fit(samples.take(rng.permutation(49))).predict(targets), expected)
    moved = Samples(samples.coordinates + 5e6, samples.values)
    assert_same(fit(moved).predict(targets + 5e6), expected, rtol=1e-6)


@pytest.mark.parametrize(("tile_size", "threads"), [(1, 1), (7, 3)])
def test_tile_size_and_threads_change_nothing(fit, tile_size, threads):
    samples, targets = site()
    predictor = fit(samples)
    expected = predictor.predict(targets)
    predictor.tile_size = tile_size
    with monitoring(Recorder(), threads):
        assert_same(predictor.predict(targets), expected)


@pytest.mark.parametrize(("values", "sill"), [(1, 50), (1e7, 1e14), (1e-12, 1e-24), (-3, 1)])
def test_values_scale_only_the_estimate_and_the_sill_only_the_variance(fit, values, sill):
    samples, targets = site()
    scaled = fit(samples.with_values(samples.values * values), SITE_MODEL.scaled(sill))
    assert_same(scaled.predict(targets), fit(samples).predict(targets), values, sill)


@pytest.mark.parametrize("offsets", [None, lattice(2) - 1], ids=["point", "block"])
def test_weights_reproduce_the_prediction(fit, method, offsets):
    samples, targets = site()
    samples = Samples(np.vstack([samples.coordinates, samples.coordinates[:5]]), np.arange(45))
    support = Point() if offsets is None else Region(offsets)
    predictor = fit(samples)
    result, weights = predictor.predict(targets, support), predictor.weights(targets, support)
    weights = weights.toarray()
    np.testing.assert_allclose(weights.sum(axis=1), 1, rtol=1e-9)
    np.testing.assert_allclose(weights @ samples.values, result.estimate, atol=1e-8)
    if method != "published":  # its variance assumes random positions
        among, with_target, own = moments(SITE_MODEL, samples.coordinates, targets, offsets)
        spread = np.sum(weights @ among * weights, axis=1)
        error = own - 2 * np.sum(weights * with_target, axis=1) + spread
        np.testing.assert_allclose(result.variance, error, rtol=1e-8)
        np.testing.assert_allclose(result.smoothing, own - spread, atol=1e-8)


@pytest.mark.parametrize("threads", [1, 3])
def test_progress_rises_to_one_and_cancelling_stops_early(fit, threads):
    samples, targets = site()
    predictor, watching, cancelling = fit(samples), Recorder(), Recorder(cancel_at=0.3)
    predictor.tile_size, predictor.widening = 2, 1
    with monitoring(watching, threads):
        predictor.predict(targets)
    assert watching.fractions[-1] == 1 and (np.diff(watching.fractions) > -1e-12).all()
    with monitoring(cancelling, threads), pytest.raises(Cancelled):
        predictor.predict(targets)
    assert max(cancelling.fractions) < 0.5
