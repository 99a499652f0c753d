"""Joint draws of the non-detects, given the detected values and their own limits."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import ndtr, ndtri

from ..errors import LimitError
from ..runtime import linalg
from ..runtime.monitor import checkpoint
from ..runtime.tiles import compact_tiles, run_tiles
from ..samples import Samples
from ..variogram.model import Variogram
from .marginal import filled_in

DRAWS = 100
MOST_NON_DETECTS = 20_000
_MOST_AT_ONCE = 1500
_GROUP = 150
_SWEEPS = 40
_JITTER = 1e-5


def censored_draws(
    model: Variogram,
    scores: Samples,
    count: int = DRAWS,
    drift: np.ndarray | None = None,
    start: np.ndarray | None = None,
    seed: int = 0,
) -> np.ndarray:
    """Complete sets of scores (columns), by Gibbs sampling from the truncated Gaussian.

    The mean, or the trend with the columns `drift`, is unknown. Beyond 1,500 samples, groups of
    non-detects are drawn apart, each with the samples round it.
    """
    if np.count_nonzero(scores.censored) > MOST_NON_DETECTS:
        raise LimitError(
            f"{np.count_nonzero(scores.censored):,} non-detects are too many to impute; the limit "
            f"is {MOST_NON_DETECTS:,}. Map a part of the site, or set NON_DETECTS to half."
        )
    order = scores.canonical_order()
    ordered, model = scores.take(order), model.as_covariance(scores.diagonal)
    start = (filled_in(scores).values if start is None else start)[order]
    drift = np.ones((len(scores), 1)) if drift is None else drift[order]
    points = ordered.coordinates - ordered.coordinates.min(axis=0)
    hidden, reduced = (
        np.flatnonzero(ordered.censored),
        points @ model.ellipse.matrix(scores.dimensions).T,
    )
    groups, tree = [hidden], None
    if len(scores) > _MOST_AT_ONCE:
        groups, tree = (
            [hidden[rows] for rows in compact_tiles(reduced[hidden], _GROUP)],
            cKDTree(reduced),
        )
    centre, unit = start.mean(), np.sqrt(model.total_sill) or 1.0

    def draw(own: np.ndarray) -> np.ndarray:
        rows = np.arange(len(scores))
        if tree is not None:
            rows = np.union1d(own, tree.query(reduced[own], 12)[1])
        # A wide prior on the mean keeps it finite where every sample is a non-detect.
        covariances = (
            model.between(points[rows], points[rows]) / unit**2 + 4 * drift[rows] @ drift[rows].T
        )
        covariances[np.diag_indices(len(rows))] += model.noise / unit**2 + _JITTER
        chains = np.tile(((start[rows] - centre) / unit)[:, None], count)
        bounds = (scores.floor - centre) / unit, (ordered.values[rows] - centre) / unit
        rng = np.random.default_rng([seed, int(own[0])])
        _sweep(
            chains, linalg.inv(covariances), np.flatnonzero(ordered.censored[rows]), *bounds, rng
        )
        return centre + unit * chains[np.searchsorted(rows, own)]

    draws = np.tile(scores.values[:, None], count)
    for own, values in zip(groups, run_tiles(draw, groups, "serial")):
        draws[order[own]] = values
    return draws


def _sweep(
    chains: np.ndarray,
    precision: np.ndarray,
    hidden: np.ndarray,
    floor: float,
    limits: np.ndarray,
    rng: np.random.Generator,
) -> None:
    known = np.setdiff1d(np.arange(len(chains)), hidden)
    own = np.diag(precision)[hidden]
    slopes = -precision[np.ix_(hidden, hidden)] / own[:, None]
    np.fill_diagonal(slopes, 0.0)
    offsets = -precision[np.ix_(hidden, known)] @ chains[known, 0] / own
    state, spreads, limits = chains[hidden], own**-0.5, limits[hidden]
    for sweep in range(_SWEEPS):
        checkpoint(sweep / _SWEEPS)
        for row, shares in enumerate(rng.random(state.shape)):
            mean = slopes[row] @ state + offsets[row]
            low, high = (ndtr((end - mean) / spreads[row]) for end in (floor, limits[row]))
            # Far outside its bounds the share rounds to 0 or 1, and the draw is then the bound.
            share = np.minimum(np.maximum(low + shares * (high - low), 1e-300), 1 - 1e-16)
            drawn = np.where(high > 0, mean + spreads[row] * ndtri(share), limits[row])
            state[row] = np.minimum(np.maximum(drawn, floor), limits[row])
    chains[hidden] = state
