"""Keeps count of estimates that the user should know about, and applies MINIMUM."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core import Gaussian, Prediction
from ..core.monitor import note, warn
from .study import Study


class Review:
    def __init__(self, study: Study, noun: str) -> None:
        self._study, self._noun = study, noun
        self.minimum = study.job.number("MINIMUM")
        self._total = self._missing = self._filled = self._negative = self._raised = 0
        self._with_variance = 0
        self._is_gaussian = True

    @property
    def distribution(self) -> str:
        """What the errors seen so far follow: gaussian (after any transform), other or none."""
        if self._total > self._missing and not self._with_variance:
            return "none"
        return "gaussian" if self._is_gaussian else "other"

    def check(self, prediction: Prediction) -> Prediction:
        estimate = prediction.estimate
        self._total += len(estimate)
        self._missing += np.count_nonzero(~np.isfinite(estimate))
        self._filled += np.count_nonzero(prediction.filled)
        self._with_variance += np.count_nonzero(~np.isnan(prediction.variance))
        self._is_gaussian &= isinstance(prediction.distribution, Gaussian)
        if self.minimum is not None:
            self._raised += np.count_nonzero(estimate < self.minimum)
            estimate = np.maximum(estimate, self.minimum)
        self._negative += np.count_nonzero(estimate < 0)
        return replace(prediction, estimate=estimate)

    def quantile(self, prediction: Prediction, share: float) -> np.ndarray:
        values = prediction.quantile(share)
        return values if self.minimum is None else np.maximum(values, self.minimum)

    def report(self, why_missing: str) -> None:
        def share(count: int) -> str:
            return f"{count:,} of {self._total:,} {self._noun}"

        if self._missing:
            warn(f"{share(self._missing)} have no estimate (no-data). {why_missing}")
        if self.distribution == "none":
            note("This method gives no variance. Use a kriging method to judge the error.")
        if self._filled:
            warn(
                f"{share(self._filled)} were filled by ordinary kriging, because constrained "
                "kriging has no solution there."
            )
        if self._raised:
            warn(f"{share(self._raised)} were raised to the minimum, {self.minimum:g}.")
        if (
            self._negative
            and self._study.in_data_units
            and self._study.site.samples.values.min() >= 0
        ):
            warn(
                f"{share(self._negative)} have a negative estimate, though no sample is negative. "
                "TRANSFORM=log avoids that, and MINIMUM=0 raises them to zero."
            )
