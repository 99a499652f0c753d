"""Whether a peer's answer is ours, so that the race is between equal results."""

from __future__ import annotations

import numpy as np
from programs.protocol import CELLS, REALIZATIONS
from scipy.spatial import cKDTree

#: The largest gap allowed, as a share of each column's largest value. SAGA writes single precision.
EXACT = 1e-6
#: Pairs within rounding of a lag's edge may fall on either side.
EDGES = 1e-5
#: Two sets of realisations may differ by this much more than chance would have them.
BY_CHANCE = 0.25


def gap(
    peer: str, task: str, neighbours: int, points: np.ndarray, ours: np.ndarray, theirs: np.ndarray
) -> tuple[float, float]:
    """How far two answers are apart, and how far they may be."""
    if task == "simulation":
        return _gap_in_distribution(ours, theirs), BY_CHANCE
    # SAGA's variance lacks the Lagrange multiplier, so only its estimate is compared.
    columns = 1 if peer == "SAGA" else 2
    ours, theirs = ours.reshape(2, -1)[:columns], theirs.reshape(2, -1)[:columns]
    if neighbours:
        # Where two samples tie for the last place, either is right.
        distance = cKDTree(points).query(CELLS, neighbours + 1)[0]
        is_clear = distance[:, -1] - distance[:, -2] > 1e-4
        ours, theirs = ours[:, is_clear], theirs[:, is_clear]
    relative = np.abs(ours - theirs).max(axis=1) / np.abs(ours).max(axis=1)
    return float(relative.max()), EDGES if task == "variogram" else EXACT


def _gap_in_distribution(ours: np.ndarray, theirs: np.ndarray) -> float:
    """The worse of the variances' ratio, and the means' scatter over its expectation, less one."""
    ours, theirs = ours.reshape(REALIZATIONS, -1), theirs.reshape(REALIZATIONS, -1)
    variances = [each.var(axis=0, ddof=1).mean() for each in (ours, theirs)]
    scatter = np.mean((ours.mean(axis=0) - theirs.mean(axis=0)) ** 2)
    by_chance = sum(variances) / REALIZATIONS
    return float(max(abs(variances[1] / variances[0] - 1), np.sqrt(scatter / by_chance) - 1))
