from functools import cache

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from mscale.core import (
    Barriers,
    BayesianKriging,
    Block,
    InputError,
    OrdinaryKriging,
    Polygon,
    Samples,
    Simulator,
    Trend,
    UniversalKriging,
    Variogram,
    WaterCoordinates,
    cross_validate,
    empirical_variogram,
    fit_variogram,
)
from mscale.core.barriers.mesh import Mesh
from mscale.core.barriers.review import blocked_samples, narrow_gaps, warn_of_empty_basins
from mscale.core.bayesian.doubt import doubt_of
from testkit import horseshoe

POINTS = np.random.default_rng(0).uniform(0, 100, (80, 2))
SQUARE = Polygon([[[(0, 0), (100, 0), (100, 100), (0, 100)]]])
WALL, THROUGH = ((50, -1), (50, 80)), ((50, -1), (50, 101))
MODEL = Variogram.parse("nugget(0.05) + exponential(sill=1, range=60)")


@cache
def among(*lines):
    return WaterCoordinates(Barriers(lines, boundary=SQUARE), POINTS)


def distance(water, first, second):
    return pdist(water.working([first, second]))[0]


def two_levels(water):
    noise = np.random.default_rng(1).normal(0, 0.3, len(POINTS))
    return water.samples(Samples(POINTS, 10 * (POINTS[:, 0] > 50) + noise))


def test_distance_is_close_to_the_way_round_a_walls_end():
    rng = np.random.default_rng(2)
    west, east = (
        rng.uniform((20, 0), (49.9, 75), (200, 2)),
        rng.uniform((50.1, 0), (80, 75), (200, 2)),
    )
    way = sum(np.hypot(*(side - WALL[1]).T) for side in (west, east))
    found = np.linalg.norm(among(WALL).working(west) - among(WALL).working(east), axis=1)
    assert (np.abs(found / way - 1) < 0.3).all()
    same_side = pdist(among(WALL).working(west)) / pdist(west)
    assert same_side.min() > 1 - 1e-9 and np.median(same_side) < 1.2


def test_a_short_wall_counts_beside_a_long_one():
    water = among(((30, -1), (30, 80)), ((70, 45), (70, 55)))
    assert 6 < distance(water, (69.99, 50), (70.01, 50)) < 12


def test_barriers_that_are_not_in_the_way_change_nothing():
    assert not among().is_in_the_way
    assert np.array_equal(among().working(POINTS), POINTS)


@pytest.mark.parametrize(
    "term",
    [
        *(
            f"{name}("
            for name in ("spherical", "exponential", "gaussian", "cardinal_sine", "bessel")
        ),
        *(f"{name}(shape=1.5, " for name in ("matern", "stable", "product")),
        "rational_quadratic(",
    ],
)
@pytest.mark.parametrize("ranges", ["range=40", "range=300, minor=60, azimuth=30"])
def test_every_covariance_is_valid_and_has_one_variance(term, ranges):
    maze = among(*(((x, -1), (x, 80)) if x % 40 else ((x, 20), (x, 101)) for x in (20, 40, 60, 80)))
    points = maze.working(np.random.default_rng(3).uniform(0, 100, (300, 2)))
    model = Variogram.parse(f"{term}sill=2, {ranges})")
    matrix = model.between(points, points)
    assert np.linalg.eigvalsh(matrix).min() > -1e-9
    assert np.diag(matrix) == pytest.approx(2)
    assert model.covariance(points.T[:, :, None] - points.T[:, None]) == pytest.approx(matrix)


def test_a_model_without_a_sill_is_refused():
    with pytest.raises(InputError, match="Barriers need a model with a sill"):
        OrdinaryKriging(Variogram.parse("linear(slope=1)")).fit(two_levels(among(WALL)))


