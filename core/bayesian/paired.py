"""One method's estimates, with the probabilities of the average over models."""

from __future__ import annotations

from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from ..estimator import Estimator, Predictor
from ..geometry.support import POINT, Support
from ..prediction import Prediction
from ..runtime.monitor import stage
from ..samples import Samples, Targets
from .kriging import AveragedKriging, AveragedPredictor


@dataclass(frozen=True, eq=False)
class Paired(Estimator):
    values: Estimator
    average: AveragedKriging

    def fit(self, samples: Samples) -> PairedPredictor:
        return PairedPredictor(self.values.fit(samples), self.average.fit(samples))


@dataclass(frozen=True, eq=False)
class PairedPredictor(Predictor):
    values: Predictor
    average: AveragedPredictor

    @property
    def why_missing(self) -> str:
        return self.values.why_missing

    def predict(self, targets: Targets | ArrayLike, support: Support = POINT) -> Prediction:
        with stage(0.0, 0.2):
            found = self.values.predict(targets, support)
        with stage(0.2, 1.0):
            return replace(found, distribution=self.average.mixture(targets, support))
