"""Simple and universal kriging, neighbourhoods and the baselines."""

import numpy as np
import pytest

from mscale.core import (
    Block,
    ConstrainedKriging,
    Ellipse,
    InputError,
    InverseDistance,
    MovingAverage,
    MScale,
    Neighbourhood,
    OrdinaryKriging,
    Point,
    Samples,
    SimpleKriging,
    Trend,
    UniversalKriging,
    Variogram,
)
from testkit.data import MEUSE_MODEL as MODEL
from testkit.data import log_meuse
from testkit.gstat import gstat


def wave(points):
    u, v = ((points - [180000, 331500]) / 1000).T
    return np.sin(2 * u) * np.cos(v)


CASES = {
    "simple": SimpleKriging(MODEL, mean=5.5),
    "simple_local": SimpleKriging(MODEL, 10, mean=5.5),
    "simple_block": SimpleKriging(MODEL, mean=5.5),
    "linear": UniversalKriging(MODEL),
    "linear_local": UniversalKriging(MODEL, 20),
    "linear_block": UniversalKriging(MODEL),
    "quadratic": UniversalKriging(MODEL, trend=Trend(2)),
    "covariate": UniversalKriging(MODEL, trend=Trend(0, wave)),
    "covariate_and_linear": UniversalKriging(MODEL, 30, Trend(1, wave)),
    "radius": OrdinaryKriging(MODEL, Neighbourhood(0, Ellipse(250))),
    "radius_and_counts": OrdinaryKriging(MODEL, Neighbourhood(6, Ellipse(250), minimum=4)),
    "quadrants": OrdinaryKriging(MODEL, Neighbourhood(12, Ellipse(600), sectors=4)),
    "idw": InverseDistance(),
    "idw_local": InverseDistance(3, 8),
    "idw_block": InverseDistance(),
    "average": MovingAverage(200),
}


@pytest.mark.parametrize("case", CASES)
def test_against_gstat(case):
    stored = gstat("variants")
    support = Block(100) if "block" in case else Point()
    result = CASES[case].fit(log_meuse()).predict(np.c_[stored["x"], stored["y"]], support)
    np.testing.assert_allclose(result.estimate, stored[f"{case}.estimate"], rtol=1e-6)
    np.testing.assert_allclose(result.variance, stored[f"{case}.variance"], rtol=1e-6)


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("sectors", [1, 4, 8])
def test_an_elliptical_search_picks_what_sorting_picks(dimensions, sectors):
    rng = np.random.default_rng(0)
    points, targets = rng.random((300, dimensions)) * 100, rng.random((40, dimensions)) * 140 - 20
    search = Neighbourhood(16, Ellipse(60, 20, 30, 40), sectors=sectors)
    estimator = OrdinaryKriging(
        Variogram.parse("nugget(1) + exponential(sill=1, range=50)"), search
    )
    weights = estimator.fit(Samples(points, rng.random(300))).weights(targets).toarray()
    east, north = np.sin(np.radians(30)), np.cos(np.radians(30))
    for target, row in zip(targets, weights):
        x, y, z = np.pad(points - target, ((0, 0), (0, 3 - dimensions))).T
        along, across = (x * east + y * north) / 60, (x * north - y * east) / 20
        distance = np.sqrt(along**2 + across**2 + (z / 40) ** 2)
        sector = np.arctan2(along, across) // (2 * np.pi / sectors) % sectors
        if dimensions == 3 and sectors == 8:
            sector = np.arctan2(along, across) // (np.pi / 2) + 10 * (z > 0)
        inside = [i for i in np.argsort(distance) if distance[i] <= 1]
        chosen = [[i for i in inside if sector[i] == s][: 16 // sectors] for s in set(sector)]
        assert set(np.flatnonzero(row)) == set(sum(chosen, []))


@pytest.mark.parametrize("kind", [OrdinaryKriging, ConstrainedKriging, MScale, UniversalKriging])
def test_no_neighbours_means_no_estimate(kind):
    predictor = kind(MODEL, Neighbourhood(ellipse=Ellipse(400))).fit(log_meuse())
    result = predictor.predict([[179500, 330500], [170000, 330000]])
    assert np.isnan([result.estimate, result.variance]).tolist() == [[False, True]] * 2


@pytest.mark.parametrize("neighbours", [0, 20])
@pytest.mark.parametrize("model", [MODEL, Variogram(nugget=1)])
def test_universal_kriging_reproduces_its_trend(model, neighbours):
    def surface(points):
        return 3 + (points[:, 0] - 180000) * (points[:, 1] - 331000) / 1e6 + 2 * wave(points)

    samples = log_meuse().with_values(surface(log_meuse().coordinates))
    targets = samples.coordinates[::9] + 17
    result = UniversalKriging(model, neighbours, Trend(2, wave)).fit(samples).predict(targets)
    np.testing.assert_allclose(result.estimate, surface(targets), atol=1e-5)


def test_a_covariate_that_is_locally_constant_is_harmless_unless_the_target_differs():
    def zone(points):
        return np.where(points[:, 0] > 185000, np.nan, points[:, 1] > 333500)

    targets = [[179500, 330500], [176000, 334000], [186000, 330000]]
    result = UniversalKriging(MODEL, 8, Trend(0, zone)).fit(log_meuse()).predict(targets)
    ordinary = OrdinaryKriging(MODEL, 8).fit(log_meuse()).predict(targets)
    np.testing.assert_allclose(result.estimate, [ordinary.estimate[0], np.nan, np.nan])


def test_a_trend_that_the_samples_cannot_fix_is_refused():
    on_a_line = Samples([[i, 2 * i] for i in range(10)], np.arange(10) % 3)
    with pytest.raises(InputError, match="trend cannot be estimated"):
        UniversalKriging(MODEL).fit(on_a_line)


def test_inverse_distance_takes_the_mean_of_replicates_at_their_place():
    predictor = InverseDistance(0.5).fit(Samples([[0, 0], [0, 0], [5, 0]], [1, 3, 9]))
    assert predictor.predict([[0, 0], [5, 0]]).estimate.tolist() == [2, 9]
