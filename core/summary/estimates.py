"""Keeps count of estimates that the user should know about, and applies their bounds."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..indicators.distribution import IndicatorDistribution
from ..prediction import Prediction
from ..runtime.monitor import note, warn
from ..samples import Samples
from ..transforms.base import IDENTITY, Transform
from .bounds import Bounds

# How far beyond the samples an estimate may lie, in multiples of their own span.
_USUAL_MARGIN = 1.0
# Constrained kriging keeps the field's whole variance, so it overshoots by design.
_CONSTRAINED_MARGIN = 3.0


class EstimateReview:
    """Pass each prediction through `check`, then `report`. `noun` names the targets."""

    def __init__(
        self,
        samples: Samples,
        transform: Transform,
        noun: str,
        back_transform: str = "mean",
        bounds: Bounds | None = None,
        overshoots: bool = False,
        has_trend: bool = False,
        is_averaged: bool = False,
    ) -> None:
        self._noun, self._back_transform, self._has_trend = noun, back_transform, has_trend
        self._bounds, self._is_averaged = bounds or Bounds(), is_averaged
        in_data_units = transform == IDENTITY or back_transform != "none"
        if self._bounds.is_set and not in_data_units:
            warn(
                "With BACK_TRANSFORM=none, MINIMUM and MAXIMUM bound the estimates on the "
                "transformed scale, but the quantiles in the data's units. Choose another "
                "back-transform to bound both in the data's units."
            )
        values = (samples if in_data_units else transform.apply(samples)).values
        self._sampled = float(values.min()), float(values.max())
        self._has_floor = in_data_units and values.min() >= 0
        of_logs = transform.name == "log" and back_transform not in ("none", "linear")
        self._believable = _believable(*self._sampled, of_logs, overshoots)
        if samples.censored.any():
            # A non-detect may lie anywhere below its limit.
            floor = samples.floor if in_data_units else -np.inf
            self._believable = min(self._believable[0], floor), self._believable[1]
        self._total = self._missing = self._filled = self._negative = 0
        self._with_variance = self._runaway = 0
        self._lowest, self._highest = np.inf, -np.inf
        self._reordered, self._largest_correction = 0, 0.0

    def check(self, prediction: Prediction) -> Prediction:
        estimate = prediction.estimate
        self._total += len(estimate)
        self._missing += np.count_nonzero(~np.isfinite(estimate))
        self._filled += np.count_nonzero(prediction.filled)
        self._with_variance += np.count_nonzero(~np.isnan(prediction.variance))
        if isinstance(prediction.distribution, IndicatorDistribution):
            corrections = prediction.distribution.corrections
            self._reordered += len(corrections)
            self._largest_correction = corrections.max(initial=self._largest_correction)
        estimate = self._bounds.estimate(prediction)
        low, high = self._believable
        self._runaway += np.count_nonzero((estimate < low) | (estimate > high))
        self._lowest = np.fmin.reduce(estimate, initial=self._lowest)
        self._highest = np.fmax.reduce(estimate, initial=self._highest)
        # Among samples of zero, rounding leaves an estimate a trace to either side of it.
        self._negative += np.count_nonzero(estimate < -1e-12 * abs(self._sampled[1]))
        return replace(prediction, estimate=estimate)

    def report(self, why_missing: str) -> None:
        def share(count: int) -> str:
            return f"{count:,} of {self._total:,} {self._noun}"

        if self._missing:
            warn(f"{share(self._missing)} have no estimate (no-data). {why_missing}")
        if self._total > self._missing and not self._with_variance:
            note("This method gives no variance. Use a kriging method to judge the error.")
        if self._filled:
            warn(
                f"{share(self._filled)} were filled by ordinary kriging, because constrained "
                "kriging has no solution there."
            )
        if self._reordered:
            note(
                f"Order relations were corrected at {share(self._reordered)}, where a probability "
                "lay outside 0 to 1 or rose with the action level. The largest change was "
                f"{self._largest_correction:.2g}."
            )
        if self._runaway:
            low, high = self._sampled
            warn(
                f"{share(self._runaway)} have an estimate far outside the samples' range: the "
                f"estimates run from {self._lowest:.5g} to {self._highest:.5g}, and the samples "
                f"from {low:.5g} to {high:.5g}. {self._runaway_remedy}"
            )
        self._bounds.report(self._noun)
        if self._negative and self._has_floor:
            is_linear = self._back_transform == "linear"
            remedy = "BACK_TRANSFORM=mean" if is_linear else "TRANSFORM=log"
            warn(
                f"{share(self._negative)} have a negative estimate, though no sample is negative. "
                f"{remedy} avoids that, and MINIMUM=0 raises them to zero."
            )

    @property
    def _runaway_remedy(self) -> str:
        if self._has_trend:
            return (
                "A trend extrapolates badly where few samples constrain it: lower TREND, raise "
                "NEIGHBOURS, or keep to the sampled area."
            )
        if self._is_averaged:
            return (
                "They are means over all that the samples leave possible. More samples would help."
            )
        return "Check the model: a smooth one needs a nugget. More NEIGHBOURS may also help."


def _believable(low: float, high: float, of_logs: bool, overshoots: bool) -> tuple[float, float]:
    if low == high:
        return -np.inf, np.inf
    margin = _CONSTRAINED_MARGIN if overshoots else _USUAL_MARGIN
    below, above = low - margin * (high - low), high + margin * (high - low)
    if of_logs:
        # After logs, an estimate runs away downward by nearing zero.
        below = low * (low / high) ** margin
        if overshoots:
            above = max(above, high * (high / low))
    return below, above
