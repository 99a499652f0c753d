"""Heavy linear algebra: numpy's own, or scipy's where numpy was built with no BLAS or LAPACK.

The Windows installer has shipped such a numpy, whose large products take a hundred times as long.
Use these where a matrix grows with the samples or the targets. `@` serves for the rest.
"""

from __future__ import annotations

import numpy as np
import scipy.linalg

from . import gemm
from .blas import numpy_has

# Below these, the call to scipy costs more than it saves.
_FEWEST_MULTIPLICATIONS, _FEWEST_ROWS = 20_000, 24

PRODUCTS_BY_SCIPY = not numpy_has("blas") and gemm.is_available()
FACTORS_BY_SCIPY = not numpy_has("lapack")


def matmul(left: np.ndarray, right: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """`left @ right`, of dense arrays."""
    if not _suits_gemm(left, right):
        return np.matmul(left, right, out)
    return gemm.product(left, right, out)


def dot(left: np.ndarray, right: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """Of two matrices. Unlike `matmul`, it lets other threads run however small its result."""
    if not _suits_gemm(left, right):
        return np.dot(left, right, out)
    return gemm.product(left, right, out)


def vdot(left: np.ndarray, right: np.ndarray) -> float:
    """The sum of the products of two real arrays' entries."""
    if not PRODUCTS_BY_SCIPY:
        return float(np.vdot(left, right))
    return float(np.einsum("i,i", left.ravel(), right.ravel()))


def cholesky(matrices: np.ndarray) -> np.ndarray:
    """The lower factor of a matrix, or of each in a stack. Only the lower triangle is read."""
    if not _suits_lapack(matrices):
        return np.linalg.cholesky(matrices)
    factors = np.array(matrices, order="C")
    for factor in factors.reshape(-1, *factors.shape[-2:]):
        # To LAPACK, the transpose is a matrix in its own order, so it works in place.
        if scipy.linalg.lapack.dpotrf(factor.T, lower=False, overwrite_a=True)[1]:
            raise np.linalg.LinAlgError("Matrix is not positive definite")
    return factors


def inv(matrices: np.ndarray) -> np.ndarray:
    """The inverse of a matrix, or of each in a stack."""
    if not _suits_lapack(matrices):
        return np.linalg.inv(matrices)
    inverses, identity = np.empty(matrices.shape), np.eye(matrices.shape[-1])
    for index in np.ndindex(*matrices.shape[:-2]):
        *_, inverses[index], failure = scipy.linalg.lapack.dgesv(matrices[index], identity)
        if failure:
            raise np.linalg.LinAlgError("Singular matrix")
    return inverses


def eigh(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rising eigenvalues of one symmetric matrix, and its eigenvectors as columns."""
    if not _suits_lapack(matrix):
        return np.linalg.eigh(matrix)
    return scipy.linalg.eigh(matrix, driver="evd", check_finite=False)


def _suits_gemm(left: np.ndarray, right: np.ndarray) -> bool:
    if not PRODUCTS_BY_SCIPY or not left.ndim or not right.ndim:
        return False
    rows, columns = left.shape[-2:-1] or (1,), right.shape[1:][-1:] or (1,)
    return (
        max(left.size * columns[0], right.size * rows[0]) >= _FEWEST_MULTIPLICATIONS
        and np.result_type(left, right).char in "fd"
    )


def _suits_lapack(matrices: np.ndarray) -> bool:
    return FACTORS_BY_SCIPY and matrices.dtype == float and matrices.shape[-1] >= _FEWEST_ROWS
