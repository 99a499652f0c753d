import numpy as np
import pytest

from mscale.core import InputError, LimitError, assess, contaminated_volume
from testkit.data import meuse


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"method": "simple"}, InputError, "auto, ordinary, mscale, constrained"),
        ({"transform": "root"}, InputError, "'root' is not a transform"),
        ({"likelihood": 50}, InputError, "is 50"),
        ({"cell_size": 0.5}, LimitError, "25,000,000"),
        ({"realizations": 0}, LimitError, "0 realisations"),
        ({"threshold": np.nan}, InputError, "finite"),
    ],
)
def test_a_wrong_argument_is_named(arguments, error, cause):
    with pytest.raises(error, match=cause):
        assess(meuse(), **{"threshold": 500, "cell_size": 200, **arguments})


@pytest.mark.parametrize(
    ("levels", "edges"),
    [([0.2, 1, 3], [0, 0.6, 2, 4]), ([9, 8, 6], [9.5, 8.5, 7, 5])],
    ids=["depths", "heights"],
)
def test_a_volume_by_hand(levels, edges):
    probability = np.array([[[0.9], [0.1]], [[0.6], [np.nan]], [[0.2], [0.5]]])
    found, (top, middle, low) = (
        contaminated_volume(probability, levels, [2, 3]),
        abs(np.diff(edges)),
    )
    assert found.edges == pytest.approx(edges)
    assert found.volume == pytest.approx(2 * (top + middle) + 3 * low)
    assert found.expected_volume == pytest.approx(2.1 * top + 1.2 * middle + 1.9 * low)
    assert found.bottom.ravel() == pytest.approx(edges[2:])
    assert found.open_cells == 1


@pytest.mark.parametrize("levels", [[1], [1, 2], [1, 3, 2]])
def test_levels_must_match_the_maps_and_be_in_order(levels):
    with pytest.raises(InputError, match="level"):
        contaminated_volume(np.zeros((3, 2, 2)), levels, 1)
