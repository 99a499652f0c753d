"""The semivariance as a map over the lag's east and north parts."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...errors import LimitError
from ...samples import Samples
from .lags import Lags
from .pairs import PairBlock, sum_over_pairs
from .semivariogram import pair_terms, semivariance_of

SURFACE_PAIRS = 20_000_000
MOST_CELLS_OUTWARD = 100


@dataclass(frozen=True, eq=False)
class VariogramSurface:
    """The semivariance in square cells of lag: rows run from the north, and zero is in the middle.

    `semivariance` is NaN where there is no pair. In `pairs`, a pair counts in its own cell and in
    the opposite one, and once in the middle.
    """

    cell_size: float
    semivariance: np.ndarray
    pairs: np.ndarray

    @property
    def reach(self) -> float:
        """The distance from the centre to each edge."""
        return len(self.pairs) * self.cell_size / 2


def variogram_surface(
    samples: Samples,
    cell_size: float | None = None,
    max_distance: float | None = None,
    most_pairs: int = SURFACE_PAIRS,
    estimator: str = "classical",
) -> VariogramSurface:
    """The variogram map (Waller and Gotway 2004, section 8.2). A trough marks the long axis.

    By default the cells are as small as leaves about 60 pairs in each, but two fit across a narrow
    site. In 3-D it is the horizontal slice that is one cell thick. The other arguments are those of
    `empirical_variogram`. Raises `LimitError` beyond 100 cells from the centre to the edge.

    >>> variogram_surface(Samples([[0, 0], [1, 1]], [1, 3]), 1, 1).semivariance[0].tolist()
    [nan, nan, 2.0]
    """
    lags = Lags.suited_to(samples, cell_size, max_distance)
    if cell_size is None:
        # At the default distance, about a fifth of all ordered pairs fall in each quadrant.
        share = min(3 * lags.max_distance / samples.diagonal, 1.0)
        cells = np.clip(round(share * len(samples) / math.sqrt(5 * 60) - 0.5), 4, 15)
        lags = Lags(lags.max_distance / int(cells), lags.max_distance)
        half = _breadth(samples) / 2
        # A site that is much thinner still is a transect, with nothing to show across it.
        if lags.width / 15 < half < lags.width:
            lags = Lags(half, min(lags.max_distance, half * (12 if max_distance is None else 50)))
    size, outward = lags.width, lags.count
    if outward > MOST_CELLS_OUTWARD:
        raise LimitError(
            f"Cells of {size:g} put {outward:,} between the surface's centre and its edge; the "
            f"limit is {MOST_CELLS_OUTWARD}. Use {lags.max_distance / 15:.3g} or so."
        )
    side = 2 * outward + 1
    corner = math.sqrt(3 if samples.dimensions == 3 else 2) * side * size / 2

    def tally(block: PairBlock) -> np.ndarray:
        near = np.flatnonzero(block.distance <= corner)
        # Halves round away from the centre, which keeps the map symmetric on gridded samples.
        east, north, *up = np.rint(block.lags_at(near) * ((1 + 1e-7) / size)).astype(np.intp)
        held = (np.abs(east) <= outward) & (np.abs(north) <= outward)
        if len(up) == 1:
            held &= up[0] == 0
        cell = ((outward - north) * side + outward + east)[held]
        terms = pair_terms(block.difference.ravel()[near[held]], estimator)
        return np.array([np.bincount(cell, column, side**2) for column in (None, terms)], float)

    sums = sum_over_pairs(samples, corner, tally, most_pairs)
    sums = sums + sums[:, ::-1]
    sums[:, side**2 // 2] /= 2
    pairs, terms = sums.reshape(2, side, side)
    semivariance = semivariance_of(terms, np.where(pairs > 0, pairs, np.nan), estimator)
    return VariogramSurface(size, semivariance, pairs.astype(np.int64))


def _breadth(samples: Samples) -> float:
    """The site's extent across its long axis."""
    level = samples.coordinates[:, :2] - samples.coordinates[:, :2].mean(axis=0)
    return float(np.ptp(level @ np.linalg.eigh(level.T @ level)[1][:, 0]))
