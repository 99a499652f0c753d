"""How far the histogram of the estimates is from that of the truth."""

from __future__ import annotations

import math
from typing import Any

import numpy as np


def anderson_darling(estimates: Any, reference: Any) -> float:
    """The two-sample A² (Scholz and Stephens 1987, eq. 6). Values that are not finite are ignored.

    It is 0 for equal histograms and grows with the number of values. Estimates are not
    independent draws, so it ranks methods and is no test of significance.

    >>> anderson_darling([1, 2, 3], [3, 2, 1]), round(anderson_darling([1, 2], [3, 4]), 3)
    (0.0, 1.667)
    """
    first, second = (_ordered(values) for values in (estimates, reference))
    if not (len(first) and len(second)):
        return math.nan
    total = len(first) + len(second)
    levels, ties = np.unique(np.r_[first, second], return_counts=True)
    pooled = np.cumsum(ties)[:-1] / total
    below = [np.searchsorted(each, levels[:-1], "right") / len(each) for each in (first, second)]
    terms = ties[:-1] * (below[0] - below[1]) ** 2 / (pooled * (1 - pooled))
    return float(terms.sum() * len(first) * len(second) / total**2)


def _ordered(values: Any) -> np.ndarray:
    values = np.asarray(values, dtype=float).ravel()
    return np.sort(values[np.isfinite(values)])
