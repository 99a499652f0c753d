"""The shape shared by anisotropic ranges, plates and search neighbourhoods."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError


@dataclass(frozen=True)
class Ellipse:
    """An ellipse or ellipsoid, by its lengths along, across and above a direction.

    `azimuth` is in degrees clockwise from north. `minor` and `vertical` default to `major`. Raises
    `InputError` if a length is not above zero, or `minor` exceeds `major`.

    >>> lag = [100 * math.sin(math.radians(30)), 100 * math.cos(math.radians(30))]
    >>> round(float(np.linalg.norm(Ellipse(100, 20, 30).matrix(2) @ lag)), 9)
    1.0
    """

    major: float
    minor: float | None = None
    azimuth: float = 0.0
    vertical: float | None = None

    def __post_init__(self) -> None:
        if not all(length > 0 for length in self.lengths):
            raise InputError("A range or axis is zero or negative. Give lengths above zero.")
        if not math.isfinite(self.azimuth):
            raise InputError("The azimuth is not a number. Give degrees clockwise from north.")
        if self.lengths[1] > self.major:
            raise InputError(
                f"The minor length {self.minor:g} exceeds the major length {self.major:g}. "
                "Swap them, and turn the azimuth by 90 degrees."
            )

    @property
    def lengths(self) -> tuple[float, float, float]:
        """The major, minor and vertical length, with the defaults filled in."""
        return (
            self.major,
            self.major if self.minor is None else self.minor,
            self.major if self.vertical is None else self.vertical,
        )

    def is_round(self, dimensions: int) -> bool:
        """Whether it is a circle, or in three `dimensions` a sphere."""
        return len(set(self.lengths[: 3 if dimensions == 3 else 2])) == 1

    def matrix(self, dimensions: int) -> np.ndarray:
        """The matrix that maps a lag to reduced space, where the ellipse is the unit circle."""
        east, north = math.sin(math.radians(self.azimuth)), math.cos(math.radians(self.azimuth))
        rotation = np.array([[east, north, 0.0], [north, -east, 0.0], [0.0, 0.0, 1.0]])
        matrix = (rotation / np.array(self.lengths)[:, None])[:dimensions, :dimensions]
        if dimensions <= 3:
            return matrix
        # A detour runs in no one direction.
        major, minor, _ = self.lengths
        wider = np.eye(dimensions) / (math.sqrt(major * minor) if math.isfinite(major) else minor)
        wider[:2, :2] = matrix[:2, :2]
        return wider

    def scaled_to(self, major: float) -> Ellipse:
        """The same shape and direction at another size."""
        _, minor, vertical = (major * (length / self.major) for length in self.lengths)
        return Ellipse(major, minor, self.azimuth, vertical)

    def reduced_distance(self, lags: np.ndarray) -> np.ndarray:
        """Length of each lag in reduced space. The first axis of `lags` holds x, y and z."""
        if self.is_round(len(lags)):
            distance = np.sqrt(np.einsum("i...,i...->...", lags, lags))
            distance *= 1.0 / self.major
            return distance
        reduced = np.einsum("ij,j...->i...", self.matrix(len(lags)), lags)
        return np.sqrt(np.einsum("i...,i...->...", reduced, reduced))
