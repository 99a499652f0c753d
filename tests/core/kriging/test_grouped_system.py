"""Close targets solved in groups, against each one's whole system."""

import tracemalloc

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from mscale.core import (
    Block,
    ConstrainedKriging,
    Ellipse,
    Grid,
    Neighbourhood,
    OrdinaryKriging,
    Samples,
    SimpleKriging,
    Targets,
    UniversalKriging,
    Variogram,
)
from mscale.core.geometry.layout import Layout
from mscale.core.geometry.support import POINT
from mscale.core.kriging.grouped_system import GroupedSystem
from mscale.core.kriging.local_system import LocalSystem
from mscale.core.linear import TargetTile
from mscale.core.runtime import batched

MODEL = Variogram.parse("nugget(0.2) + exponential(sill=1, range=30, minor=14, azimuth=40)")
CELLS = Grid.covering((0, 0, 60, 45), 0.5).centres()


@pytest.fixture
def grouped(monkeypatch):
    """How many targets each batch of groups answered for."""
    counts, in_groups = [], GroupedSystem._in_groups

    def watched(self, groups, *rest):
        counts.append(int(groups.is_settled.sum()))
        return in_groups(self, groups, *rest)

    monkeypatch.setattr(GroupedSystem, "_in_groups", watched)
    return counts


def site(seed, dimensions=2):
    """Clustered, with some samples on cells and some replicates."""
    rng = np.random.default_rng(seed)
    points = rng.random((int(rng.integers(80, 700)), dimensions)) ** rng.choice([1, 2])
    points *= [60, 45, 8][:dimensions]
    points[:20, :2] = CELLS[rng.choice(len(CELLS), 20, replace=False)]
    points[20:25] = points[:5]
    return Samples(points, rng.normal(size=len(points)) + points[:, 0] / 20)


@pytest.mark.parametrize("count", [1, 2, 9, 32, 70])
def test_each_cell_has_the_textbook_solution(count, grouped):
    rng = np.random.default_rng(count)
    points, values = rng.random((300, 2)) * [60, 45], rng.normal(size=300)
    points[:9] = CELLS[:: 97 * 13]
    predictor = OrdinaryKriging(MODEL, count).fit(Samples(points, values))
    found = predictor.predict(CELLS)
    assert sum(grouped) > 0.6 * len(CELLS)
    weights = predictor.weights(CELLS)
    for row in range(0, len(CELLS), 97):
        distance = cdist(points, CELLS[row, None])[:, 0]
        near = np.argsort(distance)[:count]
        system = np.pad(MODEL.between(points[near], points[near]), (0, 1), constant_values=1)
        system += np.diag([0.2] * count + [-1])
        right = MODEL.between(points[near], CELLS[row, None])[:, 0] + 0.2 * (distance[near] == 0)
        solved = np.linalg.solve(system, [*right, 1])
        assert found.estimate[row] == pytest.approx(solved[:-1] @ values[near], abs=1e-10)
        assert found.variance[row] == pytest.approx(1.2 - solved @ [*right, 1], abs=1e-10)
        np.testing.assert_allclose(weights[row].toarray()[0, near], solved[:-1], atol=1e-10)


WITHIN = Neighbourhood(12, Ellipse(11, 7, 100), minimum=4)
SMOOTH = Variogram.parse("gaussian(sill=1, range=25)")
WITH_ERROR = Variogram.parse("nugget(0.1) + error(0.1) + spherical(sill=1, range=12)")
CASES = {
    "simple": (SimpleKriging(MODEL, 16, mean=1.0), None, 2),
    "universal": (UniversalKriging(MODEL, 24), None, 2),
    "constrained": (ConstrainedKriging(MODEL, 16), Block(4, points=2), 2),
    "within an ellipse": (OrdinaryKriging(MODEL, WITHIN), None, 2),
    "on replicates, with error": (OrdinaryKriging(WITH_ERROR, 20), None, 2),
    "nearly singular": (OrdinaryKriging(SMOOTH, 24), None, 2),
    "in depth": (OrdinaryKriging(MODEL, 20), None, 3),
}


@pytest.mark.parametrize("case", CASES)
def test_groups_change_nothing(case, grouped, monkeypatch):
    estimator, support, dimensions = CASES[case]
    samples = site(list(CASES).index(case), dimensions)
    cells = np.pad(CELLS, ((0, 0), (0, dimensions - 2)), constant_values=3.0)
    asked = (cells, support) if support else (cells,)
    predictor = estimator.fit(samples)
    found, weights = predictor.predict(*asked), predictor.weights(*asked)
    assert sum(grouped) > 0.5 * len(cells)

    monkeypatch.setattr(GroupedSystem, "moments", LocalSystem.moments)
    expected, gap = predictor.predict(*asked), 1e-5 if case == "nearly singular" else 1e-8
    np.testing.assert_allclose(found.estimate, expected.estimate, atol=gap, rtol=0)
    np.testing.assert_allclose(found.variance, expected.variance, atol=gap, rtol=0)
    np.testing.assert_allclose(found.smoothing, expected.smoothing, atol=gap, rtol=0)
    assert np.fmax.reduce(np.abs((weights - predictor.weights(*asked)).data), initial=0) < gap


def test_samples_that_nearly_coincide_under_a_smooth_model_give_no_wild_estimate(grouped):
    rng = np.random.default_rng(0)
    points = rng.random((150, 2)) * [60, 45]
    values = np.tile(np.sin(points[:, 0] / 9), 2)
    samples = Samples(np.vstack([points, points + 1e-6]), values + rng.normal(0, 1e-7, 300))
    layout = Layout(samples, keep_replicates=False)
    found = OrdinaryKriging(SMOOTH, 16).predictor(SMOOTH, layout).predict(CELLS)
    assert sum(grouped) > 0.6 * len(CELLS)
    assert np.median(np.abs(found.estimate - np.sin(CELLS[:, 0] / 9))) < 0.01
    assert np.abs(found.estimate).max() < 3


def test_a_wide_tile_keeps_no_factors_and_still_gives_weights():
    predictor = OrdinaryKriging(MODEL, 32).fit(site(1))
    points = CELLS - predictor.layout.origin
    assert len(points) > predictor.tile_size
    nothing = np.empty((0, len(points)), dtype=int)
    tile = TargetTile(Targets(CELLS), points, predictor.layout.place_at(points), nothing)
    tracemalloc.start()
    solution = predictor.solver(predictor.nodes(POINT))(tile)
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < 500 * len(points)
    applied = solution.applied_to(predictor.layout.values[:, None])[:, 0]
    np.testing.assert_allclose(applied, solution.estimate, atol=1e-10)


def test_rows_below_a_matrix_are_whitened_by_its_factor():
    root = np.random.default_rng(0).normal(size=(9, 12))
    matrix = root @ root.T
    found = batched.cholesky(matrix[:, :3, None].copy())[..., 0]
    np.testing.assert_allclose(np.tril(found), np.linalg.cholesky(matrix)[:, :3])
