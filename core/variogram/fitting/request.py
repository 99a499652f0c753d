"""One request for a fit: its samples and settings, and the criteria that follow from them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...runtime.monitor import note, stage
from ...samples import Samples
from ...trend import Trend
from ..empirical.direction import Direction
from ..empirical.semivariogram import (
    EmpiricalVariogram,
    directional_variograms,
    empirical_variogram,
)
from ..model import Variogram
from .conditioning import QUICK, THOROUGH
from .inference import Candidate, Criterion
from .least_squares import LeastSquares
from .likelihood import Likelihood
from .starts import first_template, with_geometric_anisotropy, with_nested, with_zonal_anisotropy
from .template import Parameter, Template

_MOST_PAIRS = 15_000_000


@dataclass(frozen=True, eq=False)
class Fitting:
    samples: Samples
    trend: Trend | None
    lag_width: float | None
    max_distance: float | None
    estimator: str
    lag_tolerance: float | None = None

    @cached_property
    def residuals(self) -> Samples:
        return self.samples if self.trend is None else self.trend.residuals(self.samples)

    @cached_property
    def empirical(self) -> EmpiricalVariogram:
        lags = self.lag_width, self.max_distance
        with stage(0.0, 0.0):
            return empirical_variogram(
                self.residuals, *lags, _MOST_PAIRS, self.estimator, None, self.lag_tolerance
            )

    @cached_property
    def flatness(self) -> float | None:
        """The site's depth over its width, or None if it has no depth."""
        sides = np.ptp(self.samples.coordinates, axis=0)
        if len(sides) != 3 or sides[2] == 0:
            return None
        return float(np.clip(sides[2] / (max(sides[:2]) or sides[2]), 1e-4, 1.0))

    @cached_property
    def quick_likelihood(self) -> Likelihood:
        return Likelihood(self.samples, "reml", self.trend, QUICK)

    def likelihood(self, method: str) -> Likelihood:
        if method == "auto":
            likelihood = self.quick_likelihood
        else:
            likelihood = Likelihood(self.samples, method, self.trend, THOROUGH)
        if likelihood.repeats:
            note(
                f"{likelihood.repeats:,} samples repeat another's place and value. The "
                "likelihood counts each once."
            )
        if not likelihood.exact:
            used = f"each of {likelihood.size:,} samples, of {len(self.samples):,},"
            used = "each sample" if likelihood.size == len(self.samples) else used
            note(f"The likelihood is approximate: {used} is conditioned on its nearest neighbours.")
        return likelihood

    def directional(self, azimuth: float | None) -> list[EmpiricalVariogram]:
        """Four sectors from `azimuth`, or one for all level lags; and the vertical, in 3-D."""
        if azimuth is None:
            directions = [Direction(0, 90)]
        else:
            directions = [Direction((azimuth + turn) % 180) for turn in (0, 45, 90, 135)]
        found = []
        with stage(0.0, 0.0):
            if self.flatness is not None:
                # A thin layer must not have its level lags swamped by the change with depth.
                slope = float(np.clip(np.degrees(np.arctan(self.flatness / 4)), 0.01, 22.5))
                directions = [Direction(d.azimuth, d.tolerance, None, 0, slope) for d in directions]
                depth = float(np.ptp(self.samples.coordinates[:, 2])) / 2
                found = self._along([Direction(0, dip=90)], None, depth, None)
            lags = self.lag_width, self.max_distance, self.lag_tolerance
            found = self._along(directions, *lags) + found
        return [each for each in found if len(each)]

    def _along(
        self,
        directions: list[Direction],
        width: float | None,
        reach: float | None,
        tolerance: float | None,
    ) -> list[EmpiricalVariogram]:
        settings = (width, reach, _MOST_PAIRS, self.estimator, tolerance)
        return directional_variograms(self.residuals, directions, *settings)

    def least_squares(self, method: str, azimuth: float | None = None) -> LeastSquares:
        if azimuth is None and self.flatness is None:
            return LeastSquares([self.empirical], method)
        return LeastSquares(self.directional(azimuth), method, self.samples.dimensions)

    def fit_family(
        self, criterion: Criterion, family: str, anisotropy: str, structures: int
    ) -> Candidate:
        """Build the model up a term at a time, so that each fit starts near its answer."""
        fitted = criterion.fit(first_template(family, criterion.scales, self.flatness))
        return self.extended(fitted, anisotropy, structures)

    def extended(self, fitted: Candidate, anisotropy: str, structures: int) -> Candidate:
        steps = [with_nested] * (structures - len(fitted.model.structures))
        steps += {"geometric": [with_geometric_anisotropy], "zonal": [with_zonal_anisotropy]}.get(
            anisotropy, []
        )
        for step in steps:
            fitted = fitted.criterion.fit(step(fitted.template))
        return fitted


def is_anisotropic(model: Variogram) -> bool:
    return any(not part.ellipse.is_round(2) or part.kind.separable for part in model.structures)


def sector_azimuth(template: Template) -> float | None:
    """Where a template's directional lags should start, or None if it needs none."""
    for index, part in enumerate(template.model.structures):
        if part.minor is not None or part.kind.separable:
            return 0.0 if Parameter("azimuth", index) in template.free else part.azimuth
    return None
