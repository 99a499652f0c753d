"""Estimates of samples from the others, or from a separate set."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..bayesian.mixture import Mixture
from ..censoring.marginal import filled_in
from ..errors import InputError, LimitError
from ..estimator import Estimator, Predictor
from ..geometry.sample_nodes import LikeSample, each_kind
from ..geometry.support import NEW_SAMPLE, Point, Support
from ..indicators.kriging import ProbabilityKriging
from ..linear import LinearPredictor
from ..prediction import Distribution, Gaussian, Prediction
from ..runtime.monitor import note, quietly, stage
from ..runtime.tiles import run_tiles
from ..samples import Samples, Targets
from ..transforms.estimator import TransformedPredictor
from .crps import crps

#: Larger groups are left out by fitting again.
LARGEST_QUICK_GROUP = 48
MOST_REFITS = 2000
_ALWAYS_ALLOWED_REFITS = 20
# Samples times refits. Probability kriging cokriges at every threshold in each refit.
_MOST_WORK = 5_000_000
_MOST_WORK_WITH_RANKS = 25_000


@dataclass(frozen=True, eq=False)
class Validation:
    """One entry for each checked sample; NaN where the method gives nothing.

    A point's `variance`, `zscore` and `probability` are those of a new measurement, so they
    include the measurement error. After a transform, `zscore` is on the Gaussian scale.
    """

    observed: np.ndarray
    estimate: np.ndarray
    variance: np.ndarray
    zscore: np.ndarray
    probability: np.ndarray
    #: For these non-detects `observed` is a filled-in value, and `zscore` a draw below the limit.
    censored: np.ndarray
    #: The continuous ranked probability score, in the data's units. None unless it was asked for.
    crps: np.ndarray | None = None

    @property
    def residual(self) -> np.ndarray:
        """Observed less estimated, as in gstat."""
        return self.observed - self.estimate


def columns_of(validation: Validation) -> list[np.ndarray]:
    columns = (getattr(validation, field.name) for field in fields(Validation))
    return [column for column in columns if column is not None]


@dataclass(frozen=True, eq=False)
class Truth:
    """What estimates are compared with. A rescaled sample is itself an estimate."""

    values: np.ndarray
    #: Of rescaled samples, on the Gaussian scale. A NaN variance leaves `zscore` empty.
    rescaled: Gaussian | None = None
    #: For each sample, its detection limit or NaN, and a fixed random share.
    limits: np.ndarray | None = None
    #: Whether whole distributions are scored against it, which is slow for an average.
    with_crps: bool = False

    @staticmethod
    def of(samples: Samples, with_crps: bool = False) -> Truth:
        if not samples.censored.any():
            return Truth(samples.values, with_crps=with_crps)
        note(
            "A non-detect is compared with a value imputed below its detection limit, so the "
            "errors and their spread are approximate."
        )
        shares = _fixed_shares(np.argsort(samples.canonical_order()))
        limits = np.column_stack([np.where(samples.censored, samples.values, np.nan), shares])
        return Truth(filled_in(samples).values, limits=limits, with_crps=with_crps)

    def take(self, rows: np.ndarray) -> Truth:
        own = self.rescaled
        part = None if own is None else Gaussian(own.mean[rows], own.variance[rows])
        limits = None if self.limits is None else self.limits[rows]
        return replace(self, values=self.values[rows], rescaled=part, limits=limits)

    def crps(self, distribution: Distribution) -> np.ndarray | None:
        return crps(distribution, self.values) if self.with_crps else None


def _fixed_shares(ranks: np.ndarray) -> np.ndarray:
    return np.random.default_rng(0).random(len(ranks))[ranks]


def random_folds(
    samples: Samples, count: int, seed: int = 0, groups: ArrayLike | None = None
) -> np.ndarray:
    """A fold number for each sample, whatever the row order. A group stays in one fold."""
    units = np.argsort(samples.canonical_order()) if groups is None else _numbered(groups, samples)
    if not 2 <= count <= units.max() + 1:
        raise InputError(f"{count} folds are asked for. Use 2 to {units.max() + 1:,}.")
    return np.random.default_rng(seed).permutation(units.max() + 1)[units] % count


def cross_validate(
    estimator: Estimator,
    samples: Samples,
    groups: ArrayLike | None = None,
    threshold: float | None = None,
    support: Support = NEW_SAMPLE,
    truth: Truth | None = None,
) -> Validation:
    """Estimate each sample without it, or without all samples that share its label in `groups`.

    The model is not fitted again. Small groups are left out of one fitted system, which for
    kriging with all samples is the closed form of Dubrule (1983). A composite or a section is
    estimated on its own support.

    >>> from mscale.core import InverseDistance
    >>> line = Samples([[0, 0], [1, 0], [2, 0]], [1, 5, 3])
    >>> float(cross_validate(InverseDistance(), line).estimate[1])
    2.0
    """
    numbers = np.arange(len(samples)) if groups is None else _numbered(groups, samples)
    sizes = np.bincount(numbers)
    if len(sizes) < 2:
        raise InputError("All samples are in one group, so none is left to estimate from.")
    if isinstance(estimator, ProbabilityKriging):
        require_few_refits(len(sizes), len(samples), uses_ranks=True)
    truth = truth or Truth.of(samples)
    with stage(0.0, 0.2):
        estimator = estimator.settled(samples)
        predictor = estimator.fit(samples)
    with stage(0.2, 1.0):
        if predictor.can_leave_out and sizes.max() <= LARGEST_QUICK_GROUP:
            order = np.argsort(numbers, kind="stable")
            members = np.full((len(sizes), sizes.max()), -1)
            members[
                numbers[order], np.arange(len(order)) - (np.cumsum(sizes) - sizes)[numbers[order]]
            ] = order
            targets = Targets(samples.coordinates, without=members[numbers])
            return _on_own_supports(predictor, samples, targets, truth, threshold, support)
        with quietly():
            return _by_fitting_again(estimator, samples, numbers, truth, threshold, support)


def validate(
    predictor: Predictor,
    checks: Samples,
    threshold: float | None = None,
    truth: Truth | None = None,
) -> Validation:
    """Compare a fitted predictor with samples that it was not fitted to."""
    targets = Targets(checks.coordinates)
    truth = truth or Truth.of(checks)
    return _on_own_supports(predictor, checks, targets, truth, threshold, NEW_SAMPLE)


def require_few_refits(count: int, samples: int, uses_ranks: bool = False) -> None:
    work = _MOST_WORK_WITH_RANKS if uses_ranks else _MOST_WORK
    most = min(max(work // samples, _ALWAYS_ALLOWED_REFITS), MOST_REFITS)
    if count > most:
        cause = (
            "Probability kriging is fitted again for each sample or group that is left out"
            if uses_ranks
            else f"With groups of over {LARGEST_QUICK_GROUP}, the method is fitted again for each"
        )
        raise LimitError(
            f"{cause}: {count:,} times, where the limit for {samples:,} samples is {most:,}. "
            "Use folds, such as FOLDS=10."
        )


def _numbered(groups: ArrayLike, samples: Samples) -> np.ndarray:
    if np.shape(groups) != (len(samples),):
        raise InputError(f"Give one group label for each of the {len(samples):,} samples.")
    return np.unique(groups, return_inverse=True)[1].ravel()


def _by_fitting_again(
    estimator: Estimator,
    samples: Samples,
    numbers: np.ndarray,
    truth: Truth,
    threshold: float | None,
    support: Support,
) -> Validation:
    count = int(numbers.max()) + 1
    require_few_refits(count, len(samples))

    def without(number: int) -> Validation:
        held = numbers == number
        with stage(0.0, 0.0):
            predictor = estimator.fit(samples.take(~held))
        targets = Targets(samples.coordinates[held])
        checks = samples.take(held)
        return _on_own_supports(predictor, checks, targets, truth.take(held), threshold, support)

    return _by_group(without, numbers)


def _on_own_supports(
    predictor: Predictor,
    checks: Samples,
    targets: Targets,
    truth: Truth,
    threshold: float | None,
    support: Support,
) -> Validation:
    if not (checks.supports and isinstance(support, Point)):
        return _compare(predictor, targets, truth, threshold, support)
    if not isinstance(predictor, (LinearPredictor, TransformedPredictor)):
        checks.require_points("This method's validation")
    kinds, which = each_kind(checks.supports)
    is_point = checks.supports.is_point

    def of_kind(number: int) -> Validation:
        rows = which == number
        own = support if is_point[rows][0] else kinds[number]
        with stage(0.0, 0.0):
            return _compare(predictor, targets.take(rows), truth.take(rows), threshold, own)

    return _by_group(of_kind, which)


def _by_group(check: Callable[[int], Validation], numbers: np.ndarray) -> Validation:
    parts = list(run_tiles(check, range(numbers.max() + 1), "serial"))
    back = np.argsort(np.argsort(numbers, kind="stable"))
    columns = zip(*map(columns_of, parts))
    return Validation(*(np.concatenate(column)[back] for column in columns))


def _compare(
    predictor: Predictor,
    targets: Targets,
    truth: Truth,
    threshold: float | None,
    support: Support,
) -> Validation:
    result, values = predictor.predict(targets, support), truth.values
    observed, variance, distribution = values, result.variance, result.distribution
    difference, spread = observed - result.estimate, variance
    if isinstance(distribution, Mixture):
        return _compare_with_mixture(result, distribution, targets, truth, threshold, support)
    if isinstance(distribution, Gaussian):
        error = predictor.measurement_error if isinstance(support, (Point, LikeSample)) else 0.0
        scores = distribution.transform.forward(values)
        difference, spread = scores - distribution.mean, distribution.variance + error
        if predictor.is_on_gaussian_scale:
            observed, variance = scores, spread
        distribution = Gaussian(distribution.mean, spread, distribution.transform)
        if truth.rescaled is not None:
            # Kriging's error is uncorrelated with its difference from any unbiased estimate.
            observed, difference = values, truth.rescaled.mean - distribution.mean
            spread = spread - truth.rescaled.variance
    zscore = difference / np.sqrt(np.where(spread > 0, spread, np.nan))
    censored = np.zeros(len(values), dtype=bool)
    if truth.limits is not None:
        censored = np.isfinite(truth.limits[:, 0])
        if isinstance(distribution, Gaussian):
            # Standard normal if the method is right (Dunn and Smyth 1996).
            limits, shares = truth.limits[censored].T
            gaps = distribution.transform.forward(limits) - distribution.mean[censored]
            below = ndtr(gaps / np.sqrt(np.where(spread > 0, spread, np.nan)[censored]))
            zscore[censored] = ndtri(np.maximum(shares * below, 1e-300))
    unknown = np.full(len(values), np.nan)
    probability = unknown if threshold is None else distribution.exceedance(threshold)
    scored = truth.crps(distribution)
    return Validation(observed, result.estimate, variance, zscore, probability, censored, scored)


def _compare_with_mixture(
    result: Prediction,
    mixture: Mixture,
    targets: Targets,
    truth: Truth,
    threshold: float | None,
    support: Support,
) -> Validation:
    """`zscore` is the normal score of the probability below the observed value."""
    values, variance = truth.values, result.variance
    if isinstance(support, Point) and mixture.errors.any():
        mixture = mixture.measured
        variance = mixture.moments()[1]
    censored, ends = np.zeros(len(values), dtype=bool), values
    shares = _fixed_shares(np.argsort(np.lexsort(targets.coordinates.T)))
    if truth.limits is not None:
        censored = np.isfinite(truth.limits[:, 0])
        ends = np.where(censored, truth.limits[:, 0], values)
    # A non-detect or a zero takes a random share of all that lies below it.
    below = mixture.share_below(ends) * np.where(censored | (ends <= mixture.lowest), shares, 1.0)
    unknown = np.full(len(values), np.nan)
    zscore = unknown if truth.rescaled is not None else ndtri(np.clip(below, 1e-15, 1 - 1e-15))
    probability = unknown if threshold is None else mixture.exceedance(threshold)
    scored = truth.crps(mixture)
    return Validation(values, result.estimate, variance, zscore, probability, censored, scored)
