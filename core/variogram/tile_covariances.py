"""Covariances between all samples and one tile of targets, without working out most of them.

Beyond a finite range they are zero. Otherwise a far sample's covariance changes so smoothly
across the tile that a few Chebyshev polynomials give it to `TOLERANCE`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ..geometry.support import Covariance, Nodes
from ..runtime import linalg
from ..samples import without_detours

#: The last terms of a far sample's series stay below this share of the sill.
TOLERANCE = 1e-9
_DEGREE = 12
_KNOTS = np.cos(np.pi * (np.arange(_DEGREE + 1) + 0.5) / (_DEGREE + 1))
_KNOT_GRID = np.stack(np.meshgrid(_KNOTS, _KNOTS, indexing="ij"), axis=-1).reshape(-1, 2)
_FROM_KNOTS = np.linalg.inv(chebvander(_KNOTS, _DEGREE))
_DEGREES = np.add.outer(np.arange(_DEGREE + 1), np.arange(_DEGREE + 1)).ravel()
_FEWEST_SAMPLES, _FEWEST_TARGETS = 250, 600
# With less noise than this share of the sill, kriging could magnify the error many times.
_LEAST_NOISE = 0.01


@dataclass(frozen=True, eq=False)
class TileCovariances:
    """The matrix (samples, targets) as a product of two thin ones.

    The first rows of `rows` are those of the `near` samples. The others are polynomials, and
    `series` has each far sample's coefficients for them.
    """

    near: np.ndarray
    rows: np.ndarray
    series: np.ndarray

    def reduced(self, by_sample: np.ndarray) -> np.ndarray:
        """M such that M @ `rows` is `by_sample` times the whole matrix."""
        if len(self.near) == by_sample.shape[1]:
            return by_sample
        return np.hstack([by_sample[:, self.near], linalg.matmul(by_sample, self.series)])

    def lower_form(self, symmetric: np.ndarray) -> np.ndarray:
        """The lower triangle of `symmetric`, reduced on both sides."""
        count, form = len(self.near), np.zeros((len(self.rows),) * 2)
        form[:count, :count] = symmetric[self.near][:, self.near]
        if self.series.size:
            form[count:] = self.reduced(linalg.matmul(self.series.T, symmetric))
        return np.tril(form)

    def times(self, by_sample: np.ndarray) -> np.ndarray:
        return linalg.matmul(self.reduced(by_sample), self.rows)


def tile_covariances(
    model: Covariance,
    nodes: Nodes,
    samples: np.ndarray,
    targets: np.ndarray,
    exact: bool = False,
    own: np.ndarray | None = None,
) -> TileCovariances:
    """Of the structures alone. `exact` uses no series.

    A sample within the tile is always near, and so are those that must have their `own` row.
    """
    axes = np.ascontiguousarray(targets.T)
    low, high = axes.min(axis=1), axes.max(axis=1)
    reached = low + nodes.offsets.min(axis=0), high + nodes.offsets.max(axis=0)
    gaps = np.linalg.norm(without_detours(samples - np.clip(samples, *reached)), axis=1)
    if own is not None:
        gaps[own] = 0.0
    is_near, series, polynomials = gaps <= model.reach, np.empty((len(samples), 0)), axes[:0]
    if not exact and _suits_series(model, samples, targets):
        middle, half = (low + high) / 2, (high - low) / 2 + 1e-150
        is_near, terms, series = _series(model, nodes, samples - middle, half, gaps)
        across, along = chebvander((axes - middle[:, None]) / half[:, None], _DEGREE).swapaxes(1, 2)
        polynomials = across[terms // (_DEGREE + 1)] * along[terms % (_DEGREE + 1)]
    near = np.flatnonzero(is_near)
    if len(near) + len(polynomials) > 0.6 * len(samples):
        near, series, polynomials = np.arange(len(samples)), series[:, :0], polynomials[:0]
    rows = nodes.between(model, samples[near], targets)
    return TileCovariances(
        near, np.vstack([rows, polynomials]) if len(polynomials) else rows, series
    )


def suited_tile_size(model: Covariance, samples: np.ndarray, rows: int) -> int:
    """Where few of the `rows` are worked out, a tile can be larger and still fit in the cache."""
    if math.isfinite(model.reach):
        return int(np.clip(4_000_000 // rows, 96, 2500))
    if _suits_series(model, samples):
        return int(np.clip(4_000_000 // rows, 96, 2048))
    return int(np.clip(250_000 // rows, 96, 4096))


def _suits_series(
    model: Covariance, samples: np.ndarray, targets: np.ndarray | None = None
) -> bool:
    return (
        (targets is None or len(targets) >= _FEWEST_TARGETS)
        and len(samples) >= _FEWEST_SAMPLES
        and samples.shape[1] == 2
        and model.is_smooth_afar
        and model.nugget + model.error >= _LEAST_NOISE * model.structured_sill
    )


def _series(
    model: Covariance, nodes: Nodes, samples: np.ndarray, half: np.ndarray, gaps: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Which samples need their own row; the polynomials that the others need; their series."""
    at_knots = nodes.between(model, samples, _KNOT_GRID * half).reshape(-1, len(_KNOTS))
    along = linalg.matmul(at_knots, _FROM_KNOTS.T).reshape(len(samples), len(_KNOTS), -1)
    series = linalg.matmul(_FROM_KNOTS, along).reshape(len(samples), -1)
    matters = np.abs(series) > TOLERANCE * model.structured_sill
    # A short range could hide a sample's whole covariance between the knots.
    is_near = (gaps <= half.max() / 2) | matters[:, _DEGREES >= _DEGREE].any(axis=1)
    series[is_near] = 0.0
    terms = np.flatnonzero(matters[~is_near].any(axis=0))
    return is_near, terms, series[:, terms]
