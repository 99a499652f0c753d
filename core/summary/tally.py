"""The range of a map or a column, and how much of it is above a level, gathered part by part."""

from __future__ import annotations

import math

import numpy as np


class Tally:
    """Missing values do not count."""

    def __init__(self, level: float | None = None) -> None:
        self.level = level
        self.count = self.above = 0
        self.lowest = self.highest = math.nan
        self._sum = 0.0

    def add(self, values: np.ndarray) -> Tally:
        known = values[np.isfinite(values)]
        self.count += known.size
        self._sum += float(known.sum())
        self.lowest = float(np.fmin.reduce(known, initial=self.lowest))
        self.highest = float(np.fmax.reduce(known, initial=self.highest))
        if self.level is not None:
            self.above += int(np.count_nonzero(known > self.level))
        return self

    @property
    def mean(self) -> float:
        return self._sum / (self.count or math.nan)

    @property
    def share_above(self) -> float:
        return self.above / (self.count or math.nan)
