"""A growing set of variograms, drawn ever nearer to where the posterior lies.

This is adaptive multiple importance sampling (Cornuet et al. 2012): each member is weighted as a
draw from the mixture of all the proposals so far.
"""

from __future__ import annotations

import numpy as np
from scipy.special import logsumexp, ndtri

from ..runtime import linalg
from ..runtime.monitor import checkpoint
from .correlations import CorrelationPrior
from .evidence import Evidence

_ROUND = 100
_WIDENING = 1.25
# A proposal is fitted to at least this many members, by flattening their weights if need be.
_FEWEST_FITTED = 20
_NEGLIGIBLE = 1e-7


def effective_count(weights: np.ndarray) -> float:
    return float(weights.sum() ** 2 / np.sum(weights**2))


class Library:
    def __init__(
        self, prior: CorrelationPrior, evidence: Evidence, rng: np.random.Generator
    ) -> None:
        self._prior, self._evidence, self._rng = prior, evidence, rng
        size = evidence.ramps + evidence.hidden
        self._proposals: list[tuple[np.ndarray, np.ndarray]] = []
        self.parameters = np.empty((0, prior.parameters))
        #: Each member's Q.
        self.forms = np.empty((0, size, size))
        self._log_factors = np.empty(0)
        self._add(np.zeros(prior.parameters), np.eye(prior.parameters))

    def scores(self, coefficients: np.ndarray) -> np.ndarray:
        """The log weight of each member (columns) for each set of scores (rows)."""
        products = coefficients[:, :, None] * coefficients[:, None, :]
        squares = linalg.matmul(
            products.reshape(len(products), -1), self.forms.reshape(len(self.forms), -1).T
        )
        return self._log_weights - self._evidence.freedom / 2 * np.log(np.maximum(squares, 1e-300))

    def grow(self, weights: np.ndarray) -> None:
        """Drop the members that these posterior weights rule out, and draw more like the rest."""
        flattened = next(
            (
                w
                for w in (weights**0.8**step for step in range(40))
                if effective_count(w) >= _FEWEST_FITTED
            ),
            np.ones(len(weights)),
        )
        mean = np.average(self.parameters, 0, flattened)
        spread = np.cov(self.parameters.T, aweights=flattened)
        # Few members underrate some direction, so a little of the widest is added to each.
        spread = _WIDENING * (0.9 * spread + 0.1 * np.diag(np.diag(spread))) + 1e-4 * np.eye(
            len(mean)
        )
        kept = flattened > _NEGLIGIBLE * flattened.max()
        self.parameters, self.forms = self.parameters[kept], self.forms[kept]
        self._log_factors = self._log_factors[kept]
        self._add(mean, np.linalg.cholesky(spread))

    def _add(self, mean: np.ndarray, root: np.ndarray) -> None:
        ranks = self._rng.random((_ROUND, len(mean))).argsort(axis=0)
        drawn = mean + ndtri((ranks + self._rng.random(ranks.shape)) / _ROUND) @ root.T
        forms, factors = [], []
        for row in drawn:
            checkpoint()
            form, factor = self._evidence.under(self._prior.model(row))
            forms.append(form)
            factors.append(factor)
        self._proposals.append((mean, root))
        self.parameters = np.vstack([self.parameters, drawn])
        self.forms = np.concatenate([self.forms, forms])
        self._log_factors = np.concatenate([self._log_factors, factors])
        proposed = logsumexp(
            [_log_density(self.parameters, *each) for each in self._proposals], axis=0
        )
        self._log_weights = (
            self._log_factors + _log_density(self.parameters, *self._proposals[0]) - proposed
        )


def _log_density(points: np.ndarray, mean: np.ndarray, root: np.ndarray) -> np.ndarray:
    whitened = np.linalg.solve(root, (points - mean).T)
    return -np.sum(whitened**2, axis=0) / 2 - np.log(np.diag(root)).sum()
