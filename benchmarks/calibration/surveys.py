"""A survey of a site, the questions asked of it, and the true answers."""

from __future__ import annotations

import zlib
from dataclasses import dataclass

import numpy as np
from sites import CENTRES, KINDS, SIDE

from mscale.core import Polygon, Samples

COUNTS = (15, 25, 40, 70, 120, 250, 500)
#: The exposure units are nine squares that tile the site.
UNIT_SIDE = SIDE // 3
UNIT_OF = (CENTRES // UNIT_SIDE).astype(int) @ [1, 3]


def square(west: float, south: float, side: float) -> Polygon:
    return Polygon([[np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * side + [west, south]]])


UNITS = [square(number % 3 * UNIT_SIDE, number // 3 * UNIT_SIDE, UNIT_SIDE) for number in range(9)]


@dataclass(frozen=True)
class Survey:
    kind: str
    #: On each of `CENTRES`.
    truth: np.ndarray
    samples: Samples
    threshold: float

    @property
    def unit_means(self) -> np.ndarray:
        return np.bincount(UNIT_OF, self.truth) / UNIT_SIDE**2


def generator(kind: str, count: int, seed: int) -> np.random.Generator:
    return np.random.default_rng([zlib.crc32(kind.encode()), count, seed])


def survey(kind: str, count: int, seed: int, non_detects: float = 0.0) -> Survey:
    """Seeds take turns among a random survey, one in rows, and one that steps out from its finds.

    The threshold is exceeded on 15 % or 30 % of the site.
    """
    rng = generator(kind, count, seed)
    truth = KINDS[kind](rng)
    rows = sampled_cells(rng, truth, count, (seed + count) % 3)
    values = truth[rows]
    limit = np.quantile(values, non_detects) if non_detects else -np.inf
    hidden = (values < limit) & (limit > 0)
    samples = Samples(CENTRES[rows], np.where(hidden, limit, values), hidden)
    return Survey(kind, truth, samples, float(np.quantile(truth, rng.choice([0.85, 0.7]))))


def sampled_cells(rng: np.random.Generator, finds: np.ndarray, count: int, design: int) -> list:
    """At random, in rows, or with a third stepping out from the highest `finds`."""
    first = count - count // 3 if design == 2 else count
    rows = list(_in_rows(rng, count) if design == 1 else rng.choice(SIDE**2, first, replace=False))
    while len(rows) < count:
        find = rng.choice(np.array(rows)[np.argsort(finds[rows[:first]])[-max(first // 6, 2) :]])
        beside = np.abs(CENTRES - CENTRES[find]).max(axis=1) <= 4
        rows += [cell for cell in [rng.choice(np.flatnonzero(beside))] if cell not in rows]
    return rows


def _in_rows(rng: np.random.Generator, count: int) -> np.ndarray:
    """A square grid from a random start, less a few places at random."""
    side = int(np.ceil(np.sqrt(count)))
    lines = [((np.arange(side) + rng.random()) * SIDE / side).astype(int) for _ in range(2)]
    return rng.choice((lines[0][:, None] * SIDE + lines[1]).ravel(), count, replace=False)
