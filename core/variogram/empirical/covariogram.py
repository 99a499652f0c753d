"""The empirical covariance in each lag."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...samples import Samples
from .lags import Lags
from .pairs import MOST_PAIRS, PairBlock, sum_over_pairs


@dataclass(frozen=True, eq=False)
class Covariogram:
    """One entry for each lag that holds a pair."""

    distance: np.ndarray
    covariance: np.ndarray
    pairs: np.ndarray
    #: The covariance of each sample with itself.
    variance: float


def covariogram(
    samples: Samples,
    lag_width: float | None = None,
    max_distance: float | None = None,
    most_pairs: int = MOST_PAIRS,
    lag_tolerance: float | None = None,
) -> Covariogram:
    """The mean product of departures from the overall mean. A trend biases it badly.

    >>> covariogram(Samples([[0, 0], [1, 0], [2, 0]], [1, 2, 6]), 1, 2).covariance.tolist()
    [-0.5, -6.0]
    """
    lags = Lags.suited_to(samples, lag_width, max_distance, lag_tolerance)
    centred = samples.with_values(samples.values - samples.values.mean())

    def tally(block: PairBlock) -> np.ndarray:
        distance = block.distance.ravel()
        products = np.outer(block.first.values, block.second.values).ravel()
        return lags.sums(lags.index(distance), distance, products)

    sums = lags.gathered(sum_over_pairs(centred, lags.max_distance, tally, most_pairs))
    pairs, distance, products = sums[:, sums[0] > 0]
    variance = float(samples.values.var())
    return Covariogram(distance / pairs, products / pairs, pairs.astype(np.int64), variance)
