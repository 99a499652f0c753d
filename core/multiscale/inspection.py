"""What M-Scale does at one place, and how well its rings are filled over the site."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..estimator import Predictor
from ..geometry.declustering import lattice
from ..geometry.support import POINT
from ..linear import TargetTile
from ..runtime.tiles import run_tiles, slices
from ..samples import Targets
from .estimator import MScalePredictor
from .plates import Plates
from .rings import Rings

_PROBES = 3000


@dataclass(frozen=True, eq=False)
class RingsAtPlace:
    """One entry for each ring or plate, smallest first."""

    members: list[np.ndarray]
    counts: np.ndarray
    #: NaN for an empty ring.
    averages: np.ndarray
    #: The summed weights of each ring's samples. Without sectors, the estimate is the sum of these
    #: times the averages, except exactly on a sample.
    ring_weights: np.ndarray
    #: The base scale's number from 0, or -1 where no ring holds a sample.
    base: int
    estimate: float
    variance: float


def rings_at(predictor: Predictor, point: ArrayLike) -> RingsAtPlace:
    fitted = _with_rings(predictor)
    layout, nodes = fitted.layout, fitted.nodes(POINT)
    targets = Targets.of(np.asarray(point)[None], layout.dimensions)
    tile = _tile(fitted, targets)
    rings, (averages, weights) = Rings(fitted.sampler, tile), fitted.scale_weights(tile, nodes)
    members = [rings.indices[0, rings.ring[0] == ring] for ring in range(rings.count)]
    result = fitted.predict(targets)
    return RingsAtPlace(
        [layout.coordinates[each] + layout.origin for each in members],
        np.array([len(each) for each in members]),
        np.where(averages.occupied, averages.values + layout.values.mean(), np.nan)[0],
        weights.totals[0],
        int(weights.base[0]) if averages.occupied.any() else -1,
        float(result.estimate[0]),
        float(result.variance[0]),
    )


def ring_occupancy(predictor: Predictor) -> np.ndarray:
    """For each ring, the share of the ground among the samples where it holds one."""
    fitted = _with_rings(predictor)
    places = fitted.layout.place_coordinates
    probes = lattice(slice(0, _PROBES), _PROBES, places.shape[1]) * places.max(axis=0)
    tree = fitted.layout.place_tree
    reach = np.quantile(tree.query(places[:: len(places) // 2000 + 1], 3)[0][:, -1], 0.95)
    gaps = tree.query(probes)[0]
    targets = Targets(probes[gaps <= max(reach, np.quantile(gaps, 0.05))] + fitted.layout.origin)

    def occupied(rows: slice) -> np.ndarray:
        rings = Rings(fitted.sampler, _tile(fitted, targets.take(rows)))
        return np.column_stack([(rings.ring == ring).any(axis=1) for ring in range(rings.count)])

    found = run_tiles(occupied, slices(len(targets), min(fitted.tile_size, 256)))
    return np.concatenate(list(found)).mean(axis=0)


def plates_of(predictor: Predictor) -> Plates:
    return _with_rings(predictor).plates


def _with_rings(predictor: Predictor) -> MScalePredictor:
    if not isinstance(predictor, MScalePredictor):
        raise InputError("The model has no spatial structure, so there are no rings. Give it one.")
    return predictor


def _tile(predictor: MScalePredictor, targets: Targets) -> TargetTile:
    layout = predictor.layout
    points = targets.coordinates - layout.origin
    return TargetTile(targets, points, layout.place_at(points), layout.left_out(targets))
