"""A large map gives each thread whole windows."""

import threading

import numpy as np
import pytest

from mscale.core import Grid, Log, OrdinaryKriging, Transformed, Variogram, monitoring
from mscale.core.geometry.map_area import MapArea
from mscale.core.geometry.support import POINT
from mscale.core.mapping import map_tiles
from testkit.data import meuse

KRIGING = OrdinaryKriging(Variogram.parse("nugget(0.05) + spherical(sill=0.6, range=900)"), 8)
AREA = MapArea(Grid.covering((178_600, 331_000, 181_400, 331_040), 4))


def at_two_depths(centres):
    return np.vstack([centres, centres + 1])


@pytest.mark.parametrize(
    ("estimator", "place", "is_threaded"),
    [
        (KRIGING, np.asarray, True),
        (Transformed(KRIGING, Log()), np.asarray, True),
        (KRIGING, at_two_depths, False),
    ],
)
def test_many_windows_run_at_once_to_the_same_map(
    estimator, place, is_threaded, messages, monkeypatch
):
    predictor, threads = estimator.fit(meuse()), set()

    def watched(centres):
        threads.add(threading.current_thread())
        return place(centres)

    with monitoring(messages, threads=2):
        in_turn = list(map_tiles(predictor, AREA, POINT, watched))
        assert len(threads) == 1
        monkeypatch.setattr("mscale.core.mapping._MANY_WINDOWS", len(in_turn))
        at_once = list(map_tiles(predictor, AREA, POINT, watched))
    assert (len(threads) > 1) == is_threaded
    assert [tile.window for tile in at_once] == AREA.grid.windows()
    for first, second in zip(in_turn, at_once):
        np.testing.assert_array_equal(first.prediction.estimate, second.prediction.estimate)
