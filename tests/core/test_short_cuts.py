"""Each fast path against a slow, literal version."""

import numpy as np
import pytest
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist, pdist

from mscale.core import (
    Block,
    ConstrainedKriging,
    Grid,
    MScale,
    OrdinaryKriging,
    Plate,
    Plates,
    Point,
    Samples,
    UniversalKriging,
    Variogram,
    empirical_variogram,
)
from mscale.core.geometry.nearest import nearest_sets
from mscale.core.geometry.support import POINT
from mscale.core.variogram.empirical import semivariogram
from mscale.core.variogram.tile_covariances import tile_covariances
from testkit.data import walker
from testkit.figures import show

CELLS = Grid.covering((40.25, 100.25, 80.25, 140.25), 0.5).centres()
STRUCTURES = [
    "spherical(sill=70000, range=35)",
    "spherical(sill=40000, range=9) + spherical(sill=30000, range=40, minor=12, azimuth=160)",
    "exponential(sill=70000, range=35)",
    "exponential(sill=70000, range=1.5)",
    "exponential(sill=70000, range=300, minor=70, azimuth=160)",
    "gaussian(sill=70000, range=35)",
    "matern(sill=70000, range=60, shape=0.8)",
    "cardinal_sine(sill=70000, range=20)",
    "power(slope=9000, shape=0.5)",
]


def kriged_literally(model, samples, targets, nodes):
    count, model = len(samples), model.as_covariance(samples.diagonal)
    system = np.pad(model.between(*[samples.coordinates] * 2), (0, 1), constant_values=1)
    system += np.diag([model.noise] * count + [-1])
    right = np.ones((count + 1, len(targets)))
    right[:-1] = sum(
        weight * model.between(samples.coordinates, targets + offset)
        for offset, weight in zip(nodes.offsets, nodes.weights)
    )
    right[:-1] += model.nugget * nodes.is_point * (cdist(samples.coordinates, targets) == 0)
    weights = np.linalg.inv(system) @ right
    return samples.values @ weights[:-1], nodes.variance - np.sum(weights * right, axis=0)


@pytest.mark.parametrize("nugget", [22000, 800])
@pytest.mark.parametrize("structure", STRUCTURES)
def test_global_kriging_on_a_grid_is_the_plain_solution(structure, nugget, monkeypatch):
    rows_worked_out = []

    def watched(*arguments):
        found = tile_covariances(*arguments)
        rows_worked_out.append(len(found.rows))
        return found

    monkeypatch.setattr("mscale.core.kriging.global_system.tile_covariances", watched)
    model = Variogram.parse(f"nugget({nugget}) + {structure}")
    predictor = OrdinaryKriging(model).fit(walker())
    for support in (Point(), Block(6, points=2)):
        result = predictor.predict(CELLS, support)
        estimate, variance = kriged_literally(model, walker(), CELLS, predictor.nodes(support))
        gaps = (
            np.abs(result.estimate - estimate).max() / walker().values.std(),
            np.abs(result.variance - variance).max() / model.total_sill,
        )
        show(f"{structure}, nugget {nugget}: {gaps[0]:.1e} of the SD, {gaps[1]:.1e} of the sill")
        assert max(gaps) < (1e-10 if structure.startswith("spherical") else 1e-6)
    assert min(rows_worked_out) < 470 or structure.startswith("power")


@pytest.mark.parametrize("structure", [STRUCTURES[0], STRUCTURES[2]])
def test_too_many_samples_to_invert_give_the_same_variance(structure, monkeypatch):
    estimator = OrdinaryKriging(Variogram.parse(f"nugget(800) + {structure}"))
    expected = estimator.fit(walker()).predict(CELLS).variance
    monkeypatch.setattr("mscale.core.kriging.global_system._WORTH_INVERTING", 0)
    np.testing.assert_allclose(estimator.fit(walker()).predict(CELLS).variance, expected, 1e-9)


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("second", ["range=9", "range=9, minor=4", "range=9, vertical=2"])
def test_nested_structures_add_up_whether_or_not_they_share_distances(second, dimensions):
    model = Variogram.parse(f"exponential(sill=2, range=30) + spherical(sill=1, {second})")
    lags = np.random.default_rng(0).normal(0, 4, (dimensions, 50))
    expected = model.between(lags.T, np.zeros((1, dimensions)))[:, 0]
    np.testing.assert_allclose(model.covariance(lags), expected, 1e-12)


