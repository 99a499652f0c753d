"""Figures that sum up a validation."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..errors import InputError
from ..runtime.monitor import warn
from .cross_validation import Validation

#: With fewer samples, chance decides much of any comparison (Li 2008, section 6.8).
FEW_SAMPLES = 50
FEW_IN_A_CLASS = 10


def _mean(values: np.ndarray) -> float:
    values = values[np.isfinite(values)]
    return float(values.mean()) if len(values) else math.nan


@dataclass(frozen=True)
class Contingency:
    """Counts by true class and estimated class; positive is above the threshold."""

    true_positive: int
    false_positive: int
    false_negative: int
    true_negative: int

    @staticmethod
    def of(is_above: np.ndarray, is_classed_above: np.ndarray) -> Contingency:
        """Count the samples by their true and their estimated class."""
        counts = np.bincount(2 * np.ravel(is_classed_above) + np.ravel(is_above), minlength=4)
        return Contingency(*counts[::-1].tolist())

    @property
    def total(self) -> int:
        """How many were classed."""
        return self.true_positive + self.false_positive + self.false_negative + self.true_negative

    @property
    def above(self) -> int:
        """How many were truly above."""
        return self.true_positive + self.false_negative

    @property
    def below(self) -> int:
        """How many were truly at or below."""
        return self.true_negative + self.false_positive

    @property
    def agreement(self) -> float:
        """The share that were classed rightly."""
        return (self.true_positive + self.true_negative) / self.total

    @property
    def kappa(self) -> float:
        """Cohen's: chance agreement comes from both the true and the estimated proportions.

        >>> round(Contingency(28, 9, 75, 888).kappa, 2)
        0.37
        """
        above = self.above / self.total
        classed = (self.true_positive + self.false_positive) / self.total
        chance = above * classed + (1 - above) * (1 - classed)
        return (self.agreement - chance) / (1 - chance) if chance < 1 else math.nan


@dataclass(frozen=True)
class Scores:
    """A validation's figures, over the `count` samples that got an estimate; `missing` got none.

    Those that need a variance are NaN where the method gives none.
    """

    count: int
    missing: int
    #: The mean of estimate less observed, so above zero when the estimates are too high.
    bias: float
    rmse: float
    zscore_mean: float
    #: Root mean square; 1 when the variances are right.
    zscore_rms: float
    #: The share of samples within their central 90 % interval.
    coverage90: float
    #: The share within their central 95 % interval.
    coverage95: float
    observed_sd: float
    estimate_sd: float
    #: The slope of the estimates on the observed values; smoothing takes it below 1.
    slope: float
    #: Classed by the estimate. None without a threshold.
    contingency: Contingency | None
    #: The mean squared error of the probabilities.
    brier: float
    #: The mean continuous ranked probability score, if the validation has it. Lower is better.
    crps: float = math.nan
    #: Pearson's, of the estimates with the observed values. NaN if either does not vary.
    correlation: float = math.nan


def coverage(validation: Validation, level: float) -> float:
    """The share of samples within their central interval."""
    zscores = validation.zscore[np.isfinite(validation.zscore)]
    return _mean((np.abs(zscores) <= ndtri((1 + level) / 2)).astype(float))


def brier_terms(validation: Validation, threshold: float) -> np.ndarray:
    return (validation.probability - (validation.observed > threshold)) ** 2


def score(validation: Validation, threshold: float | None = None) -> Scores:
    """Sum up a validation's errors, its intervals' coverage and its classification.

    `threshold` is on the scale of the validation's values. Raises `InputError` if no sample got an
    estimate.
    """
    known = np.isfinite(validation.estimate) & np.isfinite(validation.observed)
    if not known.any():
        raise InputError("No sample got an estimate, so nothing can be checked. Widen the search.")
    observed, estimate = validation.observed[known], validation.estimate[known]
    covariance = np.mean((observed - observed.mean()) * (estimate - estimate.mean()))
    varies = all(np.ptp(each) > 1e-12 * np.abs(each).max() for each in (observed, estimate))
    return Scores(
        count=int(known.sum()),
        missing=int(np.sum(~known)),
        bias=_mean(estimate - observed),
        rmse=math.sqrt(_mean((estimate - observed) ** 2)),
        zscore_mean=_mean(validation.zscore),
        zscore_rms=math.sqrt(_mean(validation.zscore**2)),
        coverage90=coverage(validation, 0.9),
        coverage95=coverage(validation, 0.95),
        observed_sd=float(observed.std()),
        estimate_sd=float(estimate.std()),
        slope=float(covariance / (observed.var() or math.nan)),
        contingency=None
        if threshold is None
        else Contingency.of(observed > threshold, estimate > threshold),
        brier=math.nan if threshold is None else _mean(brier_terms(validation, threshold)),
        crps=math.nan if validation.crps is None else _mean(validation.crps),
        correlation=float(covariance / observed.std() / estimate.std()) if varies else math.nan,
    )


def warn_if_too_few(observed: np.ndarray, threshold: float | None = None) -> None:
    if len(observed) < FEW_SAMPLES:
        warn(
            f"Only {len(observed)} samples are checked. With fewer than {FEW_SAMPLES}, the "
            "validation figures, and differences between methods, are largely chance."
        )
    above = 0 if threshold is None else int(np.sum(observed > threshold))
    if threshold is not None and min(above, len(observed) - above) < FEW_IN_A_CLASS:
        warn(
            f"{above:,} of {len(observed):,} samples {'is' if above == 1 else 'are'} above the "
            f"action level. With fewer than {FEW_IN_A_CLASS} on one side, the check of the "
            "classification means little."
        )


class ProbabilityClass(NamedTuple):
    stated: float
    #: The share of its samples that were above the threshold.
    found: float
    samples: int


def reliability(validation: Validation, threshold: float) -> list[ProbabilityClass]:
    """The samples in five classes of stated probability. Empty classes are left out."""
    known = np.isfinite(validation.probability)
    stated, is_above = validation.probability[known], validation.observed[known] > threshold
    classes = np.minimum((stated * 5).astype(int), 4)
    return [
        ProbabilityClass(float(stated[own].mean()), float(is_above[own].mean()), int(own.sum()))
        for own in (classes == number for number in np.unique(classes))
    ]
