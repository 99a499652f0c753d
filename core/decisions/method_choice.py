"""Which estimator best suits a delineation, on the evidence of cross-validation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..validation.cross_validation import Validation
from ..validation.scores import FEW_IN_A_CLASS, brier_terms


@dataclass(frozen=True)
class MethodChoice:
    name: str
    reason: str


def choose_method(validations: Mapping[str, Validation], threshold: float) -> MethodChoice:
    """The first method, unless another beats it by more than a standard error.

    Methods are judged on their probabilities, which draw the zone. Where too few samples lie on
    one side of the threshold to judge those, they are judged on their estimates.
    """
    (standard, first), *_ = validations.items()
    above = int(np.sum(first.observed > threshold))
    on_probability = min(above, len(first.observed) - above) >= FEW_IN_A_CLASS
    what = "probabilities of exceedance" if on_probability else "estimates"
    losses = np.array(
        [
            brier_terms(each, threshold) if on_probability else each.residual**2
            for each in validations.values()
        ]
    )
    losses = losses[:, np.isfinite(losses).all(axis=0)]
    if losses.shape[1] < 2:
        return MethodChoice(standard, "too few samples could be checked to prefer another method")
    best = int(losses.mean(axis=1).argmin())
    gain = losses[0] - losses[best]
    if gain.mean() > max(gain.std(ddof=1) / np.sqrt(len(gain)), 1e-9 * losses[0].mean()):
        return MethodChoice(list(validations)[best], f"its {what} were clearly the most accurate")
    if best == 0:
        return MethodChoice(standard, f"no other method gave more accurate {what}")
    return MethodChoice(standard, f"no other method's {what} were better by more than chance")
