import numpy as np
import pytest

from mscale.core import Direction, InputError, Samples, directional_variograms, empirical_variogram
from testkit.data import log_meuse
from testkit.gstat import gstat


def assert_as_gstat(found, case):
    for column in ("pairs", "distance", "semivariance"):
        expected = gstat("exploring")[f"{case}.{column}"]
        np.testing.assert_allclose(getattr(found, column), expected, rtol=1e-9)


@pytest.mark.parametrize(("case", "direction"), [("robust", None), ("robust30", Direction(30, 20))])
def test_cressie_hawkins_agrees_with_gstat(case, direction):
    found = empirical_variogram(log_meuse(), estimator="cressie-hawkins", direction=direction)
    assert_as_gstat(found, case)
    assert found.direction == direction


def test_directions_agree_with_gstat():
    directions = [Direction(210, 20), Direction(120, 20), None]
    along, across, every = directional_variograms(log_meuse(), directions)
    assert_as_gstat(along, "azimuth30")
    assert_as_gstat(across, "azimuth120")
    np.testing.assert_allclose(every.semivariance, empirical_variogram(log_meuse()).semivariance)


def test_a_dipping_direction_agrees_with_gstat():
    heights = 300 * np.sin(np.arange(1, 156))
    samples = Samples(np.column_stack([log_meuse().coordinates, heights]), log_meuse().values)
    direction = Direction(30, 25, dip=20, dip_tolerance=15)
    assert_as_gstat(empirical_variogram(samples, 150, 1500, direction=direction), "dipping")


def test_bandwidth_keeps_the_pairs_of_a_grids_own_and_next_columns():
    grid = Samples(np.indices((20, 20)).reshape(2, -1).T, np.arange(400))
    narrow, wide = directional_variograms(grid, [Direction(0, 45, b) for b in (0.5, 1)], 50, 50)
    assert narrow.pairs.tolist() == [20 * 190]
    assert wide.pairs.tolist() == [20 * 190 + 19 * 380]


def test_the_vertical_ignores_the_azimuth():
    leaning = Samples([[0, 0, 0], [0.1, 0, 1], [5, 5, 0]], [1, 3, 9])
    found = empirical_variogram(leaning, 10, 10, direction=Direction(0, dip=90))
    assert found.semivariance.tolist() == [2.0]


def test_a_direction_without_pairs_is_empty():
    line = Samples([[0, 0], [1, 0], [2, 0]], [1, 3, 7])
    assert len(empirical_variogram(line, 1, 2, direction=Direction(0))) == 0


@pytest.mark.parametrize(
    "wrong", [{"tolerance": 0}, {"tolerance": 91}, {"bandwidth": 0}, {"dip": 5}]
)
def test_impossible_directions_are_refused(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        empirical_variogram(log_meuse(), direction=Direction(0, **wrong))
