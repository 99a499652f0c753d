"""Products of matrices by scipy's BLAS.

`scipy.linalg.blas` holds the GIL, and copies any slice of a matrix. The functions that scipy
publishes for Cython do neither when ctypes calls them.
"""

from __future__ import annotations

import ctypes
from functools import cache
from typing import Callable

import numpy as np
from scipy.linalg import cython_blas

_NAMES, _SCALARS = {"f": "sgemm", "d": "dgemm"}, {"f": ctypes.c_float, "d": ctypes.c_double}
_LARGEST_INT = 2**31 - 1
# In a stack of smaller products than this, a call for each costs more than numpy's plain loop.
_FEWEST_MULTIPLICATIONS = 1500


def is_available() -> bool:
    return all(_routine(kind) for kind in _NAMES)


def product(left: np.ndarray, right: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """`np.matmul`, for operands whose common type is float32 or float64."""
    kind = np.result_type(left, right)
    first = left[None] if left.ndim == 1 else left
    second = right[:, None] if right.ndim == 1 else right
    (rows, inner), columns = first.shape[-2:], second.shape[-1]
    stack = np.broadcast_shapes(first.shape[:-2], second.shape[:-2])
    shape = stack + (rows,) * (left.ndim > 1) + (columns,) * (right.ndim > 1)
    gemm = _routine(kind.char)
    # BLAS checks nothing, so whatever is amiss goes to numpy for its error.
    if (
        gemm is None
        or inner != second.shape[-2]
        or not 0 < min(rows, inner, columns) <= max(rows, inner, columns) <= _LARGEST_INT
        or (out is not None and out.shape != shape)
    ):
        return np.matmul(left, right, out)
    if stack and second.ndim == 2 and first.flags.c_contiguous:
        result = product(first.reshape(-1, inner), second).reshape(shape)
    elif stack and rows * inner * columns < _FEWEST_MULTIPLICATIONS:
        return np.matmul(left, right, out)
    elif out is not None and min(left.ndim, right.ndim) > 1 and _can_fill(out, kind, left, right):
        return _fill(gemm, first, second, out)
    else:
        result = _fill(gemm, first, second, np.empty((*stack, rows, columns), kind)).reshape(shape)
    if out is None:
        return result[()]
    np.copyto(out, result)
    return out


@cache
def _routine(kind: str) -> Callable[..., None] | None:
    capsule = getattr(cython_blas, "__pyx_capi__", {}).get(_NAMES[kind])
    if capsule is None:
        return None
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    pointer_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    signature = name_of(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
    # A scipy with 64-bit integers would misread our sizes.
    if not signature.startswith(b"void (char *, char *, int *, int *, int *, "):
        return None
    address = pointer_of(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, signature)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 13)(address)


def _row_step(matrices: np.ndarray) -> int:
    """The entries from one row to the next; 0 unless BLAS can read the rows where they lie."""
    (rows, columns), (down, along) = matrices.shape[-2:], matrices.strides[-2:]
    if not matrices.flags.aligned or (columns > 1 and along != matrices.itemsize):
        return 0
    step, rest = divmod(down, matrices.itemsize) if rows > 1 else (columns, 0)
    return step if columns <= step <= _LARGEST_INT and not rest else 0


def _can_fill(out: np.ndarray, kind: np.dtype, *operands: np.ndarray) -> bool:
    is_apart = not any(np.may_share_memory(out, operand) for operand in operands)
    return is_apart and out.dtype == kind and out.flags.writeable and _row_step(out) > 0


def _readable(matrices: np.ndarray, kind: np.dtype) -> tuple[np.ndarray, bytes, int]:
    """The matrices, copied only if they must be; whether BLAS must transpose them; their step."""
    matrices = matrices.astype(kind, copy=False)
    for flag, view in ((b"N", matrices), (b"T", matrices.swapaxes(-1, -2))):
        if step := _row_step(view):
            return matrices, flag, step
    return np.array(matrices, order="C"), b"N", matrices.shape[-1]


def _addresses(matrices: np.ndarray, stack: tuple[int, ...]) -> list[int]:
    if not stack:
        return [matrices.ctypes.data]
    strides = np.broadcast_to(matrices, stack + matrices.shape[-2:]).strides
    offsets = np.zeros(1, dtype=np.int64)
    for count, stride in zip(stack, strides):
        offsets = np.add.outer(offsets, np.arange(count, dtype=np.int64) * stride).ravel()
    return (offsets + matrices.ctypes.data).tolist()


def _fill(
    gemm: Callable[..., None], left: np.ndarray, right: np.ndarray, out: np.ndarray
) -> np.ndarray:
    # BLAS reads by columns, so it sees each matrix transposed, and works out right' left'.
    a, flag_a, step_a = _readable(right, out.dtype)
    b, flag_b, step_b = _readable(left, out.dtype)
    sizes = (ctypes.c_int * 6)(
        out.shape[-1], out.shape[-2], left.shape[-1], step_a, step_b, _row_step(out)
    )
    factors = (_SCALARS[out.dtype.char] * 2)(1.0, 0.0)
    m, n, k, lda, ldb, ldc = range(ctypes.addressof(sizes), ctypes.addressof(sizes) + 24, 4)
    one, zero = ctypes.addressof(factors), ctypes.addressof(factors) + out.itemsize
    for at_a, at_b, at_out in zip(*(_addresses(each, out.shape[:-2]) for each in (a, b, out))):
        gemm(flag_a, flag_b, m, n, k, one, at_a, lda, at_b, ldb, zero, at_out, ldc)
    return out
