"""A whole distribution from the probabilities of exceeding a few thresholds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..prediction import Distribution, require_probability, require_threshold


def in_order(probabilities: np.ndarray) -> np.ndarray:
    """Exceedance probabilities (thresholds by targets) within [0, 1], falling with the threshold.

    After clipping, it is the mean of an upward and a downward pass that each keep the order.

    >>> in_order(np.array([1.1, 0.25, 0.75, -0.1])).tolist()
    [1.0, 0.5, 0.5, 0.0]
    """
    clipped = np.clip(probabilities, 0.0, 1.0)
    return (np.minimum.accumulate(clipped) + np.maximum.accumulate(clipped[::-1])[::-1]) / 2


class Classes:
    """The weighted samples between each threshold and the next; class k ends at threshold k.

    A class without samples is stood for by its middle.
    """

    def __init__(self, thresholds: np.ndarray, values: np.ndarray, weights: np.ndarray) -> None:
        self.thresholds = thresholds
        edges = np.r_[thresholds[0], thresholds, thresholds[-1]]
        self.values, self.cumulative = [], []
        order = np.argsort(values, kind="stable")
        cuts = np.searchsorted(values[order], thresholds, side="right")
        moments = []
        for number, rows in enumerate(np.split(order, cuts)):
            members = values[rows] if len(rows) else edges[number : number + 2].mean(keepdims=True)
            shares = weights[rows] / weights[rows].sum() if len(rows) else np.ones(1)
            mean = members[0] + shares @ (members - members[0])
            moments.append((mean, shares @ (members - mean) ** 2))
            self.values.append(members)
            self.cumulative.append(np.r_[0.0, np.cumsum(shares)[:-1], 1.0])
        self.means, self.variances = np.transpose(moments)


@dataclass(frozen=True, eq=False)
class IndicatorDistribution(Distribution):
    """Kriging gives each class its probability; within a class, values fall as the samples do."""

    classes: Classes
    #: Of exceeding each threshold (rows, ascending) at each target (columns).
    probabilities: np.ndarray
    #: The largest change that order relations made to each target's probabilities.
    correction: np.ndarray
    #: The kriging standard error of each probability, as an estimate of the indicator's 0 or 1.
    standard_errors: np.ndarray

    @property
    def corrections(self) -> np.ndarray:
        """Those that are more than rounding."""
        return self.correction[self.correction > 1e-9]

    @property
    def _bounds(self) -> np.ndarray:
        """The probability of exceeding each class's lower end, and then the last one's upper."""
        return np.pad(self.probabilities, ((1, 1), (0, 0)), constant_values=((1, 0), (0, 0)))

    def moments(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean, which is the E-type estimate, and the conditional variance."""
        shares = -np.diff(self._bounds, axis=0)
        mean = self.classes.means @ shares
        squares = self.classes.variances[:, None] + (self.classes.means[:, None] - mean) ** 2
        return mean, np.einsum("kb,kb->b", shares, squares)

    def exceedance(self, threshold: float) -> np.ndarray:
        require_threshold(threshold)
        number = int(np.searchsorted(self.classes.thresholds, threshold))
        members = np.searchsorted(self.classes.values[number], threshold, side="right")
        above = 1.0 - self.classes.cumulative[number][members]
        lower, upper = self._bounds[number : number + 2]
        return upper + above * (lower - upper)

    def quantile(self, probability: float) -> np.ndarray:
        require_probability(probability)
        below = 1.0 - self._bounds
        result = np.full(below.shape[1], np.nan)
        for number, values in enumerate(self.classes.values):
            start, end = below[number : number + 2]
            here = (start < probability) & (probability <= end)
            share = (probability - start[here]) / (end - start)[here]
            result[here] = values[np.searchsorted(self.classes.cumulative[number][1:-1], share)]
        return result
