"""Keep smooth models from turning small differences between close samples into wild values."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..runtime import linalg
from ..runtime.monitor import warn
from ..samples import Samples
from .model import Variogram

_MOST_SAMPLES = 500
_ILL_CONDITIONED = 1e-3
_SINGULAR = 1e-10
# An error beyond the sill would drown the model that the user chose.
_NOISE_SHARES = 10.0 ** np.arange(-9, 0.1, 0.5)
# Twice the gain in log-likelihood before a user's model is changed.
_STRONG_EVIDENCE = 10.0


class NoiseProfile:
    """How well the closest samples support a model as its noise varies, whatever its scale."""

    def __init__(self, model: Variogram, samples: Samples) -> None:
        close = _closest_samples(samples.take(samples.canonical_order()))
        points = close.coordinates - close.coordinates[0]
        eigenvalues, vectors = linalg.eigh(model.between(points, points) / model.structured_sill)
        self._eigenvalues = np.maximum(eigenvalues, 0.0)
        self._ones = vectors.sum(axis=0)
        self._values = vectors.T @ (close.values - close.values.mean())
        self.smallest_eigenvalue = float(self._eigenvalues[0])

    def deviance(self, noise_share: float) -> float:
        """Minus twice the restricted log-likelihood, less a constant."""
        precision = 1.0 / (self._eigenvalues + noise_share)
        information = precision @ self._ones**2
        mean = precision @ (self._ones * self._values) / information
        squares = max(precision @ (self._values - mean * self._ones) ** 2, 1e-300)
        freedom = len(precision) - 1
        return float(freedom * np.log(squares) - np.log(precision).sum() + np.log(information))


def stabilised(model: Variogram, samples: Samples) -> Variogram:
    """Add measurement error to a smooth model that the samples contradict, and say so."""
    share = model.noise / model.structured_sill
    if share >= _ILL_CONDITIONED or not all(part.smooth for part in model.structures):
        return model
    profile = NoiseProfile(model, samples)
    least = profile.smallest_eigenvalue + share
    if least >= _ILL_CONDITIONED:
        return model
    added = float(min(_NOISE_SHARES, key=lambda extra: profile.deviance(share + extra)))
    if least > _SINGULAR and (
        profile.deviance(share) - profile.deviance(share + added) < _STRONG_EVIDENCE
    ):
        return model
    error = added * model.structured_sill
    warn(
        "The model is too smooth for samples this close together, and would give wild "
        f"estimates. It was stabilised by adding error({error:.3g}). To choose for yourself, "
        "give the model a nugget or an error, or use the exponential or spherical family."
    )
    return replace(model, error=model.error + error)


def _closest_samples(samples: Samples) -> Samples:
    if len(samples) <= _MOST_SAMPLES:
        return samples
    tree = cKDTree(samples.coordinates)
    gaps = tree.query(samples.coordinates, 2)[0][:, 1]
    seeds = _MOST_SAMPLES // 20
    spread = np.linspace(0, len(samples) - 1, seeds).astype(int)
    centres = np.concatenate([np.argsort(gaps, kind="stable")[:seeds], spread])
    return samples.take(np.unique(tree.query(samples.coordinates[centres], 10)[1]))
