"""Which samples each target uses."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ..errors import InputError, LimitError
from ..runtime.monitor import note
from .ellipse import Ellipse
from .layout import Layout, is_among
from .nearest import Groups, nearest_in_groups, nearest_sets

#: Up to this many samples, all are used unless the caller says otherwise.
AUTOMATIC_ALL = 1000
AUTOMATIC_NEAREST = 32
MOST_AT_ONCE = 10_000
MOST_NEAREST = 500
#: A sector search looks no farther than this many samples, since a sector may be empty.
MOST_CANDIDATES = 512


@dataclass(frozen=True)
class Neighbourhood:
    """The search for the samples that each target uses.

    It takes the nearest `count`: 0 is all, and None decides from the number of samples. With an
    `ellipse` (of radii), nearness is measured in its shape, and samples outside it are left out
    unless `bounded` is false. Without one it is plain distance, as in gstat. With 4 or 8 `sectors`,
    each gives an equal share of `count`. A target with fewer than `minimum` samples gets no
    estimate.

    Settings that conflict raise `InputError`. Fitting raises `LimitError` beyond 500 neighbours, or
    10,000 samples used all at once.
    """

    count: int | None = None
    ellipse: Ellipse | None = None
    minimum: int = 1
    sectors: int = 1
    bounded: bool = True

    def __post_init__(self) -> None:
        if self.count is not None and self.count < 0:
            raise InputError("The number of neighbours is negative. Give 0 for all, or more.")
        if self.sectors not in (1, 4, 8):
            raise InputError(f"A search has 1, 4 or 8 sectors, not {self.sectors}.")
        if self.count and self.count < self.minimum:
            raise InputError(
                f"At least {self.minimum} neighbours are asked for, but at most {self.count}. "
                "Lower the minimum."
            )

    @staticmethod
    def of(setting: Neighbourhood | int | None) -> Neighbourhood:
        """The setting itself, or the neighbourhood of that count."""
        return setting if isinstance(setting, Neighbourhood) else Neighbourhood(setting)

    def following(self, shape: Ellipse) -> Neighbourhood:
        """For 3-D, where nearness must follow the model, or one core would give every neighbour."""
        if self.ellipse is None:
            return replace(self, ellipse=shape, bounded=False)
        vertical = shape.scaled_to(self.ellipse.major).vertical
        return replace(self, ellipse=replace(self.ellipse, vertical=vertical))

    @property
    def has_edge(self) -> bool:
        """Whether samples outside the ellipse are left out."""
        return self.ellipse is not None and self.bounded


class NearestSamples:
    """Searches a layout. `count` is the most that a target gets, or about that within an edge."""

    def __init__(self, layout: Layout, settings: Neighbourhood) -> None:
        self._settings = settings
        self._reduce = (settings.ellipse or Ellipse(1.0)).matrix(layout.dimensions).T
        # A sample on the edge is inside, whatever the shift below and rounding did.
        self._slack = 4 * layout.tolerance * np.abs(self._reduce).max()
        self._edge = 1 + self._slack if settings.has_edge else math.inf
        # A fixed, tiny shift settles ties the same way whatever rounding the coordinates carry.
        shift = np.random.default_rng(0).uniform(-1, 1, layout.coordinates.shape)
        shifted = layout.coordinates + shift * layout.tolerance
        self._tree = cKDTree(shifted @ self._reduce, balanced_tree=False)
        self._share = math.ceil((settings.count or 0) / settings.sectors)
        some = self._tree.data[:: len(layout) // 200 + 1]
        self.count = self._share * settings.sectors or self._most_within_edge(some)

    def sets(self, points: np.ndarray, left_out: np.ndarray | None = None) -> np.ndarray:
        """As `find`, but each column rises, with its gaps first."""
        is_plain = self._settings.sectors == 1 and (left_out is None or not len(left_out))
        if not (is_plain and self._share):
            return np.sort(self.find(points, left_out), axis=0)
        sets = nearest_sets(self._tree, points @ self._reduce, self.count, self._edge)
        sets[sets[:, -max(self._settings.minimum, 1)] < 0] = -1
        return np.ascontiguousarray(sets.T)

    def groups(self, points: np.ndarray) -> Groups | None:
        """The same neighbours, by groups of close targets; None where there are no such groups."""
        if self._settings.sectors > 1 or not self._share:
            return None
        return nearest_in_groups(self._tree, points @ self._reduce, self.count, self._edge)

    def find(self, points: np.ndarray, left_out: np.ndarray | None = None) -> np.ndarray:
        """Sample numbers, one column for each target, nearest first. -1 fills a short column."""
        points = points @ self._reduce
        if left_out is None:
            left_out = np.empty((0, len(points)), dtype=np.intp)
        if self._settings.sectors > 1:
            indices = self._by_sector(points, left_out)
        else:
            indices = self._nearest(points, self._share or self._most_within_edge(points), left_out)
        if self._settings.minimum > 1:
            indices[np.sum(indices >= 0, axis=1) < self._settings.minimum] = -1
        return indices.T

    def _nearest(self, points: np.ndarray, count: int, left_out: np.ndarray) -> np.ndarray:
        found = self._tree.query(points, count + len(left_out), distance_upper_bound=self._edge)
        indices = found[1].reshape(len(points), -1)
        indices[indices == self._tree.n] = -1
        if len(left_out):
            indices[is_among(indices.T, left_out).T] = -1
            kept_first = np.argsort(indices < 0, axis=1, kind="stable")
            indices = np.take_along_axis(indices, kept_first[:, :count], 1)
        return indices

    def _most_within_edge(self, points: np.ndarray) -> int:
        most = int(self._tree.query_ball_point(points, self._edge, return_length=True).max())
        if most > MOST_NEAREST:
            raise LimitError(
                f"The search ellipse holds up to {most:,} samples; the limit is {MOST_NEAREST}. "
                "Make it smaller, or set the number of neighbours."
            )
        return max(most, 1)

    def _by_sector(self, points: np.ndarray, left_out: np.ndarray) -> np.ndarray:
        chosen = np.full((len(points), self.count), -1)
        short = np.arange(len(points))
        for candidates in (3 * self.count, max(MOST_CANDIDATES, 4 * self.count)):
            indices = self._nearest(points[short], candidates, left_out[:, short])
            sectors = self._sector_of(self._tree.data[indices] - points[short, None])
            sectors[indices < 0] = -1
            for sector in range(self._settings.sectors):
                rank = np.cumsum(sectors == sector, axis=1) - 1
                rows, columns = np.nonzero((sectors == sector) & (rank < self._share))
                slots = sector * self._share + rank[rows, columns]
                chosen[short[rows], slots] = indices[rows, columns]
            short = short[(chosen[short] < 0).any(axis=1) & (indices[:, -1] >= 0)]
            if not len(short):
                break
        return chosen

    def _sector_of(self, lags: np.ndarray) -> np.ndarray:
        """Quadrants follow the ellipse's axes. Octants halve them: by angle, or in 3-D by level."""
        ahead = lags > -self._slack
        quadrant = ahead[..., 0] + 2 * ahead[..., 1]
        if self._settings.sectors == 4:
            return quadrant
        if lags.shape[-1] == 3:
            return quadrant + 4 * ahead[..., 2]
        return quadrant + 4 * (np.abs(lags[..., 0]) > np.abs(lags[..., 1]))


