"""UNCERTAINTY, and the settings that bear on it."""

from __future__ import annotations

from dataclasses import dataclass

from ..core import Samples
from ..core.bayesian.choice import settle_uncertainty


@dataclass(frozen=True)
class Uncertainty:
    asked: str
    #: A clause that says which other setting needs a single model.
    obstacle: str = ""
    #: Whether the method still makes the estimates, under one model, when the limits are averaged.
    keeps_estimates: bool = False

    def is_averaged(self, samples: Samples, has_model: bool) -> bool:
        """Says so if it is not."""
        return settle_uncertainty(self.asked, samples, has_model, self.obstacle)
