"""A dense pilot survey, and the smaller designs that can be cut from it."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from ..errors import InputError, LimitError
from ..samples import Samples
from ..variogram.model import Variogram

MOST_PILOT_SAMPLES = 2000


class Pilot:
    """Samples linked by gaps of up to `pair_distance` are a station; those at one place, a spot.

    `checks` are kept apart for judging predictions. Their replicates are averaged, except in
    `single_checks`, which judge the standard errors.
    """

    def __init__(self, samples: Samples, checks: Samples, pair_distance: float, seed: int) -> None:
        if len(samples) > MOST_PILOT_SAMPLES:
            raise LimitError(f"A pilot area may hold {MOST_PILOT_SAMPLES:,} samples. Select fewer.")
        if min(samples.values.min(), checks.values.min()) <= 0:
            raise InputError("The study takes logarithms, so every value must be above zero.")
        self.samples = samples = samples.take(samples.canonical_order())
        places, place = np.unique(checks.coordinates, axis=0, return_inverse=True)
        sums, counts = np.bincount(place.ravel(), checks.values), np.bincount(place.ravel())
        self.single_checks = checks
        self.checks = Samples(places, sums / counts)

        self._random = np.random.default_rng(seed)
        gaps = cdist(samples.coordinates, samples.coordinates)
        count, station = connected_components(gaps <= pair_distance, directed=False)
        members = [self._random.permutation(np.flatnonzero(station == n)) for n in range(count)]
        members = [members[n] for n in _spread(gaps, [rows[0] for rows in members], self._random)]
        #: For each station, in an order whose every beginning is well spread: one sample.
        self._firsts = [int(rows[0]) for rows in members]
        self._partners = [rows[gaps[rows[0], rows] > 0][:1].tolist() for rows in members]
        self._twins = [rows[gaps[rows[0], rows] == 0][1:2].tolist() for rows in members]
        self._turns = self._random.permutation(count).tolist()
        leading = self._firsts + [row for rows in self._partners for row in rows]
        rest = self._random.permutation(np.setdiff1d(np.arange(len(samples)), leading))
        self._order = np.concatenate([leading, rest]).astype(int)

    def fitting_design(self, stations: int, pairs: int, replicates: int) -> Samples:
        """As in the paper, no station has both a close pair and a replicate."""
        turns = [station for station in self._turns if station < stations]
        twinned = [station for station in turns if self._twins[station]][:replicates]
        paired = [each for each in turns[::-1] if self._partners[each] and each not in twinned]
        if stations > len(self._firsts) or len(twinned) < replicates or len(paired) < pairs:
            raise InputError(
                f"The pilot cannot give {stations} stations with {pairs} close pairs and "
                f"{replicates} replicates: it has {len(self._firsts)} stations, "
                f"{sum(map(len, self._partners))} with a pair and {sum(map(len, self._twins))} "
                "with a replicate. Ask for fewer, or check the pair distance."
            )
        extras = [self._twins[each][0] for each in twinned]
        extras += [self._partners[each][0] for each in paired[:pairs]]
        return self.samples.take(np.array(self._firsts[:stations] + extras))

    def prediction_design(self, size: int) -> Samples:
        """Stations first, then their close pairs, and replicates last."""
        if size > len(self.samples):
            raise InputError(
                f"The pilot has {len(self.samples)} samples, not {size}. Ask for fewer."
            )
        return self.samples.take(self._order[:size])


def _spread(gaps: np.ndarray, rows: list[int], generator: np.random.Generator) -> list[int]:
    """Each next one is the farthest from those before it."""
    between = gaps[np.ix_(rows, rows)] * generator.uniform(1, 1.001, len(rows))
    order = [int(generator.integers(len(rows)))]
    nearest = between[order[0]]
    while len(order) < len(rows):
        order.append(int(nearest.argmax()))
        nearest = np.minimum(nearest, between[order[-1]])
    return order


def piazza_road_pilot(model: Variogram, seed: int) -> Pilot:
    """A synthetic unit of 100 by 50 whose logarithms follow `model`, sampled as the paper's were.

    Fifty stations 10 apart each have two spots 2 apart, sampled twice. Fifty random places are
    the checks, with three replicates each.
    """
    if not model.has_sill:
        raise InputError("Fields are simulated from a model with a sill. Choose another model.")
    generator = np.random.default_rng(seed)
    spots = [(x + side, y) for x in range(5, 100, 10) for y in range(5, 50, 10) for side in (-1, 1)]
    places = np.vstack([spots, generator.uniform(0, (100, 50), (50, 2))])
    variances, axes = np.linalg.eigh(model.between(places, places))
    field = axes @ (np.sqrt(variances.clip(0)) * (axes.T @ generator.standard_normal(len(places))))
    rows = np.repeat(np.arange(150), [2] * 100 + [3] * 50)
    values = np.exp(field[rows] + generator.normal(0, np.sqrt(model.noise), len(rows)))
    every = Samples(places[rows], values)
    return Pilot(every.take(rows < 100), every.take(rows >= 100), 3.0, seed)