def neighbour_search(layout: Layout, setting: Neighbourhood | int | None) -> NearestSamples | None:
    """The search for a setting, or None where every target uses every sample."""
    settings = Neighbourhood.of(setting)
    if settings.minimum > len(layout):
        raise InputError(
            f"At least {settings.minimum} neighbours are asked for, but there are only "
            f"{len(layout)} samples. Lower the minimum."
        )
    count = settings.count
    if count is None:
        is_few = len(layout) <= (MOST_NEAREST if settings.has_edge else AUTOMATIC_ALL)
        count = 0 if is_few and settings.sectors == 1 else max(AUTOMATIC_NEAREST, settings.minimum)
    if count == 0 and settings.sectors > 1:
        raise InputError("A search by sectors needs a number of neighbours to share. Set one.")
    if count >= len(layout) and settings.sectors == 1:
        count = 0
    if count == 0 and not settings.has_edge:
        if len(layout) > MOST_AT_ONCE:
            raise LimitError(
                f"{len(layout):,} samples are too many to use at once; the limit is "
                f"{MOST_AT_ONCE:,}. Set the neighbours to {AUTOMATIC_NEAREST}, or leave them unset."
            )
        note(f"Each estimate uses all {len(layout):,} samples.")
        return None
    if count > MOST_NEAREST:
        raise LimitError(
            f"{count:,} neighbours are too many; the limit is {MOST_NEAREST}. "
            "Use fewer, or 0 for all samples."
        )
    search = NearestSamples(layout, replace(settings, count=count))
    note(
        f"Each estimate uses {f'the nearest {search.count}' if count else 'all'} of "
        f"{len(layout):,} samples"
        + (" that lie within the search ellipse" if settings.has_edge else "")
        + (f", up to {search.count // settings.sectors} a sector." if settings.sectors > 1 else ".")
    )
    return search
