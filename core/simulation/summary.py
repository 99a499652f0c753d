"""Statistics over realisations, gathered batch by batch."""

from __future__ import annotations

import numpy as np


class RunningSummary:
    """Each target's mean, variance and probability of exceeding `threshold`."""

    def __init__(self, targets: int, threshold: float | None = None) -> None:
        self.threshold = threshold
        self.count = 0
        self.mean, self._squares, self._above = np.zeros((3, targets))
        #: How many targets exceed the threshold, in each realisation.
        self.targets_above: list[int] = []

    def add(self, realisations: np.ndarray) -> None:
        for values in realisations:
            self.count += 1
            change = values - self.mean
            self.mean += change / self.count
            self._squares += change * (values - self.mean)
            if self.threshold is not None:
                is_above = values > self.threshold
                self._above += is_above
                self.targets_above.append(int(is_above.sum()))

    @property
    def variance(self) -> np.ndarray:
        return self._squares / (self.count - 1 or np.nan)

    @property
    def probability(self) -> np.ndarray:
        return np.where(np.isnan(self.mean), np.nan, self._above / self.count)
