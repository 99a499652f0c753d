"""Constrained kriging."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..geometry.layout import Layout
from ..geometry.support import Nodes
from ..linear import LinearEstimator, LinearPredictor, TargetTile
from ..trend import Trend
from ..variogram.model import Variogram
from .detrended import DetrendedPredictor, needs_site_wide
from .drift import Drift
from .global_system import GlobalSystem
from .predictor import KrigingPredictor, Multipliers
from .system import Moments
from .universal import plain_kriging

# Below these shares, of c'C⁻¹c and of the target's variance, the contrast is rounding noise.
_CANCELLED = 1e-10
_UNCORRELATED = 1e-24


class _ConstrainedPredictor(KrigingPredictor):
    drift: Drift | None

    @property
    def why_missing(self) -> str:
        return (self.drift.why_missing if self.drift else "") + (
            "Constrained kriging has no solution beyond the range of every sample, equally far "
            "from all, or for blocks that vary less than the neighbours' mean. FILL uses ordinary "
            "kriging there."
        )


@dataclass(frozen=True)
class ConstrainedKriging(LinearEstimator):
    """Kriging whose estimate has the same variance s as its target (Li 2008, section 3.5).

    With q = 1'C⁻¹1 and u = 1'C⁻¹c, the weights are C⁻¹1/q + (C⁻¹c - (u/q) C⁻¹1) / m, where m² = (q
    c'C⁻¹c - u²) / (q s - 1). There is no estimate where m is zero or not real: beyond the range of
    every sample, or for blocks that vary less than the samples' mean does. `fill` puts ordinary
    kriging there. A model without a sill raises `InputError`.

    With a `trend`, its terms take the place of 1 (Cressie 1993), the model is that of the
    residuals, and `fill` is universal kriging.
    """

    NEEDS_SILL = "Constrained kriging"

    fill: bool = False
    trend: Trend | None = None

    def predictor(self, model: Variogram, layout: Layout) -> LinearPredictor:
        trend = self.trend
        if trend and not model.has_structure:
            return plain_kriging(model, self.neighbours, trend).predictor(model, layout)
        if trend and needs_site_wide(trend, layout, self.neighbours):
            return DetrendedPredictor(replace(self, trend=None).predictor(model, layout), trend)
        drift = Drift(trend, layout) if trend else None
        constraints, terms = (
            partial(self._matched_variance, drift),
            drift.at_samples if drift else None,
        )
        predictor = _ConstrainedPredictor(model, layout, self.neighbours, constraints, terms)
        predictor.drift = drift
        if isinstance(predictor.system, GlobalSystem):
            predictor.system.needs_exact_covariances = True
        return predictor

    def _matched_variance(
        self, drift: Drift | None, moments: Moments, tile: TargetTile, nodes: Nodes
    ) -> Multipliers:
        gram, cross = moments.gram[:-1, :-1], moments.cross[:-1]
        if drift is None:
            wanted, of_mean, step = np.ones(1), 1.0 / gram[0], cross / gram[0]
        else:
            wanted = drift.at_targets(tile, nodes)
            of_mean, step = drift.solved(gram, wanted, wanted), drift.solved(gram, cross, wanted)
        contrast = moments.explained - np.sum(cross * step, axis=0)
        lacking = nodes.variance - np.sum(wanted * of_mean, axis=0)
        noise = np.maximum(_CANCELLED * moments.explained, _UNCORRELATED * nodes.variance)
        solvable = (contrast > noise) & (lacking > 0)
        # With a single neighbour the mean alone has the right variance.
        mean_suffices = np.abs(lacking) <= _CANCELLED * nodes.variance
        factor = np.full(len(contrast), 1.0 if self.fill else np.nan)
        factor[solvable] = np.sqrt(lacking[solvable] / contrast[solvable])
        factor[mean_suffices] = 0.0
        is_filled = ~(solvable | mean_suffices | np.isnan(lacking)) & self.fill
        return Multipliers(factor, of_mean - factor * step, is_filled)
