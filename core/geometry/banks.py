"""Where a river's banks lie, measured square to its centre line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from ..errors import InputError
from ..runtime.monitor import checkpoint
from ..runtime.tiles import slices
from .polygons import Polygon

# In channel widths: the reach that a bank is compared with, and how far it may depart from it.
_WINDOW = 5.0
_JUMP = 0.5


@dataclass(frozen=True, eq=False)
class Banks:
    """The offsets of the left bank (below zero) and of the right, at stations along the line."""

    along: np.ndarray
    left: np.ndarray
    right: np.ndarray
    #: The stations where a bank leaps away and back, as at a side arm. It is bridged there.
    is_bridged: np.ndarray
    #: The share of the stations that lie in the water.
    wet_share: float

    @staticmethod
    def of(water: Polygon, line: np.ndarray, rights: np.ndarray, along: np.ndarray) -> Banks:
        """Islands count as water. Where the line is outside it, the nearest widths hold."""
        outlines = [part[0] for part in water.rings]
        sides = np.column_stack([_reach(outlines, line, way * rights) for way in (-1, 1)])
        is_wet = Polygon([[each] for each in outlines]).contains(line)
        is_wet &= np.isfinite(sides).all(axis=1)
        if is_wet.sum() < 2:
            raise InputError("The centre line lies outside the banks. Check both, and their CRS.")
        step, along, sides = along[1] - along[0], along[is_wet], sides[is_wet]
        half = min(int(_WINDOW * np.median(sides.sum(axis=1)) / step / 2) + 1, len(along) // 2)
        usual = median_filter(sides, size=(2 * half + 1, 1), mode="reflect")
        leaps = np.abs(sides - usual) > _JUMP * usual.sum(axis=1, keepdims=True)
        leaps &= ~leaps.all(axis=0)
        left, right = (
            np.interp(along, along[~out], side[~out]) for side, out in zip(sides.T, leaps.T)
        )
        return Banks(along, -left, right, leaps.any(axis=1), float(is_wet.mean()))

    @property
    def widths(self) -> np.ndarray:
        return self.right - self.left

    @property
    def half_width(self) -> float:
        """The mean, and so the coordinate of the right bank."""
        return float(self.widths.mean() / 2)

    @property
    def bridges(self) -> np.ndarray:
        """How far along the line each bridged stretch starts."""
        return self.along[np.diff(self.is_bridged.astype(int), prepend=0) > 0]

    def middle_and_stretch(self, along: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The offset halfway between the banks, and the width over its mean."""
        left, right = (np.interp(along, self.along, side) for side in (self.left, self.right))
        return (left + right) / 2, (right - left) / (2 * self.half_width)


def _reach(outlines: list[np.ndarray], origins: np.ndarray, ways: np.ndarray) -> np.ndarray:
    """How far each ray goes before it meets an outline; infinite if it never does."""
    starts = np.concatenate(outlines)
    ends = np.concatenate([np.roll(each, -1, axis=0) for each in outlines])
    starts, ends, origins = (each - origins[0] for each in (starts, ends, origins))
    found, normals = np.full(len(origins), np.inf), ways[:, ::-1] * [1, -1]
    levels = np.sum(origins * normals, axis=1)[:, None]
    for part in slices(len(starts), 1000):
        checkpoint()
        first, second = (normals @ each[part].T - levels for each in (starts, ends))
        ray, edge = np.nonzero((first > 0) != (second > 0))
        share = (first[ray, edge] / (first[ray, edge] - second[ray, edge]))[:, None]
        hits = (1 - share) * starts[part][edge] + share * ends[part][edge]
        ahead = np.sum((hits - origins[ray]) * ways[ray], axis=1)
        np.minimum.at(found, ray[ahead > 0], ahead[ahead > 0])
    return found