@pytest.mark.parametrize(
    ("text", "near", "series"),
    [
        ("spherical(sill=1, range=35)", True, False),
        ("nugget(0.2) + exponential(sill=1, range=35)", True, True),
        ("exponential(sill=1, range=35)", False, False),
        ("nugget(0.2) + product(sill=1, range=35, shape=1)", False, False),
        ("nugget(0.2) + exponential(sill=1, range=900, minor=2)", False, False),
    ],
)
def test_a_series_serves_only_models_that_suit_it(text, near, series):
    model, tile = Variogram.parse(text), Grid.covering((200, 20, 230, 50), 1).centres()
    found = tile_covariances(model, POINT.nodes(model, 2), walker().coordinates, tile)
    assert (len(found.near) < 200, found.series.size > 0) == (near, series)
    whole = model.between(walker().coordinates, tile)
    np.testing.assert_allclose(found.times(np.eye(470)), whole, atol=2e-8, rtol=0)


OFF_CENTRE = Plates([Plate(6), Plate(30, 20, 45, along=4), Plate(90, 50, 30, along=15), Plate(200)])


@pytest.mark.parametrize("structure", [STRUCTURES[1], STRUCTURES[2]])
@pytest.mark.parametrize(
    "method",
    [
        ConstrainedKriging,
        UniversalKriging,
        MScale,
        lambda model: MScale(model, plates=OFF_CENTRE),
        lambda model: MScale(model, plates=[4, 16, 64, 900, 2000], variant="published"),
        lambda model: MScale(model, 24),
        lambda model: OrdinaryKriging(model, 24),
    ],
)
def test_a_cell_among_many_is_as_it_is_alone(method, structure):
    predictor = method(Variogram.parse(f"nugget(22000) + {structure}")).fit(walker())
    together = predictor.predict(CELLS)
    for row in range(0, len(CELLS), 257):
        alone = predictor.predict(CELLS[row])
        assert together.estimate[row] == pytest.approx(alone.estimate[0], abs=1e-4, nan_ok=True)
        assert together.variance[row] == pytest.approx(alone.variance[0], abs=1e-2, nan_ok=True)


@pytest.mark.parametrize("seed", range(12))
def test_nearest_sets_are_those_of_a_full_sort(seed):
    rng = np.random.default_rng(seed)
    dimensions, count = 2 + seed % 2, int(rng.integers(1, 40))
    points = rng.random((int(rng.integers(30, 900)), dimensions)) ** rng.integers(1, 4)
    targets = rng.random((3001, dimensions)) * rng.choice([0.02, 0.3, 1.5], dimensions)
    targets[:, 0] *= seed != 4
    edge = [np.inf, 0.25, 0.05][seed % 3]
    distance = cdist(targets, points)
    nearest = np.argsort(np.pad(distance, ((0, 0), (0, 40)), constant_values=np.inf))[:, :count]
    within = np.minimum(np.sum(distance < edge, axis=1), count)
    expected = np.sort(np.where(np.arange(count) < within[:, None], nearest, -1))
    np.testing.assert_array_equal(nearest_sets(cKDTree(points), targets, count, edge), expected)


@pytest.mark.parametrize("kind", ["scattered", "lattice with replicates", "3-D", "outlier"])
def test_the_variogram_of_many_samples_counts_every_pair(kind, monkeypatch):
    rng = np.random.default_rng(0)
    points = rng.random((3200, 3 if kind == "3-D" else 2)) * 60
    values = 1e6 + np.sin(points[:, 0] / 9) + rng.normal(size=3200)
    if kind == "lattice with replicates":
        points = np.round(points)
    if kind == "outlier":
        points[0], values[0] = (-12, 30), 1e14
    distance, squares = pdist(points), pdist(values[:, None], "sqeuclidean")
    # A pair within 1e-7 widths of an edge counts as on it.
    lag = np.searchsorted(np.array([5, 10, 15, 20, 23]) + 5e-7, distance)
    pairs = np.bincount(lag)[:5]
    monkeypatch.delattr(semivariogram, "sum_over_blocks")
    found = empirical_variogram(Samples(points + 5e5, values), 5, 23)
    np.testing.assert_array_equal(found.pairs, pairs)
    np.testing.assert_allclose(found.distance, np.bincount(lag, distance)[:5] / pairs, 1e-8)
    np.testing.assert_allclose(found.semivariance, np.bincount(lag, squares)[:5] / pairs / 2, 1e-9)
