"""Many small symmetric systems at once.

The batch is the last axis, so each step is one long vector operation and needs no LAPACK call.
"""

from __future__ import annotations

import numpy as np

# A pivot this far below its diagonal entry is rounding noise.
_PIVOT_FLOOR = 1e-13
# Fewer repeats than this save less than it costs to share.
_WORTH_SHARING = 0.85


def cholesky(matrices: np.ndarray, variance: float = 0.0) -> np.ndarray:
    """Overwrite the lower triangles of (n, n, batch) with Cholesky factors; read only those.

    Any further rows b' become (L⁻¹b)'. Give the `variance` that a Schur complement came from, as
    its rounding is of that size.
    """
    diagonal = np.abs(np.einsum("iib->ib", matrices[: matrices.shape[1]]))
    floors = _PIVOT_FLOOR * np.maximum(diagonal, variance) + 1e-300
    for column, floor in enumerate(floors):
        below = matrices[column:, column]
        if column:
            done = matrices[column:, :column]
            below -= np.einsum("ikb,kb->ib", done, done[0])
        np.maximum(below[0], floor, out=below[0])
        below *= 1 / np.sqrt(below[0])
    return matrices


def forward(factors: np.ndarray, right: np.ndarray, which: np.ndarray | None = None) -> np.ndarray:
    """Solve L x = right, shaped (n, ..., batch); `which` picks each entry's factor."""
    solution = np.array(right, dtype=float, order="C")
    for row in range(len(right)):
        entries = picked(factors[row, : row + 1], which)
        solution[row] -= np.einsum("kb,k...b->...b", entries[:row], solution[:row])
        solution[row] /= entries[row]
    return solution


def backward(factors: np.ndarray, right: np.ndarray, which: np.ndarray | None = None) -> np.ndarray:
    """Solve L' x = right."""
    flipped = factors[::-1, ::-1].swapaxes(0, 1)
    return forward(flipped, right[::-1], which)[::-1]


def solve(matrices: np.ndarray, right: np.ndarray) -> np.ndarray:
    factors = cholesky(matrices.copy())
    return backward(factors, forward(factors, right))


def picked(entries: np.ndarray, which: np.ndarray | None) -> np.ndarray:
    return entries if which is None else np.take(entries, which, axis=-1)


def distinct_columns(table: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """The distinct columns of an integer table, and each column's position among them.

    If nearly all are distinct, the table itself and None.
    """
    # Two different columns get the same key with a chance of about 1e-18.
    factors = np.random.default_rng(0).integers(-(2**63), 2**63, len(table)) | 1
    keys = np.einsum("k,kb->b", factors, table)
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    if len(first) > _WORTH_SHARING * len(keys):
        return table, None
    return np.take(table, first, axis=1), which
