"""The classes of distance into which pairs of samples are sorted."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...errors import InputError, LimitError
from ...samples import Samples

DEFAULT_LAGS = 15
MOST_LAGS = 1000
MOST_TOLERANCE_IN_WIDTHS = 2
# A pair on a lag's upper edge belongs to that lag, whatever rounding did to its distance.
_EDGE_SLACK = 1e-7


@dataclass(frozen=True)
class Lags:
    """Distance classes (0, w], (w, 2w], ... up to `max_distance`. Replicates join the first.

    With a `tolerance` t they are (kw - t, kw + t] for k = 0, 1, ... (Waller and Gotway 2004,
    section 8.2.3), which may overlap or leave gaps. So pairs are first sorted into bins, which do
    neither, and each lag is `gathered` from its bins. Without a tolerance, a bin is a lag.
    """

    width: float
    max_distance: float
    tolerance: float | None = None

    @staticmethod
    def suited_to(
        samples: Samples,
        width: float | None = None,
        max_distance: float | None = None,
        tolerance: float | None = None,
    ) -> Lags:
        """Fill in what is not given as gstat does: 15 lags to a third of the diagonal."""
        if samples.diagonal == 0:
            raise InputError("All samples lie at one place. A variogram needs them spread out.")
        if max_distance is None:
            max_distance = samples.diagonal / 3
        return Lags(
            max_distance / DEFAULT_LAGS if width is None else width, max_distance, tolerance
        )

    def __post_init__(self) -> None:
        if not (0 < self.width < math.inf and 0 < self.max_distance < math.inf):
            raise InputError("The lag width and the largest distance must both be above zero.")
        if self.max_distance / self.width > MOST_LAGS + _EDGE_SLACK:
            raise LimitError(
                f"A lag width of {self.width:g} gives more than {MOST_LAGS} lags. Use "
                f"{self.max_distance / DEFAULT_LAGS:.3g} or so, or leave the width unset."
            )
        most = MOST_TOLERANCE_IN_WIDTHS * self.width
        if self.tolerance is not None and not 0 < self.tolerance <= most:
            raise InputError(
                f"The lag tolerance is {self.tolerance:g}; it must be above zero and at most "
                f"{most:g}, twice the lag width. With {self.width / 2:g}, the lags just meet."
            )

    @cached_property
    def _limits(self) -> np.ndarray:
        """Where each centred lag starts and ends, in widths. Rounding makes shared edges equal."""
        last, half = self.max_distance / self.width, (self.tolerance or 0.0) / self.width
        centres = np.arange(math.floor(last + _EDGE_SLACK) + 1)
        return np.round(np.clip([centres - half, centres + half], 0.0, last), 9)

    @cached_property
    def _ends(self) -> np.ndarray:
        """Of the bins, in widths."""
        last = self.max_distance / self.width
        if self.tolerance is None:
            return np.minimum(np.arange(1, max(1, math.ceil(last - _EDGE_SLACK)) + 1), last)
        return np.unique([*self._limits[self._limits > 0], self._limits.max()])

    @property
    def count(self) -> int:
        """Of the bins."""
        return len(self._ends)

    @property
    def edges(self) -> np.ndarray:
        """The distance at which each bin has just ended."""
        return (self._ends + _EDGE_SLACK) * self.width

    def index(self, distance: np.ndarray) -> np.ndarray:
        """The bin of each distance, or `count` beyond the last."""
        if self.tolerance is not None:
            return np.searchsorted(self.edges, distance, side="right")
        position = distance * (1.0 / self.width)
        position -= _EDGE_SLACK
        np.putmask(position, position >= self.max_distance / self.width, self.count)
        return position.astype(np.intp)

    def sums(self, index: np.ndarray, *columns: np.ndarray) -> np.ndarray:
        """For each bin, the count of pairs and then the sum of each column."""
        size = self.count
        return np.array([np.bincount(index, c, size + 1)[:size] for c in (None, *columns)], float)

    @property
    def members(self) -> np.ndarray:
        """Whether each bin (rows) is part of each lag (columns)."""
        if self.tolerance is None:
            return np.eye(self.count, dtype=bool)
        ends = self._ends[:, None]
        return (self._limits[0] < ends) & (ends <= self._limits[1])

    def gathered(self, sums: np.ndarray) -> np.ndarray:
        """The bins' `sums`, added up for each lag."""
        return sums if self.tolerance is None else sums @ self.members
