"""A mixture cut down to the figures that a map needs.

A mixture takes a kilobyte for each cell, and its quantiles take longer than the kriging. So they
are worked out where the tile is, and only they come back.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..prediction import Distribution, Prediction
from .mixture import Mixture


@dataclass(frozen=True, eq=False)
class Questions(Distribution):
    """A distribution of no targets, which notes what it is asked."""

    thresholds: set[float] = field(default_factory=set)
    probabilities: set[float] = field(default_factory=set)

    @property
    def prediction(self) -> Prediction:
        none = np.empty(0)
        return Prediction(none, none, self, none, np.empty(0, dtype=bool))

    def exceedance(self, threshold: float) -> np.ndarray:
        self.thresholds.add(threshold)
        return np.empty(0)

    def quantile(self, probability: float) -> np.ndarray:
        self.probabilities.add(probability)
        return np.empty(0)

    def answered(self, found: Prediction) -> Prediction:
        """Other distributions than a mixture are small and quick, and stay whole."""
        if not isinstance(found.distribution, Mixture):
            return found
        answers = _Answers(
            {each: found.exceedance(each) for each in self.thresholds},
            {each: found.quantile(each) for each in self.probabilities},
        )
        return replace(found, distribution=answers)


@dataclass(frozen=True, eq=False)
class _Answers(Distribution):
    exceedances: dict[float, np.ndarray]
    quantiles: dict[float, np.ndarray]

    def exceedance(self, threshold: float) -> np.ndarray:
        return self.exceedances[threshold]

    def quantile(self, probability: float) -> np.ndarray:
        return self.quantiles[probability]
