"""What blocks the way: lines, polygons, and all that lies outside a boundary."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, LimitError
from ..geometry.polygons import Polygon

MOST_PIECES = 1_000_000


@dataclass(frozen=True, eq=False)
class Barriers:
    """Obstacles that values do not carry across, such as land in an estuary or a cut-off wall.

    `lines` are each rows of x, y, and have no thickness. `polygons` is closed ground, and so is all
    that lies outside the `boundary`. Giving none of them raises `InputError`.
    """

    lines: Sequence[ArrayLike] = ()
    polygons: Polygon | None = None
    boundary: Polygon | None = None

    def __post_init__(self) -> None:
        if not (len(self.segments) and np.isfinite(self.segments).all()):
            raise InputError("The barriers have no length. Give lines or polygons, or none at all.")

    @cached_property
    def segments(self) -> np.ndarray:
        """Every edge, as (edge, end, axis)."""
        paths = [np.asarray(line, dtype=float).reshape(-1, 2) for line in self.lines]
        for polygon in filter(None, (self.polygons, self.boundary)):
            paths += [np.vstack([ring, ring[:1]]) for rings in polygon.rings for ring in rings]
        edges = [np.stack([path[:-1], path[1:]], axis=1) for path in paths]
        every = np.concatenate([np.empty((0, 2, 2)), *edges])
        return every[(every[:, 0] != every[:, 1]).any(axis=1)]

    def is_open(self, points: np.ndarray) -> np.ndarray:
        """Which rows of x, y are on open ground."""
        found = np.ones(len(points), dtype=bool)
        if self.boundary is not None:
            found &= self.boundary.contains(points)
        if self.polygons is not None:
            found &= ~self.polygons.contains(points)
        return found


def pieces_of(segments: np.ndarray, size: np.ndarray) -> np.ndarray:
    """The parts within 0 to `size`, none longer than 1. Neighbours share their ends exactly."""
    start, step = segments[:, 0], segments[:, 1] - segments[:, 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        limits = np.stack([(-1 - start) / step, (size + 1 - start) / step])
    first = np.clip(np.fmin(*limits).max(axis=1), 0, 1)
    last = np.clip(np.fmax(*limits).min(axis=1), 0, 1)
    lengths = np.nan_to_num(last - first).clip(0) * np.hypot(*step.T)
    # Rounding must not leave a piece a hair over 1, where a link could slip past it.
    counts = np.ceil(1.001 * lengths).astype(np.intp)
    if counts.sum() > MOST_PIECES:
        raise LimitError(
            f"The barriers have over {MOST_PIECES:,} edges round the site. Simplify them."
        )
    owner = np.repeat(np.arange(len(counts)), counts)
    number = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
    shares = (number[:, None] + np.array([0, 1])) / counts[owner, None]
    shares = (first[owner, None] * (1 - shares) + last[owner, None] * shares)[..., None]
    return segments[owner, :1] * (1 - shares) + segments[owner, 1:] * shares


def cross(pieces: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Whether each piece cuts its link. A point on a line is on its right, so nothing slips by."""

    def is_left(origin: np.ndarray, tip: np.ndarray, point: np.ndarray) -> np.ndarray:
        along, across = tip - origin, point - origin
        return along[..., 0] * across[..., 1] > along[..., 1] * across[..., 0]

    first, second = pieces[..., 0, :], pieces[..., 1, :]
    parts_the_link = is_left(first, second, starts) != is_left(first, second, ends)
    return parts_the_link & (is_left(starts, ends, first) != is_left(starts, ends, second))
