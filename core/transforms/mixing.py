"""A composite's value is the mean of its parts, so its logarithm is not the mean of theirs."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..geometry.sample_nodes import each_kind
from ..runtime.monitor import quietly, warn
from ..samples import Samples
from ..trend import Trend
from ..variogram.fitting.automatic import fit_variogram
from ..variogram.model import Variogram
from .base import IDENTITY, Transform

_HALVINGS = 50


def mean_scores(scores: Samples, transform: Transform, model: Variogram) -> Samples:
    """For each sample, the mean score over its support that would give its value.

    For logarithms that is less than its own by half of the variance within the support.
    """
    if scores.supports is None or transform == IDENTITY:
        return scores
    if transform.name == "normal-score":
        raise InputError(
            "Normal scores need samples of one support, since composites vary less than points. "
            "Use the log or Box-Cox transform, or clear the supports."
        )
    model, found = model.as_covariance(scores.diagonal), scores.values.copy()
    kinds, which = each_kind(scores.supports)
    for number, kind in enumerate(kinds):
        within = (
            model.structured_sill + model.nugget - kind.nodes(model, scores.dimensions).variance
        )
        if within > 1e-12 * model.total_sill:
            found[which == number] = _unmixed(found[which == number], transform, within)
    return scores.with_values(found)


def _unmixed(scores: np.ndarray, transform: Transform, within: float) -> np.ndarray:
    if transform.is_logarithm:
        return scores - within / 2
    values, reach = transform.inverse(scores), 3 * np.sqrt(within)
    low, high = scores - reach, scores + reach
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_above = transform.mean_over_noise(middle, within) > values
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    return low


def warn_of_mixing(scores: Samples, corrected: Samples) -> None:
    if shift := np.abs(corrected.values - scores.values).max():
        warn(
            "A composite or section is a mean of values, not of transformed values. On the "
            f"transformed scale they were moved by up to {shift:.3g} to allow for that. The "
            "correction is the model's average, and misses a hot spot within one composite."
        )


def scores_to_fit(
    samples: Samples,
    transform: Transform,
    trend: Trend | None = None,
    first: Variogram | None = None,
) -> Samples:
    """The transformed samples. Those with supports are corrected under a `first` model."""
    scores = transform.apply(samples)
    if scores.supports is None or transform == IDENTITY:
        return scores
    with quietly():
        first = first or fit_variogram(scores, "exponential", trend=trend, fit="reml").model
    return mean_scores(scores, transform, first)
