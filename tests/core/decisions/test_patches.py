import numpy as np
import pytest

from mscale.core import Grid, Samples
from mscale.core.decisions.approach import choose_approach
from mscale.core.decisions.exceeding import sample_statuses
from mscale.core.decisions.patches import Patch, describe_patches, number_patches

GRID = Grid(100.0, 30.0, 10.0, 4, 3)
CHANCE = np.array([[0.6, 0.1, 0.5, 1.0], [0.2, 0.9, 0.4, 0.9], [np.nan, 0.7, 0.0, 0.0]])


def test_patches_worked_by_hand():
    rows = [
        (125, 25, 7, False),
        (135, 25, 99, True),
        # On the edge of the first patch, and on the corner between it and the second.
        (135, 10, 8, False),
        (120, 20, 3, False),
        (115, 5, 50, True),
        (125, 5, 500, False),
        (900, 5, 600, False),
    ]
    table = np.array(rows, dtype=float)
    samples = Samples(table[:, :2], table[:, 2], table[:, 3] > 0)
    numbers = number_patches(CHANCE, 0.5)
    assert numbers.tolist() == [[3, 0, 1, 1], [0, 2, 0, 1], [0, 2, 0, 0]]
    assert describe_patches(numbers, CHANCE, GRID, samples) == [
        Patch(1, 300, pytest.approx(0.8), 4, 2, 8),
        Patch(2, 200, pytest.approx(0.8), 1, None, None),
        Patch(3, 100, 0.6, 0, None, None),
    ]
    assert describe_patches(0 * numbers, CHANCE, GRID, samples) == []


def test_a_value_or_limit_at_the_action_level_is_not_above_it():
    samples = Samples(np.arange(8.0).reshape(4, 2), [5, 5.1, 5, 5.1], [False, False, True, True])
    expected = ["below", "exceeding", "not detected", "not detected, limit above"]
    assert sample_statuses(samples, 5).tolist() == expected


@pytest.mark.parametrize(("uncertainty", "is_advised"), [("auto", False), ("single-model", True)])
def test_averaging_is_not_advised_after_it_proved_impossible(messages, uncertainty, is_advised):
    points = np.random.default_rng(0).random((20, 2))
    values = points[:, 0] if is_advised else points[:, 0].round()
    choose_approach(Samples(points, values), 0.5, uncertainty=uncertainty)
    said = " ".join(messages.warnings)
    assert ("UNCERTAINTY=averaged" in said) == is_advised
    assert ("only 2 different values" in said) != is_advised
