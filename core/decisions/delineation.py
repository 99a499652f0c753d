"""What a zone drawn on a probability map is expected to get right and wrong."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError


@dataclass(frozen=True)
class Delineation:
    """The zone where the probability of exceedance is at least `likelihood` (Li 2008, 6.2.2)."""

    likelihood: float
    area: float
    #: The expected area inside the zone that is below the threshold.
    false_positive: float
    #: The expected area outside it that is above.
    false_negative: float

    def __add__(self, other: Delineation) -> Delineation:
        """The same zone over two parts of a map."""
        return Delineation(
            self.likelihood,
            self.area + other.area,
            self.false_positive + other.false_positive,
            self.false_negative + other.false_negative,
        )

    @property
    def expected_area(self) -> float:
        """The expected area above the threshold, inside the zone or not."""
        return self.area - self.false_positive + self.false_negative


def in_zone(probability: np.ndarray, likelihood: float) -> np.ndarray:
    # Rasters hold single precision, in which 0.9 is slightly less than 0.9.
    return np.asarray(probability, dtype=np.float32) >= np.float32(likelihood)


def delineate(
    probability: np.ndarray, likelihoods: Sequence[float], cell_area: float = 1.0
) -> list[Delineation]:
    """Cells of NaN are left out.

    >>> delineate(np.array([0.25, 0.5, 1.0]), [0.5], cell_area=4)
    [Delineation(likelihood=0.5, area=8.0, false_positive=2.0, false_negative=1.0)]
    """
    known = np.asarray(probability, dtype=float)[np.isfinite(probability)]
    zones = []
    for likelihood in likelihoods:
        if not 0 < likelihood <= 1:
            raise InputError(f"The likelihood is {likelihood:g}. Give a share above 0, up to 1.")
        inside = in_zone(known, likelihood)
        areas = (inside.sum(), np.sum(1 - known[inside]), known[~inside].sum())
        zones.append(Delineation(likelihood, *(float(area) * cell_area for area in areas)))
    return zones
