"""The nested plates round a target, and the rings between them (Li 2008, section 3.6.2)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..ellipse import Ellipse
from ..errors import InputError, LimitError
from ..layout import Layout

MOST_PLATES = 20
_MOST_AUTOMATIC = 9
_CIRCLE = Ellipse(1.0)
# A sample on a boundary belongs to the inner ring, whatever rounding did to its distance.
_BOUNDARY_SLACK = 1 + 1e-8


@dataclass(frozen=True)
class Plates:
    """Diameters along the major axis, smallest first; `shape` gives proportions and direction.

    With `open_ended`, samples beyond the largest plate count in its ring.

    >>> Plates((2, 4)).ring_of(np.array([[0.5, 1.0, 1.5, 3.0], [0, 0, 0, 0]])).tolist()
    [0, 0, 1, 2]
    """

    diameters: Sequence[float]
    shape: Ellipse = _CIRCLE
    open_ended: bool = False

    def __post_init__(self) -> None:
        diameters = tuple(sorted(float(diameter) for diameter in self.diameters))
        if not diameters or not all(0 < diameter < math.inf for diameter in diameters):
            raise InputError("Plates need diameters above zero, such as 10, 40, 160, 5000.")
        if len(diameters) > MOST_PLATES:
            raise LimitError(f"There are {len(diameters)} plates; use {MOST_PLATES} or fewer.")
        for inner, outer in zip(diameters, diameters[1:]):
            if outer < 1.01 * inner:
                raise InputError(
                    f"Plates {inner:g} and {outer:g} leave no ring between them. "
                    "Make each at least 1 % larger than the one before."
                )
        object.__setattr__(self, "diameters", diameters)

    def __len__(self) -> int:
        return len(self.diameters)

    def __str__(self) -> str:
        return ", ".join(f"{diameter:.10g}" for diameter in self.diameters)

    @property
    def radii(self) -> np.ndarray:
        return np.array(self.diameters) / 2

    @property
    def unit_shape(self) -> Ellipse:
        return self.shape.scaled_to(1.0)

    def sizes(self, dimensions: int) -> np.ndarray:
        """Areas or volumes, up to a common factor."""
        return (self.radii / self.radii[-1]) ** dimensions

    def ring_of(self, lags: np.ndarray) -> np.ndarray:
        """The ring that holds each lag (x, y, z on the first axis); `len(self)` is outside."""
        distance = self.unit_shape.reduced_distance(lags)
        ring = np.zeros(distance.shape, dtype=np.int8)
        for radius in self.radii[:-1] if self.open_ended else self.radii:
            ring += distance > radius * _BOUNDARY_SLACK
        return ring


def automatic_plates(ranges: Ellipse, layout: Layout, neighbours: int | None = None) -> Plates:
    """Plates as Li (2008, section 4.2) advises, in the shape of the variogram's `ranges`.

    The smallest is little larger than a sample, most lie within the range, and the largest
    reaches every sample.
    """
    shape = ranges.scaled_to(1.0)
    points = layout.place_coordinates @ shape.matrix(layout.dimensions).T
    site = float(np.linalg.norm(np.ptp(points, axis=0))) or ranges.major
    spacing = site
    if len(points) > 1:
        some = layout.place_coordinates[:: max(len(points) // 5000, 1)]
        spacing = float(np.median(layout.place_tree.query(some, 2)[0][:, 1]))
    widest = min(3 * ranges.major, site)
    if neighbours is not None:
        # Rings beyond the farthest neighbour would always be empty.
        stretch = 1 / min(shape.lengths[: layout.dimensions])
        widest = min(widest, 8 * spacing * stretch * neighbours ** (1 / layout.dimensions))
    narrowest = min(spacing / 2, widest / 8)
    count = int(np.clip(round(math.log2(widest / narrowest)) + 1, 4, _MOST_AUTOMATIC - 2))
    diameters = [narrowest / 4, *np.geomspace(narrowest, widest, count), 2.2 * site]
    return Plates([float(f"{diameter:.2g}") for diameter in diameters], shape, open_ended=True)
