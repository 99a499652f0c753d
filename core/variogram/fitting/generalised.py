"""Generalised least squares (Cressie 1985; Waller and Gotway 2004, section 8.2.4)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix, diags

from ...errors import InputError, LimitError
from ...runtime import linalg
from ...runtime.monitor import checkpoint, note, warn
from ...samples import Samples
from ..empirical.semivariogram import EmpiricalVariogram
from ..model import Variogram
from .inference import Candidate
from .least_squares import LeastSquares

MOST_SAMPLES = 500
MOST_LAGS = 80
_MOST_ROUNDS, _UNDAMPED_ROUNDS = 20, 4
_SETTLED = 1e-3
# A lag is read at its mean distance. Weights that trusted a contrast more would fit that error.
_LEAST_EIGENVALUE = 1e-3


class LagCovariance:
    """Of the classical semivariances, for Gaussian values at these places.

    A semivariance is a quadratic form z'Az, so two of them have the covariance 2 tr(AΓBΓ), where
    Γ holds the model's semivariances between the samples. That needs no sill.
    """

    def __init__(self, places: np.ndarray, variograms: Sequence[EmpiricalVariogram]) -> None:
        self._places = places
        self._forms = [form for each in variograms for form in _forms(places, each)]

    def under(self, model: Variogram) -> np.ndarray:
        between = model.total_sill - model.between(self._places, self._places)
        np.fill_diagonal(between, 0.0)
        products = np.empty((len(self._forms), *between.shape))
        for product, form in zip(products, self._forms):
            checkpoint()
            product[:] = form @ between
        flat = products.reshape(len(products), -1)
        return 2 * np.array([linalg.matmul(flat, product.T.ravel()) for product in products])


def _forms(places: np.ndarray, variogram: EmpiricalVariogram) -> Iterator[csr_matrix]:
    """The matrix A of each lag; zero if no two of these places fall in it."""
    lags, size = variogram.lags, len(places)
    first, second = np.triu_indices(size, 1)
    vectors = (places[first] - places[second]).T
    distance = np.linalg.norm(vectors, axis=0)
    bins = lags.index(distance)
    if variogram.direction:
        bins[~variogram.direction.holds(vectors, distance)] = lags.count
    for members in lags.members.T[variogram.numbers]:
        held = np.append(members, False)[bins]
        ends = first[held], second[held]
        links = coo_matrix((np.ones(held.sum()), ends), (size, size))
        counts = np.bincount(np.concatenate(ends), minlength=size).astype(float)
        yield csr_matrix(diags(counts) - links - links.T) / (2 * max(held.sum(), 1))


def require_classical(estimator: str, family: str) -> None:
    if estimator != "classical" or family == "shapiro_botha":
        raise InputError(
            "Generalised least squares needs the classical estimator, and a family other than "
            "shapiro_botha. Change those, or fit by cressie."
        )


def fit_generalised(start: Candidate, samples: Samples) -> Candidate:
    """Refit a least-squares fit under the covariance of its own model, until that settles."""
    plain = start.criterion
    if not isinstance(plain, LeastSquares):
        raise TypeError("Generalised least squares starts from a least-squares fit.")
    if (plain.lag_count or 0) > MOST_LAGS:
        raise LimitError(
            f"Generalised least squares takes up to {MOST_LAGS} lags, over all directions, and "
            f"there are {plain.lag_count:,}. Widen the lags, or fit by cressie."
        )
    lags = LagCovariance(_places(samples), plain.variograms)
    fitted, covariance = start, None
    for done in range(_MOST_ROUNDS):
        before = np.maximum(plain.curve(fitted.model), 1e-4 * plain.scales.variance)
        own = lags.under(fitted.model)
        # A lag that the chosen samples miss counts as one pair, independent of the rest.
        own += np.diag(np.where(np.diag(own) > 0, 0.0, 2 * before**2))
        # Averaging ends a cycle between two models.
        covariance = (
            own if covariance is None or done < _UNDAMPED_ROUNDS else (own + covariance) / 2
        )
        criterion = LeastSquares(plain.variograms, "gls", plain.dimensions, _whitener(covariance))
        previous, fitted = fitted, criterion.fit(fitted.template, scan=done == 0)
        change = plain.curve(fitted.model) - plain.curve(previous.model)
        if np.abs(change / before).max() < _SETTLED:
            return fitted
    warn(
        f"Generalised least squares did not settle in {_MOST_ROUNDS} rounds, so the model is that "
        "of the last. Compare it with a fit by cressie or reml."
    )
    return fitted


def _places(samples: Samples) -> np.ndarray:
    rows = samples.canonical_order()
    if len(rows) > MOST_SAMPLES:
        note(
            f"The lags use all {len(rows):,} samples, but their covariance is that of "
            f"{MOST_SAMPLES} drawn at random. That gives lags with few pairs too little weight."
        )
        rows = np.random.default_rng(0).permutation(rows)[:MOST_SAMPLES]
    return samples.coordinates[rows] - samples.coordinates.mean(axis=0)


def _whitener(covariance: np.ndarray) -> np.ndarray:
    """The symmetric root does not depend on the signs that LAPACK gives the directions."""
    spreads = np.sqrt(np.diag(covariance))
    values, vectors = np.linalg.eigh(covariance / np.outer(spreads, spreads))
    return (vectors / np.sqrt(np.maximum(values, _LEAST_EIGENVALUE))) @ vectors.T / spreads
