"""Whether close samples are alike, judged from what was measured and with nothing imputed."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree
from scipy.special import ndtri

from ..geometry.layout import places
from ..runtime.monitor import checkpoint
from ..samples import Samples

_NEIGHBOURS = 24
# The distances over which a pair's weight falls by e, in gaps between nearest neighbours.
_SCALES = (0.5, 1.0, 2.5)
_BATCH = 20
_SHUFFLES = 1000
_FEWEST_SHUFFLES = 100
_MOST_SHUFFLED_VALUES = 2_000_000


def chance_of_likeness(samples: Samples, drift: np.ndarray | None = None) -> float:
    """The p-value of a permutation test against pure noise, about any trend with columns `drift`.

    The statistic is Moran's, of the ranks' normal scores, at whichever scale it stands out most.
    """
    order = samples.canonical_order()
    ordered = samples.take(order)
    # Replicates agree without any spatial structure, so each place counts once.
    place = places(ordered)
    means = sparse.csr_matrix((1 / np.bincount(place)[place], (place, np.arange(len(place)))))
    points = means @ (ordered.coordinates - ordered.coordinates.min(axis=0))
    design = np.ones((len(points), 1)) if drift is None else means @ drift[order]
    basis = np.linalg.qr(design)[0]
    scores = means @ rank_scores(ordered)
    scores -= basis @ (basis.T @ scores)
    if len(points) < design.shape[1] + 3 or np.ptp(scores) < 1e-9:
        return 1.0
    generator = np.random.default_rng(0)
    weights = _weights(points, generator)

    def likeness(columns: np.ndarray) -> np.ndarray:
        checkpoint()
        columns = columns - basis @ (basis.T @ columns)
        products = [np.sum(columns * (each @ columns), axis=0) for each in weights]
        return np.array(products) / np.maximum(np.sum(columns**2, axis=0), 1e-300)

    shuffles = np.clip(_MOST_SHUFFLED_VALUES // len(points), _FEWEST_SHUFFLES, _SHUFFLES)
    copies = np.tile(scores[:, None], _BATCH)
    shuffled = [likeness(generator.permuted(copies, axis=0)) for _ in range(shuffles // _BATCH)]
    found = np.hstack([likeness(scores[:, None]), *shuffled])
    found = (found - found.mean(axis=1)[:, None]) / (found.std(axis=1)[:, None] + 1e-12)
    best = found.max(axis=0)
    return float(np.mean(best >= best[0] - 1e-9))


def rank_scores(samples: Samples) -> np.ndarray:
    """The mean normal score over the ranks that each sample may have, by Kaplan and Meier.

    A non-detect may have any rank below its limit, so a high limit says little, and scores near 0.
    """
    values = samples.values
    steps, found = np.unique(values[~samples.censored], return_counts=True)
    at_most = np.searchsorted(np.sort(values), steps, side="right")
    share_below = np.append(np.cumprod((1 - found / at_most)[::-1])[::-1], 1.0)
    step = np.searchsorted(steps, values)
    low = np.where(samples.censored, 0.0, share_below[step])
    high = share_below[step + ~samples.censored]
    density = np.exp(-(ndtri([low, high]) ** 2) / 2) / np.sqrt(2 * np.pi)
    return (density[0] - density[1]) / (high - low)


def _weights(points: np.ndarray, generator: np.random.Generator) -> list[sparse.csr_matrix]:
    """For each scale; and in 3-D, also with the depth stretched to the site's width."""
    sides = np.ptp(points, axis=0)
    frames = [points / sides.max()]
    if len(sides) == 3 and 0 < sides[2] < sides[:2].max():
        frames.append(frames[0] * [1, 1, sides[:2].max() / sides[2]])
    count, weights = min(_NEIGHBOURS, len(points) - 1), []
    starts = np.arange(len(points) + 1) * count
    for frame in frames:
        # A tiny shift settles equal gaps.
        shifted = frame + generator.uniform(-1e-7, 1e-7, frame.shape)
        gaps, near = (each[:, 1:] for each in cKDTree(shifted).query(shifted, count + 1))
        # Under clustered sampling the nearest gaps are tiny, so the widest scale has its own.
        lengths = [*np.multiply(_SCALES, np.median(gaps[:, 0])), np.median(gaps[:, -1]) / 2]
        for length in lengths:
            entries = np.exp(-gaps / length).ravel(), near.ravel(), starts
            weights.append(sparse.csr_matrix(entries, shape=(len(points), len(points))))
    return weights
