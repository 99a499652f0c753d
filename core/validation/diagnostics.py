"""How well estimates keep the variability of the truth (Li 2008, section 4.2)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..runtime.monitor import quietly
from ..samples import NO_FLOOR, Samples
from ..variogram.empirical.covariogram import Covariogram, covariogram
from .cross_validation import Validation, columns_of
from .distributions import anderson_darling
from .scores import Scores, score

_MOST_PAIRS = 2_000_000
_FEWEST_LAGS = 4
_RANGES_TRIED = 200


@dataclass(frozen=True, eq=False)
class Diagnosis:
    scores: Scores
    observed_mean: float
    estimate_mean: float
    anderson_darling: float


@dataclass(frozen=True, eq=False)
class SpatialStructure:
    """A covariogram, and the spherical curve through it; NaN where too few lags hold pairs."""

    covariogram: Covariogram | None
    #: The curve at distance zero: the variance without the nugget.
    variance: float = math.nan
    range: float = math.nan


def diagnose(validation: Validation, threshold: float | None = None) -> Diagnosis:
    scores, (known,) = score(validation, threshold), in_common([validation])[1]
    observed, estimate = known.observed, known.estimate
    means = float(observed.mean()), float(estimate.mean())
    return Diagnosis(scores, *means, anderson_darling(estimate, observed))


def in_common(validations: Sequence[Validation]) -> tuple[np.ndarray, list[Validation]]:
    """Which samples every method estimated, and the validations of those alone."""
    rows = np.all([np.isfinite(each.residual) for each in validations], axis=0)
    if not rows.any():
        raise InputError(
            "No sample got an estimate from every method, so they cannot be compared. Widen the "
            "search, or compare fewer methods."
        )
    return rows, [Validation(*(column[rows] for column in columns_of(v))) for v in validations]


def is_clearly_worse(validation: Validation, other: Validation) -> bool:
    """Whether its squared errors exceed the other's by over two standard errors, pair by pair."""
    excess = validation.residual**2 - other.residual**2
    return bool(len(excess) > 1 and excess.mean() > 2 * excess.std(ddof=1) / len(excess) ** 0.5)


def spatial_structure(coordinates: np.ndarray, values: np.ndarray) -> SpatialStructure:
    """Of values at any places. The same places give the same lags and the same pairs."""
    samples = Samples(coordinates, values, floor=NO_FLOOR)
    samples = samples.take(spread_rows(samples, int(math.sqrt(2 * _MOST_PAIRS))))
    if samples.diagonal == 0:
        return SpatialStructure(None)
    with quietly():
        return fit_structure(covariogram(samples))


def spread_rows(samples: Samples, most: int) -> np.ndarray:
    """At most `most` rows at random, whatever the row order."""
    return samples.canonical_order()[np.random.default_rng(0).permutation(len(samples))[:most]]


def fit_structure(found: Covariogram) -> SpatialStructure:
    """Least squares, weighted by pairs over distance so that the short lags decide."""
    if len(found.distance) < _FEWEST_LAGS:
        return SpatialStructure(found)
    distance = found.distance
    weights = found.pairs / np.maximum(distance, distance[1] / 4)
    # A shorter range would rest on one lag, and could take any variance.
    ranges = np.geomspace(1.25 * distance[1], 3 * distance[-1], _RANGES_TRIED)
    ratio = np.minimum(distance / ranges[:, None], 1.0)
    shapes = 1 - 1.5 * ratio + 0.5 * ratio**3
    fitted = np.maximum(shapes @ (weights * found.covariance), 0.0)
    variances = fitted / (shapes**2 @ weights)
    best = int(np.argmax(variances * fitted))
    reach = float(ranges[best]) if variances[best] > 0 else math.nan
    return SpatialStructure(found, float(variances[best]), reach)
