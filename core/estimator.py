"""The one estimator interface: settings in the constructor, data in `fit`, places in `predict`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from .prediction import Prediction
from .samples import Samples
from .support import POINT, Support


class Predictor(ABC):
    """An estimator fitted to samples."""

    @property
    def why_missing(self) -> str:
        """Why a target can get no estimate, and what to do about it."""
        return "Too few samples lie within the search there. Widen it, or lower its minimum."

    @abstractmethod
    def predict(self, targets: Any, support: Support = POINT) -> Prediction:
        """Estimate at `Targets`, or at an array with one row of coordinates for each."""


class Estimator(ABC):
    """Immutable settings. Fitting leaves them unchanged."""

    @abstractmethod
    def fit(self, samples: Samples) -> Predictor:
        """Do the work that does not depend on the targets."""
