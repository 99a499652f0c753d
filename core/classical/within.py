"""Classical limits from the samples inside each polygon."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..geometry.layout import place_tolerance, places
from ..geometry.polygons import Polygon
from ..geometry.prism import DepthInterval, require_matching
from ..runtime.monitor import checkpoint, note
from ..samples import Samples
from .limits import ClassicalLimits, classical_limits

_NUDGES = np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])


def limits_within(
    samples: Samples, polygons: Sequence[Polygon], depths: DepthInterval | None = None
) -> list[ClassicalLimits]:
    """The `classical_limits` of each polygon, from the samples inside it or on its edge.

    A sample on a shared edge counts in both polygons. Replicates are not independent, so a place
    counts once: as the mean of its detects, or if it has none, as its lowest detection limit.
    Samples in 3-D need `depths`, or `InputError` is raised; those within it count.
    """
    require_matching(samples, depths)
    single, tolerance = _one_for_each_place(samples), place_tolerance(samples)
    tree, uses, found = cKDTree(single.coordinates[:, :2]), np.zeros(len(single), int), []
    for polygon in polygons:
        checkpoint()
        rows = _rows_within(polygon, tree, tolerance)
        rows = rows[depths.holds(single.coordinates[rows])] if depths else rows
        uses[rows] += 1
        found.append(classical_limits(single.values[rows], single.censored[rows]))
    if len(single) < len(samples):
        note("For the classical limits, the replicates at a place count as one sample.")
    if shared := np.count_nonzero(uses > 1):
        note(f"Samples on a shared edge or in an overlap count in each polygon: {shared:,} do so.")
    return found


def _one_for_each_place(samples: Samples) -> Samples:
    ordered = samples.take(samples.canonical_order())
    place, detected = places(ordered), ~ordered.censored
    detects = np.bincount(place, detected)
    means = np.bincount(place, ordered.values * detected) / np.maximum(detects, 1)
    lowest = np.full(len(detects), np.inf)
    np.minimum.at(lowest, place, ordered.values)
    first = np.unique(place, return_index=True)[1]
    return Samples(ordered.coordinates[first], np.where(detects > 0, means, lowest), detects == 0)


def _rows_within(polygon: Polygon, tree: cKDTree, tolerance: float) -> np.ndarray:
    low, high = polygon.bounds
    reach = (high - low).max() / 2 + 2 * tolerance
    rows = np.array(sorted(tree.query_ball_point((low + high) / 2, reach, p=np.inf)), np.intp)
    points = tree.data[rows]
    # A nudge takes a sample on an edge inside, but may miss at a sharp corner.
    inside = np.any([polygon.contains(points + tolerance * each) for each in _NUDGES], axis=0)
    corners = cKDTree(np.concatenate([ring for part in polygon.rings for ring in part]))
    return rows[inside | (corners.query(points)[0] <= tolerance)]
