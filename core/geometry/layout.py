"""Samples made ready for estimation: in a fixed order, near the origin, replicates known."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..errors import InputError
from ..runtime.monitor import checkpoint, note
from ..samples import Samples, Targets, has_neighbour, without_detours

FEWEST_PLACES = 3
#: Points closer than this share of the site's diagonal are at one place.
SAME_PLACE = 1e-8
_OBLIQUE = np.sqrt([0.5, 0.3, 0.11])


def place_tolerance(samples: Samples) -> float:
    rounding = 8 * np.finfo(float).eps * np.abs(without_detours(samples.coordinates)).max()
    return float(max(SAME_PLACE * samples.diagonal, rounding, 1e-150))


def places(samples: Samples) -> np.ndarray:
    """Number the distinct places in canonical order; replicates share a number."""
    order = samples.canonical_order()
    ordered = samples.coordinates[order]
    is_new = np.concatenate([[True], np.diff(ordered, axis=0).any(axis=1)])
    distinct, tolerance = ordered[is_new], place_tolerance(samples)
    # In a scattered survey few points are close even in x, which spares a large tree.
    near = np.flatnonzero(has_neighbour(distinct[:, 0], 1.001 * tolerance))
    tree = cKDTree(distinct[near], balanced_tree=False) if len(near) else None
    close = (
        near[tree.query_pairs(tolerance, output_type="ndarray")] if tree else np.empty((0, 2), int)
    )
    links = sparse.coo_matrix((np.ones(len(close)), close.T), shape=(len(distinct),) * 2)
    numbers = np.empty(len(samples), dtype=np.intp)
    numbers[order] = connected_components(links, directed=False)[1][np.cumsum(is_new) - 1]
    return numbers


def cores(samples: Samples) -> np.ndarray:
    """Number the distinct places on the map. In depth, all samples of a core share a number."""
    if samples.dimensions != 3:
        return places(samples)
    return places(Samples(samples.coordinates[:, :2], samples.values, samples.censored))


def require_spread(samples: Samples) -> int:
    """The number of distinct places, which must be enough for a map."""
    count = int(places(samples).max()) + 1
    if count == 1 and len(samples) > 1:
        raise InputError(
            f"All {len(samples):,} samples lie at one place, and a map needs at least "
            f"{FEWEST_PLACES} places. Check the layer's coordinates."
        )
    if count < FEWEST_PLACES:
        raise InputError(
            f"There are too few samples: {len(samples):,} with a value, at {count} places. "
            f"At least {FEWEST_PLACES} places are needed. Add samples, or widen the selection."
        )
    return count


class Layout:
    """Replicates stay separate only if the model lets them differ; else they are averaged.

    Samples at one place with different supports are not replicates.
    """

    def __init__(
        self, samples: Samples, keep_replicates: bool, draws: np.ndarray | None = None
    ) -> None:
        if draws is not None:
            values = np.where(samples.censored, draws.mean(axis=1), samples.values)
            samples = Samples(samples.coordinates, values, None, samples.floor, samples.supports)
        self.origin = samples.coordinates.min(axis=0)
        self.tolerance = place_tolerance(samples)
        place = places(samples)
        checkpoint()
        alike = place
        if samples.supports:
            kind = samples.supports.kinds()[1]
            alike = np.unique(place * len(samples) + kind, return_inverse=True)[1]
        position = np.argsort(np.lexsort((samples.values, alike))) if keep_replicates else alike
        given_row = np.empty(position.max() + 1, dtype=np.intp)
        given_row[position] = np.arange(len(samples))
        self.place = place[given_row]
        self.supports = samples.supports and samples.supports.take(given_row)
        self._position = position
        #: Turns a column over the given rows into one over the layout's samples.
        self.from_rows = sparse.csr_matrix(
            (1.0 / np.bincount(position)[position], (position, np.arange(len(samples))))
        )
        self.values: np.ndarray = self.from_rows @ samples.values
        #: With non-detects, how far each of their joint draws (columns) is from `values`.
        self.doubts = None if draws is None else self.from_rows @ (draws - samples.values[:, None])
        #: How many of the layout's samples stand at each place.
        self.replicates = np.bincount(self.place)
        #: How many of those are points. They come first.
        self.points_at_place = self.replicates
        if self.supports:
            self.points_at_place = np.bincount(self.place, self.supports.is_point).astype(int)
        self.first_at_place = np.cumsum(self.replicates) - self.replicates
        points, is_shared = samples.coordinates - self.origin, np.bincount(place)[place] > 1
        self.place_coordinates = points[given_row[self.first_at_place]]
        np.minimum.at(self.place_coordinates, place[is_shared], points[is_shared])
        self.coordinates = self.place_coordinates[self.place]
        self.place_tree = cKDTree(self.place_coordinates, balanced_tree=False)
        along = _along_oblique(self.place_coordinates)
        self._along = np.append(np.sort(along), np.inf)
        _note_replicates(np.bincount(alike), keep_replicates)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def dimensions(self) -> int:
        return self.coordinates.shape[1]

    def place_at(self, points: np.ndarray) -> np.ndarray:
        """The sampled place at each point, or -1."""
        # Few points share a place's position along one oblique line, and that is quick to see.
        along = _along_oblique(points)
        following = np.searchsorted(self._along, along - 2 * self.tolerance)
        rows = np.flatnonzero(self._along[following] <= along + 2 * self.tolerance)
        found = np.full(len(points), -1)
        if len(rows):
            distance, place = self.place_tree.query(
                points[rows], distance_upper_bound=self.tolerance
            )
            found[rows] = np.where(np.isfinite(distance), place, -1)
        return found

    def left_out(self, targets: Targets) -> np.ndarray:
        """The layout's samples that each target (columns) must not use, with gaps of -1."""
        numbers = np.sort(np.where(targets.without < 0, -1, self._position[targets.without]).T, 0)
        numbers[1:][numbers[1:] == numbers[:-1]] = -1
        return numbers

    def nugget_shares(self, indices: np.ndarray, target_places: np.ndarray) -> np.ndarray:
        """The share of the nugget that samples (rows) have in common with targets (columns).

        A target on k replicates is any one of them, so it shares 1/k with each.
        """
        shares = self.place[indices] == target_places
        if self.supports:
            shares &= self.supports.is_point[indices]
        return shares / np.maximum(self.points_at_place[target_places], 1)


def _along_oblique(points: np.ndarray) -> np.ndarray:
    own = without_detours(points)
    return own @ _OBLIQUE[: own.shape[1]]


def _note_replicates(counts: np.ndarray, kept: bool) -> None:
    repeated = counts[counts > 1]
    if len(repeated):
        fate = (
            "kept as separate observations, because the model has a nugget or error"
            if kept
            else "averaged, because the model has no nugget or error"
        )
        shared = "one place" if len(repeated) == 1 else f"{len(repeated):,} places"
        note(f"{repeated.sum():,} samples are replicates at {shared}. They are {fate}.")


def is_among(indices: np.ndarray, left_out: np.ndarray) -> np.ndarray:
    """Which sample numbers (rows) stand in their target's column of `left_out`."""
    found = np.zeros(np.broadcast_shapes(indices.shape, left_out.shape[1:]), dtype=bool)
    for row in left_out:
        found |= indices == row
    return found
