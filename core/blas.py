"""Hold OpenBLAS to one thread while our own threads run, or the two sets fight."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Any

_SYMBOLS = (
    "openblas_{}_num_threads",
    "openblas_{}_num_threads64_",
    "scipy_openblas_{}_num_threads64_",
)
_lock = threading.Lock()
_earlier_counts: list[int] = []


@cache
def _controls() -> tuple[Any, Any] | None:
    # A handle on numpy's own extension also finds the symbols of the BLAS that it links to.
    try:
        library = ctypes.CDLL(import_module("numpy.linalg._umath_linalg").__file__)
    except (ImportError, OSError):
        return None
    for symbol in _SYMBOLS:
        if hasattr(library, symbol.format("set")):
            return library[symbol.format("get")], library[symbol.format("set")]
    return None


def can_limit_blas() -> bool:
    return _controls() is not None


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Limit BLAS inside the block. The count is restored when the last such block ends."""
    controls = _controls()
    if controls is None:
        yield
        return
    get_count, set_count = controls
    with _lock:
        _earlier_counts.append(get_count())
        set_count(1)
    try:
        yield
    finally:
        with _lock:
            set_count(_earlier_counts.pop())
