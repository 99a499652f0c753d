"""The moments and quartiles of a set of values."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Shape:
    """Skewness and kurtosis are moment ratios: 0 and 3 for a normal law, NaN for equal values."""

    mean: float
    sd: float
    skewness: float
    kurtosis: float
    minimum: float
    lower_quartile: float
    median: float
    upper_quartile: float
    maximum: float

    @staticmethod
    def of(values: np.ndarray) -> Shape:
        """
        >>> round(Shape.of(np.array([0.0, 0, 0, 4])).skewness ** 2, 6)
        1.333333
        """
        quartiles = np.quantile(values, [0, 0.25, 0.5, 0.75, 1]).tolist()
        if np.ptp(values) == 0:
            return Shape(float(values[0]), 0.0, math.nan, math.nan, *quartiles)
        scores = (values - values.mean()) / values.std()
        moments = values.mean(), values.std(ddof=1), np.mean(scores**3), np.mean(scores**4)
        return Shape(*map(float, moments), *quartiles)
