"""Draws of the mean over a piece of ground, each under its own model."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtri

from ..kriging.spot_errors import error_covariances, layout_weights
from ..kriging.system import sample_covariances
from ..linear import LinearPredictor
from ..runtime import linalg
from ..runtime.monitor import checkpoint
from .kriging import SHARED_BIAS, AveragedPredictor, core_factor

_PAIRS = 5
_JITTER = 1e-8


class AveragedMeans:
    """Every piece of ground gets the same random numbers, so none depends on the others."""

    def __init__(self, predictor: AveragedPredictor, seed: int) -> None:
        self._members, self._seed = predictor.members, seed
        self._bias = SHARED_BIAS * core_factor(predictor.posterior.samples)
        each = len(self._members[0].draws.warps)
        steps = np.random.default_rng(seed).permutation(each * len(self._members))
        chi_squares = chdtri(predictor.posterior.freedom, (steps + 0.5) / len(steps))
        self._sills = [
            member.draws.squares / own
            for member, own in zip(self._members, chi_squares.reshape(-1, each))
        ]
        self._warps = [
            [warp.averaged_over(m.draws.model.nugget * s) for warp, s in zip(m.draws.warps, sills)]
            for m, sills in zip(self._members, self._sills)
        ]
        self._scores = [member.scores(range(each)) for member in self._members]

    def draws(self, points: np.ndarray, shares: np.ndarray) -> np.ndarray | None:
        """Of the sum of `shares` times the values round `points`. None if some has no estimate."""
        found = []
        for number, member in enumerate(self._members):
            checkpoint()
            kriged = _kriged(member.kriging, points, self._scores[number], self._bias)
            if kriged is None:
                return None
            estimates, root = kriged
            rng, warps = np.random.default_rng([self._seed, number]), self._warps[number]
            errors = linalg.matmul(root, rng.standard_normal((len(points), len(warps) * _PAIRS)))
            errors = errors.T.reshape(len(warps), _PAIRS, -1)
            for warp, sill, centre, own in zip(warps, self._sills[number], estimates.T, errors):
                found.append(warp.inverse(centre + np.sqrt(sill) * np.vstack([own, -own])) @ shares)
        return np.concatenate(found)


def _kriged(
    kriging: LinearPredictor, points: np.ndarray, scores: np.ndarray, shared: float
) -> tuple[np.ndarray, np.ndarray] | None:
    """The estimates from each column of `scores`, and a root of their errors' covariances."""
    model, layout = kriging.model, kriging.layout
    sparse = layout_weights(kriging, points)
    used = np.unique(sparse.indices)
    weights = sparse[:, used].toarray()
    if not np.allclose(weights.sum(axis=1), 1, atol=1e-4):
        return None
    points, places = points - layout.origin, layout.coordinates[used]
    among_samples = sample_covariances(model, places, model.nugget + model.error)
    errors = error_covariances(model, points, places, weights, among_samples)
    errors += _JITTER * np.eye(len(points))
    bias = shared * np.sqrt(np.maximum(np.diag(errors), 0.0))
    errors += np.outer(bias, bias)
    return linalg.matmul(weights, scores[used]), linalg.cholesky(errors)
