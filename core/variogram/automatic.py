"""Choose and fit a model when the user gives none."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..monitor import note, warn
from ..samples import Samples
from ..stability import NoiseProfile
from ..trend import Trend
from .empirical import EmpiricalVariogram, empirical_variogram
from .least_squares import FEWEST_LAGS, LeastSquaresFit, fit_least_squares
from .model import Variogram

AUTOMATIC_FAMILIES = ("spherical", "exponential", "gaussian")
_AUTOMATIC_PAIRS = 30_000_000
# Twice the gain in log-likelihood that a structure must bring; noise seldom reaches it.
_EVIDENCE_OF_STRUCTURE = 4.0


@dataclass(frozen=True)
class VariogramFit:
    model: Variogram
    empirical: EmpiricalVariogram
    candidates: tuple[LeastSquaresFit, ...]
    reason: str


def fit_variogram(
    samples: Samples,
    family: str = "auto",
    lag_width: float | None = None,
    max_distance: float | None = None,
    trend: Trend | None = None,
) -> VariogramFit:
    """Fit one family, or with `auto` the best of three, or a bare nugget if none is supported."""
    if trend is not None:
        samples = trend.residuals(samples)
    empirical = empirical_variogram(samples, lag_width, max_distance, _AUTOMATIC_PAIRS)
    default_lags = lag_width is None and max_distance is None
    if np.ptp(samples.values) == 0:
        return _flat(samples, empirical, (), "All values are equal")
    if family == "auto" and default_lags and len(empirical) < FEWEST_LAGS:
        return _flat(samples, empirical, (), "There are too few samples to fit a variogram")

    families = AUTOMATIC_FAMILIES if family == "auto" else (family,)
    candidates = tuple(fit_least_squares(empirical, name) for name in families)
    model = min(candidates, key=lambda candidate: candidate.weighted_squares).model
    if not model.has_structure or (
        family == "auto" and NoiseProfile(model, samples).gain_over_noise() < _EVIDENCE_OF_STRUCTURE
    ):
        return _flat(
            samples, empirical, candidates, "Close samples are no more alike than far ones"
        )

    name = model.structures[0].family
    reason = f"The {name} family was asked for."
    if family == "auto":
        reason = f"The {name} family has the smallest weighted sum of squares of the three tried."
    note(reason)
    if model.ellipse.major > 2 * empirical.lags.max_distance:
        warn(
            "The variogram is still rising at the largest lag, so its sill and range are "
            "extrapolated. The data may hold a trend."
        )
    return VariogramFit(model, empirical, candidates, reason)


def _flat(
    samples: Samples,
    empirical: EmpiricalVariogram,
    candidates: tuple[LeastSquaresFit, ...],
    cause: str,
) -> VariogramFit:
    reason = f"{cause}, so the model is a pure nugget, with no spatial structure."
    warn(reason)
    variance = float(np.var(samples.values - samples.values.min(), ddof=1))
    return VariogramFit(Variogram(nugget=variance), empirical, candidates, reason)
