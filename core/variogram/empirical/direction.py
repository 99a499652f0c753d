"""The directions in which pairs of samples are gathered."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...errors import InputError

# A pair on a sector's edge belongs to that sector, whatever rounding did to its angle.
_EDGE_SLACK = 1e-7


@dataclass(frozen=True)
class Direction:
    """Lags within `tolerance` degrees of an azimuth (clockwise from north) or its opposite.

    `bandwidth` is the farthest that a lag may end from the direction's line. In 3-D a lag must also
    lie within `dip_tolerance` of `dip`, in degrees below the horizontal towards the azimuth. A dip
    of 90 is the vertical, whatever the azimuth. Replicates lie in every direction. Raises
    `InputError` for a tolerance or dip beyond 90 degrees, or a tolerance or bandwidth that is not
    above zero.

    >>> Direction(30, 10).holds(np.array([[1.0, -1.0, 1.0], [2.0, -2.0, 0.0]])).tolist()
    [True, True, False]
    """

    azimuth: float
    tolerance: float = 22.5
    bandwidth: float | None = None
    dip: float = 0.0
    dip_tolerance: float = 22.5

    def __post_init__(self) -> None:
        if not math.isfinite(self.azimuth):
            raise InputError("The azimuth is not a number. Give degrees clockwise from north.")
        if not (0 < self.tolerance <= 90 and 0 < self.dip_tolerance <= 90):
            raise InputError("An angle tolerance must be above 0 and at most 90 degrees. Try 22.5.")
        if not abs(self.dip) <= 90:
            raise InputError("The dip must lie between -90 and 90 degrees; 0 is horizontal.")
        if self.bandwidth is not None and not self.bandwidth > 0:
            raise InputError("The bandwidth must be above zero. Leave it unset for no limit.")

    def unit_vector(self, dimensions: int) -> np.ndarray:
        """The lag of length one along this direction."""
        azimuth, dip = math.radians(self.azimuth), math.radians(self.dip if dimensions == 3 else 0)
        level = math.cos(dip)
        vector = [level * math.sin(azimuth), level * math.cos(azimuth), -math.sin(dip)]
        return np.array((vector + [0.0] * dimensions)[:dimensions])

    def holds(self, lags: np.ndarray, distance: np.ndarray | None = None) -> np.ndarray:
        """Which lags (x, y, z on the first axis) of length `distance` lie in this direction."""
        if distance is None:
            distance = np.linalg.norm(lags, axis=0)
        east, north = self.unit_vector(2)
        along = east * lags[0] + north * lags[1]
        level = distance if len(lags) == 2 else np.hypot(lags[0], lags[1])
        held = np.abs(along) >= _least_cosine(self.tolerance) * level
        if len(lags) == 3:
            cosine, sine = math.cos(math.radians(self.dip)), math.sin(math.radians(self.dip))
            held |= abs(self.dip) == 90
            in_section = cosine * np.copysign(level, along) - sine * lags[2]
            held &= np.abs(in_section) >= _least_cosine(self.dip_tolerance) * distance
            along = cosine * along - sine * lags[2]
        if self.bandwidth is not None:
            held &= distance**2 - along**2 <= self.bandwidth**2 * (1 + _EDGE_SLACK)
        return held


def _least_cosine(degrees: float) -> float:
    return math.cos(math.radians(degrees) + _EDGE_SLACK)
