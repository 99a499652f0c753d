"""The empirical semivariogram."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError, LimitError
from ..samples import Samples
from .pairs import MOST_PAIRS, PairBlock, sum_over_pairs

DEFAULT_LAGS = 15
MOST_LAGS = 1000
#: Journel and Huijbregts' least count for a lag that can be trusted.
RELIABLE_PAIRS = 30
# A pair on a lag's upper edge belongs to that lag, whatever rounding did to its distance.
_EDGE_SLACK = 1e-7


@dataclass(frozen=True)
class Lags:
    """Distance classes (0, w], (w, 2w], ... up to `max_distance`. Replicates join the first."""

    width: float
    max_distance: float

    @staticmethod
    def suited_to(
        samples: Samples, width: float | None = None, max_distance: float | None = None
    ) -> Lags:
        """Fill in what is not given as gstat does: 15 lags to a third of the diagonal."""
        if samples.diagonal == 0:
            raise InputError("All samples lie at one place. A variogram needs them spread out.")
        if max_distance is None:
            max_distance = samples.diagonal / 3
        return Lags(max_distance / DEFAULT_LAGS if width is None else width, max_distance)

    def __post_init__(self) -> None:
        if not (0 < self.width < math.inf and 0 < self.max_distance < math.inf):
            raise InputError("The lag width and the largest distance must both be above zero.")
        if self.max_distance / self.width > MOST_LAGS + _EDGE_SLACK:
            raise LimitError(
                f"A lag width of {self.width:g} gives more than {MOST_LAGS} lags. Use "
                f"{self.max_distance / DEFAULT_LAGS:.3g} or so, or leave the width unset."
            )

    @property
    def count(self) -> int:
        return max(1, math.ceil(self.max_distance / self.width - _EDGE_SLACK))

    def index(self, distance: np.ndarray) -> np.ndarray:
        """The lag of each distance, or `count` beyond the last."""
        position = distance * (1.0 / self.width)
        position -= _EDGE_SLACK
        np.putmask(position, position >= self.max_distance / self.width, self.count)
        return position.astype(np.intp)


@dataclass(frozen=True, eq=False)
class EmpiricalVariogram:
    """One entry for each lag that holds a pair."""

    lags: Lags
    distance: np.ndarray
    semivariance: np.ndarray
    pairs: np.ndarray

    def __len__(self) -> int:
        return len(self.pairs)


def empirical_variogram(
    samples: Samples,
    lag_width: float | None = None,
    max_distance: float | None = None,
    most_pairs: int = MOST_PAIRS,
) -> EmpiricalVariogram:
    """Half the mean squared difference in each lag (Waller and Gotway 2004, eq. 8.8).

    >>> line = Samples([[0, 0], [1, 0], [2, 0]], [1, 3, 7])
    >>> empirical_variogram(line, 1, 2).semivariance.tolist()
    [5.0, 18.0]
    """
    lags = Lags.suited_to(samples, lag_width, max_distance)

    def tally(block: PairBlock) -> np.ndarray:
        index = lags.index(block.distance).ravel()
        columns = (None, block.distance.ravel(), np.square(block.difference).ravel())
        return np.array([np.bincount(index, c, lags.count + 1)[: lags.count] for c in columns])

    sums = sum_over_pairs(samples, lags.max_distance, tally, most_pairs)
    pairs, distance, squares = sums[:, sums[0] > 0]
    return EmpiricalVariogram(lags, distance / pairs, squares / pairs / 2, pairs.astype(np.int64))