@pytest.mark.parametrize("neighbours", [0, 12])
@pytest.mark.parametrize("family", ["exponential", "spherical"])
def test_nothing_passes_a_wall_that_divides_the_site(neighbours, family):
    water, model = among(THROUGH), Variogram.parse(f"nugget(0.05) + {family}(sill=1, range=60)")
    targets, is_west = np.array([(49.999, 50), (10, 10)]), POINTS[:, 0] < 50
    assert not model.between(water.working(targets), water.working(POINTS[~is_west])).max() > 1e-12
    found = (
        OrdinaryKriging(model, neighbours).fit(two_levels(water)).predict(water.working(targets))
    )
    plain = OrdinaryKriging(model, neighbours).fit(Samples(POINTS, two_levels(water).values))
    assert found.estimate.max() < 2 < 3.5 < plain.predict(targets).estimate[0]


@pytest.mark.parametrize("family", ["exponential", "spherical"])
def test_kriging_solves_its_equations(family):
    water, model = among(WALL), Variogram.parse(f"nugget(0.05) + {family}(sill=1, range=30)")
    samples = two_levels(water)
    targets = water.working(np.random.default_rng(4).uniform((45, 70), (49, 78), (700, 2)))
    system = np.pad(
        model.between(samples.coordinates, samples.coordinates), (0, 1), constant_values=1
    )
    system += np.diag([*[0.05] * 80, -1])
    right = np.vstack([model.between(samples.coordinates, targets), np.ones(700)])
    weights = np.linalg.solve(system, right)
    found = OrdinaryKriging(model).fit(samples).predict(targets)
    assert found.estimate == pytest.approx(samples.values @ weights[:-1])
    assert found.variance == pytest.approx(1.05 - np.sum(weights * right, axis=0))


def test_cross_validation_leaves_each_sample_out():
    samples = two_levels(among(WALL))
    found = cross_validate(OrdinaryKriging(MODEL), samples)
    for row in (0, 17):
        rest = OrdinaryKriging(MODEL).fit(samples.take(np.arange(80) != row))
        assert found.estimate[row] == pytest.approx(
            rest.predict(samples.coordinates[row]).estimate[0]
        )


def test_the_variogram_pairs_no_samples_across_the_wall():
    samples = two_levels(among(THROUGH))
    found = empirical_variogram(samples, 10, 40)
    is_together = pdist(POINTS[:, :1] > 50) == 0
    assert found.pairs.sum() == np.sum(is_together & (pdist(POINTS) <= 40))
    assert found.semivariance.max() < 0.2


def test_a_trend_and_blocks_keep_to_the_map():
    water = among(WALL)
    samples, at = water.samples(Samples(POINTS, POINTS @ [1, 2])), np.array([(48.0, 10)])
    kriging = UniversalKriging(MODEL, trend=Trend(1)).fit(samples)
    assert kriging.predict(water.working(at), Block(3)).estimate == pytest.approx([68])


@pytest.mark.parametrize("count", [300, 3000])
def test_realisations_have_the_kriging_mean_and_variance(count):
    water = among(WALL)
    samples, kriging = two_levels(water), OrdinaryKriging(MODEL)
    targets = water.working(np.random.default_rng(5).uniform((35, 0), (65, 60), (count, 2)))
    drawn, expected = (
        Simulator(kriging, samples).simulate(targets, 400),
        kriging.fit(samples).predict(targets),
    )
    assert np.std((drawn.mean(axis=0) - expected.estimate) / np.sqrt(expected.variance)) < 0.07
    assert np.mean(drawn.var(axis=0) / expected.variance) == pytest.approx(1, abs=0.05)


def test_the_horseshoe_with_a_fitted_model():
    rng = np.random.default_rng(2008)
    targets = horseshoe.scattered(600, rng)
    water = WaterCoordinates(Barriers(boundary=horseshoe.SHAPE), targets)
    is_by_shore = np.abs(horseshoe.along_and_across(targets)[1]) > 0.33
    errors, held = [], []
    for _ in range(8):
        points = horseshoe.scattered(100, rng)
        samples = water.samples(Samples(points, horseshoe.truth(points) + rng.normal(0, 0.1, 100)))
        found = (
            OrdinaryKriging(fit_variogram(samples).model)
            .fit(samples)
            .predict(water.working(targets))
        )
        error = found.estimate - horseshoe.truth(targets)
        errors.append(np.sqrt(np.mean(error**2)))
        is_held = np.abs(error + rng.normal(0, 0.1, 600)) < 1.96 * np.sqrt(found.variance)
        held.append(is_held[is_by_shore].mean())
    assert np.mean(errors) < 0.070 and 0.9 < np.mean(held) < 0.98


