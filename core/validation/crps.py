"""A proper score for a whole distribution, in the data's units."""

from __future__ import annotations

import numpy as np

from ..prediction import Distribution
from ..runtime.monitor import checkpoint

_LEVELS = (np.arange(20) + 0.5) / 20


def crps(distribution: Distribution, values: np.ndarray) -> np.ndarray:
    """Each value's continuous ranked probability score: twice the mean of its quantile losses.

    Twenty quantiles stand for the integral, and the score stays proper. It is the absolute error
    of a distribution without spread, and it can be compared between transforms.
    """
    total = np.zeros(len(values))
    for level in _LEVELS.tolist():
        checkpoint()
        gap = values - distribution.quantile(level)
        total += gap * (level - (gap < 0))
    return 2 * total / len(_LEVELS)
