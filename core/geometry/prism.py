"""The ground under a polygon, between two depths."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..runtime.monitor import warn
from ..samples import Samples
from .polygons import Polygon
from .support import Covariance

_GOLDEN = 0.6180339887498949
_FEWEST_COLUMNS = 9


@dataclass(frozen=True)
class DepthInterval:
    """The third coordinate from `start` up to `end`, which makes a prism of each polygon.

    `scale` is one unit of depth in the unit of x and y; only volumes use it. Raises `InputError`
    unless `start` is below `end`.

    >>> DepthInterval(0, 10, scale=0.3048).volume(100)
    304.8
    """

    start: float
    end: float
    scale: float = 1.0

    def __post_init__(self) -> None:
        if not 0 < self.thickness < math.inf:
            raise InputError(
                f"The depth interval from {self.start:g} to {self.end:g} has no thickness. Give "
                "one that ends deeper than it starts."
            )

    @property
    def thickness(self) -> float:
        """In the unit of depth."""
        return self.end - self.start

    def volume(self, area: float) -> float:
        """Under this area, in the unit of x and y cubed."""
        return area * self.thickness * self.scale

    def holds(self, points: np.ndarray) -> np.ndarray:
        """Which rows of x, y and depth lie in the interval, or at its ends."""
        return np.abs(points[:, 2] - (self.start + self.end) / 2) <= self.thickness * (0.5 + 1e-9)


def require_matching(samples: Samples, depths: DepthInterval | None) -> None:
    if samples.dimensions != (3 if depths else 2):
        raise InputError(
            "Polygons need samples in two dimensions, or in three with a depth interval. Give "
            "both the depths and the interval, or neither."
        )


def warn_if_unsampled(samples: Samples, depths: DepthInterval, span: tuple[float, float]) -> None:
    """`span` is from the least to the greatest depth that was sampled."""
    sampled = min(span[1], depths.end) - max(span[0], depths.start)
    if sampled < depths.thickness / 2 or not depths.holds(samples.coordinates).any():
        warn(
            f"Little of the interval from {depths.start:g} to {depths.end:g} was sampled; the "
            f"samples reach from {span[0]:g} to {span[1]:g}. Its figures rest on other depths, "
            "and their confidence limits may not hold. Check the interval's sign and unit."
        )


def in_ranges(polygon: Polygon, depths: DepthInterval, model: Covariance) -> tuple[float, float]:
    """A prism's area and its thickness, with the model's ranges as the units."""
    if not model.structured_sill:
        return 0.0, 0.0
    major, minor, vertical = model.ellipse.lengths
    return polygon.area / min(major, minor) ** 2, depths.thickness / vertical


def prism_nodes(
    polygon: Polygon, depths: DepthInterval, model: Covariance, count: float
) -> tuple[np.ndarray, np.ndarray, bool]:
    """About `count` points, their shares, and whether they are too far apart for the model.

    Each stands for a piece that is about as many ranges thick as wide. Columns are staggered, or
    whole levels could fall on the sampled depths, where errors are smallest. Each is symmetric
    about the middle, so a mean that changes evenly with depth comes out exactly.
    """
    area, thickness = in_ranges(polygon, depths, model)
    even = (count * thickness**2 / area) ** (1 / 3) if area else 0.0
    pairs = max(round(min(even, count / _FEWEST_COLUMNS) / 2), 1)
    spacing = polygon.spacing_for(count / (2 * pairs))
    places, areas = polygon.nodes(spacing)
    stagger = (0.5 + _GOLDEN * np.arange(len(places))) % 1
    upper = (np.arange(pairs) + stagger[:, None]) / (2 * pairs)
    levels = depths.start + depths.thickness * np.hstack([upper, 1 - upper])
    points = np.column_stack([np.repeat(places, 2 * pairs, axis=0), levels.ravel()])
    widest = max(spacing * math.sqrt(area / polygon.area), thickness / (2 * pairs))
    return points, np.repeat(areas / areas.sum(), 2 * pairs) / (2 * pairs), widest > 0.5
