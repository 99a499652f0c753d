"""The values' distribution as a whole, where some are known only to lie below a limit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtr, ndtri

from ..errors import InputError
from ..geometry.nearest import neighbours_of
from ..samples import Samples

_NEIGHBOURS = 6
_TINY = 1e-300


@dataclass(frozen=True)
class Marginal:
    """A normal distribution fitted by censored likelihood: to the logarithms, if the floor is 0."""

    mean: float
    deviation: float
    of_logs: bool

    @staticmethod
    def of(samples: Samples) -> Marginal:
        if np.count_nonzero(~samples.censored) < 2:
            raise InputError(
                "Fewer than two samples are above their detection limits, so nothing shows how far "
                "below them the rest lie. Set NON_DETECTS to half or whole to map the detection "
                "limits."
            )
        of_logs = samples.floor == 0 and bool(samples.values.min() > 0)
        values = np.log(samples.values) if of_logs else samples.values
        middle, unit = values.mean(), values.std() or abs(values.mean()) or 1.0
        known, limits = (
            np.sort(values[rows] - middle) / unit for rows in (~samples.censored, samples.censored)
        )

        def misfit(point: np.ndarray) -> float:
            below = log_ndtr((limits - point[0]) / np.exp(point[1])).sum()
            squares = np.sum((known - point[0]) ** 2) / np.exp(2 * point[1])
            return (squares / 2 + len(known) * point[1] - below) / len(values)

        mean, spread = minimize(misfit, [0.0, 0.0], bounds=[(-20, 5), (-3, 3)], tol=1e-12).x.round(
            5
        )
        return Marginal(middle + unit * mean, unit * np.exp(spread), of_logs)

    def share_below(self, values: np.ndarray | float) -> np.ndarray:
        scaled = np.log(np.maximum(values, _TINY)) if self.of_logs else np.asarray(values)
        return ndtr((scaled - self.mean) / self.deviation)

    def quantile(self, shares: np.ndarray) -> np.ndarray:
        scaled = self.mean + self.deviation * ndtri(np.maximum(shares, _TINY))
        return np.exp(scaled) if self.of_logs else scaled


def filled_in(samples: Samples) -> Samples:
    """With each non-detect at a plausible value below its limit, for histograms and first guesses.

    Together they follow the fitted distribution, and those among the lowest neighbours lie lowest.
    """
    if not samples.censored.any():
        return samples
    order = samples.canonical_order()
    ordered, marginal = samples.take(order), Marginal.of(samples)
    hidden, below = np.flatnonzero(ordered.censored), marginal.share_below(ordered.values)
    # A fixed shift settles equal distances, and a fixed shuffle equal neighbourhoods.
    random = np.random.default_rng(0)
    near = neighbours_of(ordered, hidden, _NEIGHBOURS, random)
    around = np.where(ordered.censored, below / 2, below)[near].mean(axis=1).round(9)
    rank = np.argsort(np.lexsort((random.permutation(len(hidden)), around)))
    filled = marginal.quantile(below[hidden] * (rank + 0.5) / len(hidden))
    values = samples.values.copy()
    values[order[hidden]] = np.minimum(filled, ordered.values[hidden])
    return Samples(samples.coordinates, values, None, samples.floor, samples.supports)


def chance_above(samples: Samples, threshold: float) -> np.ndarray:
    """1 or 0, but for a non-detect whose limit is above the threshold, its chance of being so."""
    chance = (samples.values > threshold).astype(float)
    open_question = samples.censored & (samples.values > threshold)
    if open_question.any():
        marginal = Marginal.of(samples)
        below_limit = np.maximum(marginal.share_below(samples.values[open_question]), _TINY)
        chance[open_question] = 1 - marginal.share_below(threshold) / below_limit
    return chance
