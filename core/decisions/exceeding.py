"""The samples above the action level, set against the zone that the map draws."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geometry.grid import Grid
from ..geometry.voxels import Voxels
from ..samples import Samples
from .approach import Approach
from .zones import in_zone

EXCEEDING, BELOW, NOT_DETECTED = "exceeding", "below", "not detected"
UNDECIDED = "not detected, limit above"


def sample_statuses(samples: Samples, threshold: float) -> np.ndarray:
    """A value or a detection limit that equals the action level is not above it."""
    statuses = np.array([BELOW, EXCEEDING, NOT_DETECTED, UNDECIDED])
    return statuses[2 * samples.censored + (samples.values > threshold)]


@dataclass(frozen=True, eq=False)
class ExceedingSamples:
    """Each array numbers samples that were detected above the action level, the highest first."""

    every: np.ndarray
    #: On mapped ground that is not in the zone, and on no mapped cell.
    outside_zone: np.ndarray
    off_map: np.ndarray
    #: Non-detects whose detection limit is above the action level, so that they may exceed it.
    undecided: int


def exceeding_samples(
    approach: Approach, grid: Grid | Voxels, probability: np.ndarray, likelihood: float
) -> ExceedingSamples:
    samples, rows = approach.samples, np.flatnonzero(approach.exceeding)
    rows = rows[np.argsort(-samples.values[rows], kind="stable")]
    chance = np.fmax.reduce(grid.values_touching(probability, samples.coordinates[rows]))
    is_off, is_in = np.isnan(chance), in_zone(chance.astype(probability.dtype), likelihood)
    undecided = np.count_nonzero(sample_statuses(samples, approach.threshold) == UNDECIDED)
    return ExceedingSamples(rows, rows[~is_off & ~is_in], rows[is_off], undecided)
