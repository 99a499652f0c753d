"""Many small symmetric systems at once.

The batch is the last axis, so each step is one long vector operation and needs no LAPACK call.
"""

from __future__ import annotations

import numpy as np

# A pivot this far below its diagonal entry is rounding noise.
_PIVOT_FLOOR = 1e-13
_EACH_ITS_OWN = slice(None)


def cholesky(matrices: np.ndarray) -> np.ndarray:
    """Overwrite the lower triangles of (n, n, batch) with Cholesky factors; read only those."""
    for column in range(len(matrices)):
        below = matrices[column:, column]
        floor = _PIVOT_FLOOR * np.abs(below[0]) + 1e-300
        if column:
            done = matrices[column:, :column]
            below -= np.einsum("ikb,kb->ib", done, done[0])
        below[0] = np.maximum(below[0], floor)
        below /= np.sqrt(below[0])
    return matrices


def forward(
    factors: np.ndarray, right: np.ndarray, which: np.ndarray | slice = _EACH_ITS_OWN
) -> np.ndarray:
    """Solve L x = right, shaped (n, ..., batch); `which` picks each entry's factor."""
    solution = np.empty_like(right)
    for row in range(len(right)):
        entries = factors[row, : row + 1][:, which]
        known = np.einsum("kb,k...b->...b", entries[:row], solution[:row])
        solution[row] = (right[row] - known) / entries[row]
    return solution


def backward(
    factors: np.ndarray, right: np.ndarray, which: np.ndarray | slice = _EACH_ITS_OWN
) -> np.ndarray:
    """Solve L' x = right."""
    flipped = factors[::-1, ::-1].swapaxes(0, 1)
    return forward(flipped, right[::-1], which)[::-1]


def solve(matrices: np.ndarray, right: np.ndarray) -> np.ndarray:
    factors = cholesky(matrices.copy())
    return backward(factors, forward(factors, right))


def distinct_columns(table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct columns of an integer table, and each column's position among them."""
    rows = np.ascontiguousarray(table.T)
    keys = rows.view(np.dtype((np.void, rows.strides[0] if len(rows) > 1 else rows.nbytes)))
    _, first, which = np.unique(keys.ravel(), return_index=True, return_inverse=True)
    return table[:, first], which.ravel()
