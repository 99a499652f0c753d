"""Coordinates that follow a river (Li 2008, section 5.1)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import cKDTree

from ..errors import InputError
from .banks import Banks
from .polygons import Polygon

_STATIONS = 20_000
_STATIONS_FOR_A_WIDTH = 5


class StreamCoordinates:
    """Coordinates that follow a river (Li 2008, section 5.1).

    x is the distance to the right of `centre_line` (rows of x, y), and y the distance along it, so
    azimuth 0 runs along the stream. `rounding` is the length over which corners are rounded: at a
    sharp corner, the distance along would jump on the inner side and stall on the outer. A line of
    no length raises `InputError`.

    With `water`, x is scaled by the local width: the left bank lies at minus the mean half-width,
    and the right at plus that, wherever between them the line runs. Islands count as water, and a
    bank is bridged where a side arm opens.
    """

    def __init__(
        self, centre_line: ArrayLike, rounding: float = 0.0, water: Polygon | None = None
    ) -> None:
        vertices = np.asarray(centre_line, dtype=float).reshape(-1, 2)
        along = _distances_along(vertices)
        if len(vertices) < 2 or not 0 < along[-1] < np.inf:
            raise InputError("The centre line has no length. Give a line of two points or more.")
        even, step = np.linspace(0, along[-1], _STATIONS, retstep=True)
        line = np.column_stack([np.interp(even, along, axis) for axis in vertices.T])
        if rounding > 0:
            spread = min(rounding / step, _STATIONS / 20)
            margin = int(4 * spread) + 1
            line = np.pad(line, ((margin, margin), (0, 0)), "reflect", reflect_type="odd")
            line = gaussian_filter1d(line, spread, axis=0)[margin:-margin]
        tangents = np.gradient(line, axis=0)
        self._tangents = tangents / np.maximum(np.hypot(*tangents.T), 1e-300)[:, None]
        self._rights = self._tangents[:, ::-1] * [1, -1]
        self._line, self._along, self._tree = line, _distances_along(line), cKDTree(line)
        #: With `water`, where its banks were found.
        self.banks: Banks | None = None
        if water is not None:
            some = slice(None, None, _STATIONS_FOR_A_WIDTH)
            self.banks = Banks.of(water, line[some], self._rights[some], self._along[some])

    @property
    def length(self) -> float:
        """The length of the centre line, after rounding."""
        return float(self._along[-1])

    def to_stream(self, points: np.ndarray) -> np.ndarray:
        """Rows of map x, y as rows of across, along. Beyond its ends, the line runs on straight."""
        station = self._tree.query(points)[1]
        offsets = points - self._line[station]
        across = np.sum(offsets * self._rights[station], axis=1)
        along = self._along[station] + np.sum(offsets * self._tangents[station], axis=1)
        if self.banks:
            middle, stretch = self.banks.middle_and_stretch(along)
            across = (across - middle) / stretch
        return np.column_stack([across, along])

    def to_map(self, points: np.ndarray) -> np.ndarray:
        """Rows of across, along as rows of map x, y."""
        station = np.searchsorted((self._along[1:] + self._along[:-1]) / 2, points[:, 1])
        ahead = (points[:, 1] - self._along[station])[:, None] * self._tangents[station]
        across = points[:, 0]
        if self.banks:
            middle, stretch = self.banks.middle_and_stretch(points[:, 1])
            across = middle + across * stretch
        return self._line[station] + ahead + across[:, None] * self._rights[station]


def _distances_along(line: np.ndarray) -> np.ndarray:
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])
