"""Universal kriging."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from ..geometry.layout import Layout
from ..geometry.neighbourhood import Neighbourhood
from ..geometry.support import Nodes
from ..linear import LinearEstimator, LinearPredictor, TargetTile
from ..trend import Trend
from ..variogram.model import Variogram
from .detrended import DetrendedPredictor, needs_site_wide
from .drift import Drift
from .ordinary import OrdinaryKriging
from .predictor import KrigingPredictor, Multipliers, meet_constraints
from .system import Moments

_LINEAR = Trend(1)


class _UniversalPredictor(KrigingPredictor):
    drift: Drift

    @property
    def why_missing(self) -> str:
        return self.drift.why_missing + (
            "The neighbours are too few or too alike to estimate the trend. Use more neighbours "
            "or a simpler trend."
        )


@dataclass(frozen=True)
class UniversalKriging(LinearEstimator):
    """Kriging whose weights reproduce every term of a `trend`. The model is that of residuals.

    Beyond the samples the trend is extrapolated, and a polynomial soon runs away.

    There is no estimate where a covariate is unknown, or the neighbours cannot determine the trend.
    Fitting raises `InputError` if all the samples together cannot. With classes and a local search,
    the trend is estimated once for the whole site, and the neighbours' residuals are kriged.
    """

    FLAT_WITHOUT_STRUCTURE = False

    trend: Trend = _LINEAR

    def predictor(self, model: Variogram, layout: Layout) -> LinearPredictor:
        if needs_site_wide(self.trend, layout, self.neighbours):
            local = OrdinaryKriging(model, self.neighbours).predictor(model, layout)
            return DetrendedPredictor(local, self.trend)
        drift = Drift(self.trend, layout)
        constraints = partial(_reproduce_trend, drift)
        found = _UniversalPredictor(model, layout, self.neighbours, constraints, drift.at_samples)
        found.drift = drift
        return found


def plain_kriging(
    model: Variogram, neighbours: Neighbourhood | int | None = None, trend: Trend | None = None
) -> OrdinaryKriging | UniversalKriging:
    """The least error variance about an unknown mean, which is constant without a `trend`."""
    if trend is None:
        return OrdinaryKriging(model, neighbours)
    return UniversalKriging(model, neighbours, trend)


def _reproduce_trend(drift: Drift, moments: Moments, tile: TargetTile, nodes: Nodes) -> Multipliers:
    return meet_constraints(moments, drift.at_targets(tile, nodes), drift.solved)
