"""A fitted variogram model, with the evidence for it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...censoring.marginal import filled_in
from ...runtime.monitor import quietly
from ...samples import Samples
from ...trend import Trend
from ..empirical.semivariogram import EmpiricalVariogram
from ..model import Variogram
from .inference import Candidate
from .request import Fitting, is_anisotropic


@dataclass(frozen=True, eq=False)
class VariogramFit:
    """A variogram `model`, with the `reason` for it in words and the `candidates` that were tried.

    `chosen` gives the parameters' errors and tests. It is None if nothing was fitted.
    """

    model: Variogram
    reason: str
    chosen: Candidate | None
    candidates: tuple[Candidate, ...]
    _fitting: Fitting

    @staticmethod
    def given(
        model: Variogram,
        samples: Samples,
        trend: Trend | None = None,
        lag_width: float | None = None,
        max_distance: float | None = None,
        estimator: str = "classical",
        lag_tolerance: float | None = None,
    ) -> VariogramFit:
        """A model that was not fitted, to set beside the lags of these samples."""
        fitting = Fitting(
            filled_in(samples), trend, lag_width, max_distance, estimator, lag_tolerance
        )
        return VariogramFit(model, "The model was given, not fitted.", None, (), fitting)

    @property
    def empirical(self) -> EmpiricalVariogram:
        """The lags of all directions together, of the residuals if there is a trend."""
        return self._fitting.empirical

    @property
    def capped(self) -> list[str]:
        """The names of ranges that stopped at the longest distance that the search allowed."""
        chosen = self.chosen
        if chosen is None:
            return []
        caps = np.array([self._fitting.samples.diagonal / 3, chosen.criterion.scales.longest])
        return [
            each.name(chosen.model)
            for each in chosen.template.free
            if each.key == "range" and np.isclose(each.of(chosen.model), caps, 1e-4, 0).any()
        ]

    def mean_semivariance(self, distance: np.ndarray) -> np.ndarray:
        """The model averaged over level directions, to set beside `empirical`."""
        return np.mean([self.model.semivariance(distance, a) for a in range(0, 180, 5)], axis=0)

    @cached_property
    def directional(self) -> list[EmpiricalVariogram]:
        """Lags along and between the model's axes; none for an isotropic model in 2-D."""
        tilted = [part.azimuth for part in self.model.structures if part.minor is not None]
        azimuth = next(iter(tilted), 0.0) if is_anisotropic(self.model) else None
        if azimuth is None and self._fitting.flatness is None:
            return []
        with quietly():
            return self._fitting.directional(azimuth)
