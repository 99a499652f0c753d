"""From places on the map to the coordinates that the samples have."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..barriers.coordinates import WaterCoordinates
from .river import StreamCoordinates


@dataclass(frozen=True)
class Placing:
    """It pickles, so a worker can place its own cells."""

    stream: StreamCoordinates | None = None
    water: WaterCoordinates | None = None
    #: With these, all the points come at the first level, then at the second, and so on.
    levels: tuple[float, ...] = ()

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """`points` are rows of x, y, and without `levels` any depth."""
        if self.water is not None:
            return self.water.working(points)
        if self.stream is not None:
            points = np.column_stack([self.stream.to_stream(points[:, :2]), points[:, 2:]])
        if not self.levels:
            return points
        heights = np.repeat(self.levels, len(points))
        return np.column_stack([np.tile(points, (len(self.levels), 1)), heights])
