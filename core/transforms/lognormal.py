"""The LL-D and LU predictors of Abt, Welch and Sacks (1998, appendix)."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..errors import InputError
from ..geometry.ellipse import Ellipse
from ..geometry.neighbourhood import Neighbourhood
from ..geometry.support import Covariance, Nodes
from ..kriging.detrended import DetrendedPredictor
from ..kriging.ordinary import unit_sum
from ..kriging.predictor import Constraints, KrigingPredictor, Multipliers
from ..kriging.system import Moments
from ..linear import LinearPredictor, MeanPredictor, TargetTile
from ..runtime.monitor import quietly

_HALVINGS = 48


def dowd_predictor(on_logs: LinearPredictor) -> LinearPredictor:
    """The weights w on the logarithms whose unbiased back-transform has the least squared error.

    That error grows with exp(w'Cw) - 2 exp(w'c). It is least for kriging with c scaled by
    f = exp(w'c - w'Cw), so the search is for one number at each target.
    """
    if isinstance(on_logs, DetrendedPredictor):
        raise InputError(
            "With classes, the back-transform 'dowd' needs all samples as neighbours. Set "
            "NEIGHBOURS=0 without a search radius, or use 'mean'."
        )
    if not isinstance(on_logs, KrigingPredictor):
        return on_logs  # Without spatial structure, equal weights are best on either scale.
    sharing_system = copy.copy(on_logs)
    sharing_system._constraints = partial(_in_data_units, on_logs._constraints)
    return sharing_system


def _in_data_units(
    kriging: Constraints, moments: Moments, tile: TargetTile, nodes: Nodes
) -> Multipliers:
    cross, gram = moments.cross[:-1], moments.gram[:-1, :-1]
    kriged = kriging(moments, tile, nodes)
    of_mean = kriging(replace(moments, cross=np.zeros_like(moments.cross)), tile, nodes).drift
    step = kriged.drift - of_mean
    gain = moments.explained + np.sum(step * cross, axis=0)
    gap = np.sum(of_mean * (cross - np.einsum("ijb,jb->ib", gram, of_mean)), axis=0)
    # log f = gap + gain f (1 - f), whose root lies between 0 and gap.
    low, high = np.minimum(gap, 0.0), np.maximum(gap, 0.0)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        factor = np.exp(middle)
        is_above = middle > gap + gain * factor * (1 - factor)
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    return Multipliers(factor * kriged.factor, of_mean + factor * step)


@dataclass(frozen=True)
class LognormalCovariance:
    """The covariance of lognormal values over their squared mean: exp(C) - 1."""

    of_logs: Covariance

    @property
    def structured_sill(self) -> float:
        return math.expm1(self.of_logs.structured_sill)

    @property
    def nugget(self) -> float:
        return (1 + self.structured_sill) * math.expm1(self.of_logs.nugget)

    @property
    def error(self) -> float:
        return (1 + self.structured_sill + self.nugget) * math.expm1(self.of_logs.error)

    @property
    def ellipse(self) -> Ellipse:
        return self.of_logs.ellipse

    @property
    def reach(self) -> float:
        return self.of_logs.reach

    @property
    def is_smooth_afar(self) -> bool:
        return self.of_logs.is_smooth_afar

    def covariance(self, lags: np.ndarray) -> np.ndarray:
        return np.expm1(self.of_logs.covariance(lags))

    def between(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.expm1(self.of_logs.between(first, second))


def linear_predictor(
    on_logs: LinearPredictor, neighbours: Neighbourhood | int | None
) -> LinearPredictor:
    """Ordinary kriging of the values themselves. Its variances are over the squared mean."""
    model, layout = LognormalCovariance(on_logs.model), copy.copy(on_logs.layout)
    # Error in the logarithms raises the measurements' mean above the truth's.
    layout.values = np.exp(layout.values - on_logs.model.error / 2)
    if layout.doubts is not None:
        draws = layout.values[:, None] * np.exp(layout.doubts)
        layout.values = draws.mean(axis=1)
        layout.doubts = (draws - layout.values[:, None]) / layout.values.mean()
    if isinstance(on_logs, MeanPredictor):
        return MeanPredictor(model, layout)
    with quietly():
        return KrigingPredictor(model, layout, neighbours, unit_sum)
