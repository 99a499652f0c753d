import numpy as np
import pytest

from mscale.core import LimitError, Samples, Variogram, empirical_variogram, fit_variogram
from testkit.data import gaussian_fields, log_meuse
from testkit.figures import show
from testkit.gstat import gstat


@pytest.mark.parametrize(("case", "lags"), [("default", ()), ("given", (90, 1300))])
def test_empirical_variogram_agrees_with_gstat(case, lags):
    found = empirical_variogram(log_meuse(), *lags)
    for column in ("pairs", "distance", "semivariance"):
        expected = gstat("variogram")[f"{case}.{column}"]
        np.testing.assert_allclose(getattr(found, column), expected, rtol=1e-9)


@pytest.mark.parametrize("family", ["spherical", "exponential", "gaussian"])
def test_fit_is_at_least_as_close_as_gstats(family):
    *expected, squares = gstat("variogram")[family]
    fit = fit_variogram(log_meuse(), family, fit="wls")
    lags, (structure,) = fit.empirical, fit.model.structures
    residuals = lags.semivariance - fit.model.semivariance(lags.distance)
    own_squares = np.sum(lags.pairs * (residuals / lags.distance) ** 2)
    found = [fit.model.nugget, structure.sill, structure.scale]
    show(family, found, expected, own_squares / squares)
    assert own_squares <= squares * (1 + 1e-9)
    assert fit.candidates[0].misfit == pytest.approx(own_squares)
    # gstat's Gaussian fit stops short of the minimum, so only the sums compare.
    if family != "gaussian":
        assert found == pytest.approx(expected, rel=1e-3, abs=1e-6)


def test_pairs_in_many_blocks_are_each_counted_once():
    rng = np.random.default_rng(0)
    samples = Samples(rng.uniform(0, 100, (900, 3)), rng.normal(size=900))
    first, second = np.triu_indices(900, 1)
    distance = np.linalg.norm(samples.coordinates[first] - samples.coordinates[second], axis=1)
    expected = np.histogram(distance, np.arange(0, 31, 5))[0]
    assert empirical_variogram(samples, 5, 30).pairs.tolist() == expected.tolist()


@pytest.mark.parametrize("factor", [1e7, 1e-12])
def test_fit_follows_the_units_and_ignores_order_and_origin(factor):
    samples = log_meuse()
    moved = Samples(samples.coordinates[::-1] + 5e6, samples.values[::-1] * factor)
    plain, scaled = fit_variogram(samples).model, fit_variogram(moved).model
    assert plain.structures[0].family == "spherical"
    lags = [10, 300, 2000]
    assert scaled.semivariance(lags) / factor**2 == pytest.approx(plain.semivariance(lags), 1e-5)


@pytest.mark.parametrize("count", [30, 100])
def test_pure_noise_seldom_gets_a_structure(count, messages):
    rng = np.random.default_rng(count)
    sets = (Samples(rng.random((count, 2)), rng.normal(size=count)) for _ in range(100))
    structured = sum(fit_variogram(samples).model.has_structure for samples in sets)
    show(f"noise, {count} samples: {structured} of 100 get a structure")
    assert structured <= 5
    assert sum("pure nugget" in text for text in messages.warnings) == 100 - structured


def test_real_structure_is_found():
    rng = np.random.default_rng(1)
    points = rng.uniform(0, 50, (100, 2))
    model = Variogram.parse("nugget(0.1) + spherical(sill=0.9, range=10)")
    fields = gaussian_fields(model, points, 40, rng).T
    found = sum(fit_variogram(Samples(points, field)).model.has_structure for field in fields)
    show(f"structure found in {found} of 40")
    assert found >= 38


def test_too_many_lags_are_refused():
    with pytest.raises(LimitError, match="more than 1000 lags"):
        empirical_variogram(log_meuse(), 0.01)
