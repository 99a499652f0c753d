"""Centred lags, generalised least squares, and collapsed minor ranges."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import pdist

from mscale.core import (
    Direction,
    InputError,
    LimitError,
    Samples,
    Template,
    Variogram,
    empirical_variogram,
    fit_variogram,
)
from mscale.core.indicators.kriging import indicators
from mscale.core.variogram.empirical.covariogram import covariogram
from mscale.core.variogram.fitting.generalised import LagCovariance
from testkit.data import gaussian_fields, log_meuse, meuse, walker

MODEL = Variogram.parse("nugget(0.2) + exponential(sill=1, range=40)")


def scattered(count, seed=0):
    rng = np.random.default_rng(seed)
    places = rng.random((count, 2)) * 100
    return Samples(places, np.sin(places[:, 0] / 9) + rng.normal(0, 0.3, count))


def classes(distance, tolerance, width=10, reach=45):
    return [
        (abs(distance - centre) <= tolerance) & (distance <= reach)
        for centre in range(0, reach + 1, width)
    ]


# 3,000 samples take the route through shells.
@pytest.mark.parametrize(("count", "tolerance"), [(80, 2), (80, 5), (80, 13), (3000, 7)])
def test_centred_lags_equal_a_direct_sum(count, tolerance):
    samples = scattered(count)
    distance, halves = pdist(samples.coordinates), pdist(samples.values[:, None]) ** 2 / 2
    held = classes(distance, tolerance)
    found = empirical_variogram(samples, 10, 45, lag_tolerance=tolerance)
    assert found.pairs.tolist() == [each.sum() for each in held]
    assert found.distance == pytest.approx([distance[each].mean() for each in held])
    assert found.semivariance == pytest.approx([halves[each].mean() for each in held])
    assert (
        covariogram(samples, 10, 45, lag_tolerance=tolerance).pairs.tolist() == found.pairs.tolist()
    )


def test_a_pair_on_a_shared_edge_counts_once_and_replicates_are_in_the_first_lag():
    line = Samples([[0, 0], [0, 0], [0.15, 0], [0.3, 0]], [1, 2, 3, 4])
    found = empirical_variogram(line, 0.1, 0.3, direction=Direction(90), lag_tolerance=0.05)
    assert (found.numbers.tolist(), found.pairs.tolist()) == ([0, 1, 3], [1, 3, 2])


@pytest.mark.parametrize("tolerance", [0, 21, np.nan])
def test_a_useless_tolerance_is_refused(tolerance):
    with pytest.raises(InputError, match="at most 20, twice the lag width. With 5,"):
        fit_variogram(scattered(20), lag_width=10, lag_tolerance=tolerance)


@pytest.mark.parametrize(("tolerance", "direction"), [(5, None), (8, Direction(30, 45))])
def test_the_lags_covariance_is_that_of_simulated_fields(tolerance, direction):
    samples = scattered(40)
    places = samples.coordinates
    lags = empirical_variogram(samples, 10, 45, direction=direction, lag_tolerance=tolerance)
    fields = gaussian_fields(MODEL, places, 40_000, np.random.default_rng(1))
    first, second = np.triu_indices(len(places), 1)
    east, north = (places[first] - places[second]).T
    along = abs((np.degrees(np.arctan2(east, north)) - 30 + 90) % 180 - 90) <= 45
    held = [each & (along | (direction is None)) for each in classes(pdist(places), tolerance)]
    simulated = np.cov([np.mean((fields[first[h]] - fields[second[h]]) ** 2, 0) / 2 for h in held])
    spreads = np.sqrt(np.diag(simulated))
    found = LagCovariance(places, [lags]).under(MODEL)
    assert np.abs((found - simulated) / np.outer(spreads, spreads)).max() < 0.04


def test_the_fit_is_the_best_under_its_own_covariance():
    samples = log_meuse()
    fit = fit_variogram(samples, "spherical", fit="gls")
    lags, (part,) = fit.empirical, fit.model.structures
    weights = np.linalg.inv(LagCovariance(samples.coordinates, [lags]).under(fit.model))

    def misfit(values):
        ratio = np.minimum(lags.distance / (1000 * values[2]), 1)
        errors = lags.semivariance - values[0] - values[1] * (1.5 * ratio - 0.5 * ratio**3)
        return errors @ weights @ errors

    best = minimize(misfit, [0.05, 0.6, 0.8], method="Nelder-Mead")
    assert [fit.model.nugget, part.sill, part.range / 1000] == pytest.approx(best.x, rel=0.01)
    assert fit.chosen.misfit == pytest.approx(best.fun, rel=0.01)
    assert "generalised least squares" in fit.reason


def test_a_fit_that_has_not_settled_says_so(messages, monkeypatch):
    fit_variogram(log_meuse(), "spherical", fit="gls")
    assert "did not settle" not in " ".join(messages.warnings)
    monkeypatch.setattr("mscale.core.variogram.fitting.generalised._MOST_ROUNDS", 1)
    fit_variogram(log_meuse(), "spherical", fit="gls")
    assert "did not settle" in " ".join(messages.warnings)


def test_many_samples_lend_a_few_to_the_covariance(messages):
    model = fit_variogram(scattered(4000), "gaussian", 2, 14, fit="gls").model
    assert model.nugget == pytest.approx(0.09, rel=0.25)
    assert any(
        "all 4,000 samples, but their covariance is that of 500" in n for n in messages.notes
    )


def test_what_generalised_least_squares_cannot_do_is_refused():
    with pytest.raises(InputError, match="needs the classical estimator"):
        fit_variogram(scattered(50), fit="gls", estimator="cressie-hawkins")
    with pytest.raises(LimitError, match="up to 80 lags"):
        fit_variogram(scattered(100), "spherical", 0.3, fit="gls")


def roadside():
    """Synthetic: rows 10 apart, each with a level of its own."""
    rng = np.random.default_rng(0)
    x, y = np.meshgrid(np.arange(12) * 100.0, np.arange(7) * 10.0)
    values = np.array([2, -2, 1, -1, 2, -2, 1])[:, None] + rng.normal(0, 0.3, x.shape)
    return Samples(np.column_stack([x.ravel(), y.ravel()]), values.ravel())


def test_a_collapsed_minor_range_is_named_unless_it_was_held(messages):
    start = Variogram.parse("nugget(0.1) + spherical(sill=2, range=900, minor=5, azimuth=90)")
    fit_variogram(roadside(), fit="reml", template=Template(start, ["minor"]))
    assert "collapsed" not in " ".join(messages.warnings)
    (part,) = fit_variogram(roadside(), fit="reml", template=Template(start)).model.structures
    said = f"collapsed to {part.minor:.3g}, while samples are typically 10 apart"
    assert said in " ".join(messages.warnings)


@pytest.mark.parametrize("samples", [log_meuse(), indicators(meuse(), 500), walker()])
def test_real_anisotropy_raises_no_alarm(samples, messages):
    model = fit_variogram(samples, "spherical", fit="wls", anisotropy="geometric").model
    assert model.structures[0].minor < 0.7 * model.structures[0].range
    assert "collapsed" not in " ".join(messages.warnings)
