"""Weights that undo dense sampling of hot spots."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..runtime.tiles import run_tiles, slices
from ..samples import Samples, without_detours
from .layout import places

_PROBES_PER_PLACE = 200
_FEWEST_PROBES = 20_000
_MOST_PROBES = 2_000_000


def declustering_weights(samples: Samples) -> np.ndarray:
    """Weights that sum to one. Replicates share their place's weight."""
    place = places(samples)
    first = np.unique(place, return_index=True)[1]
    points = without_detours(samples.coordinates[first] - samples.coordinates.min(axis=0))
    return (area_weights(points) / np.bincount(place))[place]


def declustered_mean(samples: Samples) -> float:
    return float(declustering_weights(samples) @ samples.values)


def area_weights(points: np.ndarray) -> np.ndarray:
    """Each distinct point's share of the ground that is nearer to it than to any other.

    These are Voronoi areas (volumes in 3-D), counted on a lattice of probes. Ground farther
    from every sample than the wider gaps between samples is outside the site.
    """
    if len(points) < 3:
        return np.full(len(points), 1.0 / len(points))
    tree = cKDTree(points, balanced_tree=False)
    some = points[:: max(len(points) // 5000, 1)]
    reach = float(np.quantile(tree.query(some, 3)[0][:, 2], 0.95))
    low = points.min(axis=0) - reach / 4
    sides = np.ptp(points, axis=0) + reach / 2
    count = int(np.clip(_PROBES_PER_PLACE * len(points), _FEWEST_PROBES, _MOST_PROBES))

    def nearest(part: slice) -> np.ndarray:
        unit = lattice(part, count, points.shape[1])
        return tree.query(low + unit * sides, distance_upper_bound=reach)[1]

    owners = np.concatenate(list(run_tiles(nearest, slices(count, 32_768))))
    # Half a probe each keeps a weight for samples that no probe chose.
    areas = np.bincount(owners, minlength=len(points) + 1)[:-1] + 0.5
    return areas / areas.sum()


def lattice(part: slice, count: int, dimensions: int) -> np.ndarray:
    """Some of `count` points spread evenly in the unit box, by the golden or the plastic ratio."""
    steps = [0.6180339887498949] if dimensions == 2 else [0.7548776662467, 0.5698402909981]
    numbers = np.arange(part.start, part.stop) + 0.5
    turns = np.outer(numbers, steps)
    return np.column_stack([numbers / count, turns - np.floor(turns)])