def test_a_shift_to_large_coordinates_changes_nothing():
    shift = np.array([500_000, 5_000_000])
    near, far = (WaterCoordinates(Barriers([WALL + s]), POINTS + s) for s in (0 * shift, shift))
    assert pdist(far.working(POINTS + shift)) == pytest.approx(pdist(near.working(POINTS)), 0.01)


def test_samples_in_a_barrier_or_on_its_line_are_found():
    house = Polygon([[[(10, 10), (20, 10), (20, 20), (10, 20)]]])
    points = [(0, 0), (11, 15), (50, 30), (100, 100), (50.1, 30)]
    water = WaterCoordinates(Barriers([WALL], house), points)
    assert blocked_samples(water).tolist() == [1, 2]
    assert distance(water, (11, 15), (9.9, 15)) < 2


def test_samples_that_are_all_inside_are_refused():
    with pytest.raises(InputError, match="Every sample lies inside a barrier"):
        WaterCoordinates(Barriers(polygons=SQUARE), POINTS)


def test_a_basin_with_no_sample_is_named_and_gets_the_mean(messages):
    ring = [(40, 40), (44, 40), (44, 44), (40, 44), (40, 40)]
    water = WaterCoordinates(Barriers([ring]), POINTS[np.abs(POINTS - 42).max(axis=1) > 3])
    warn_of_empty_basins(water, water.sampled)
    assert not messages.warnings
    warn_of_empty_basins(water, np.array([(42.0, 42), (41, 42), (43, 42), (9, 9)]))
    (warning,) = messages.warnings
    assert "1 basin with no sample (at 42, 42)" in warning
    assert MODEL.between(water.working([(42, 42)]), water.working(water.sampled)).max() < 1e-12


@pytest.mark.parametrize(
    ("lines", "width", "gaps"),
    [
        ([[(50, -1), (50, 49.9)], [(50, 50.1), (50, 101)]], 0.6, [(50, 50, 0.2)]),
        ([[(50, -1), (50, 49)], [(50, 51), (50, 101)]], 0.6, []),
        ([[(50, -1), (50, 49)], [(50, 51), (50, 101)]], 2.5, [(50, 50, 2)]),
        ([[(50, 0.3), (50, 60)]], 0.6, [(50, 0.15, 0.3)]),
        ([[(50, 0), (50, 60), (80, 20)], [(20, 30), (70, 31)]], 0.6, []),
    ],
)
def test_gaps_are_found_and_corners_are_not(lines, width, gaps):
    found = narrow_gaps(among(*(tuple(line) for line in lines)), width)
    assert [(*gap.place, gap.width) for gap in found] == [pytest.approx(each) for each in gaps]


def test_the_faces_of_a_thin_wall_are_no_gap_but_block():
    thin = Polygon([[[(50, -1), (50.1, -1), (50.1, 80), (50, 80)]]])
    water = WaterCoordinates(Barriers(polygons=thin, boundary=SQUARE), POINTS)
    assert not narrow_gaps(water, 0.6)
    assert distance(water, (49.99, 30), (50.11, 30)) > 75


def test_no_closed_wall_leaks(monkeypatch):
    monkeypatch.setattr("mscale.core.barriers.mesh.OPEN_NODES", 900)
    rng = np.random.default_rng(6)
    for _ in range(60):
        turns = np.column_stack([np.linspace(-500, 500, 7), rng.uniform(30, 70, 7)])
        line = turns * [1, rng.integers(2)] + [0, 0.5]
        line = line[:, :: rng.choice([1, -1])].round(rng.integers(3))
        mesh = Mesh(Barriers([line]), np.array([-9.0, -9]), rng.uniform(90, 120, 2))
        assert mesh.basins.max() == 1


def test_the_doubts_lags_keep_within_a_basin():
    water = among(((33, -1), (33, 101)), ((66, -1), (66, 101)))
    samples = two_levels(water).take(slice(30))
    assert doubt_of(BayesianKriging().settled(samples)).distance.max() < 100
