"""Hold OpenBLAS to one thread while our own threads run, or the two sets fight."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Callable

_SYMBOLS = (
    "openblas_{}_num_threads",
    "openblas_{}_num_threads64_",
    "scipy_openblas_{}_num_threads",
    "scipy_openblas_{}_num_threads64_",
)
_EXTENSIONS = {"numpy": "numpy.linalg._umath_linalg", "scipy": "scipy.linalg._flapack"}
_lock = threading.Lock()
_earlier_counts: list[list[int]] = []


def _built_with(library: str) -> dict[str, object]:
    # Before 1.26, numpy does not say, but all that QGIS shipped had both libraries.
    libraries = getattr(import_module("numpy.__config__"), "CONFIG", {}).get("Build Dependencies")
    return {"found": True} if libraries is None else libraries.get(library, {})


def numpy_has(library: str) -> bool:
    """Whether numpy was built with a "blas", or with a "lapack"."""
    return bool(_built_with(library).get("found"))


def _bundled_dlls(package: Path) -> list[Path]:
    """Where Windows wheels keep OpenBLAS: beside the package, or in older ones within it."""
    folders = package.with_name(f"{package.name}.libs"), package / ".libs"
    return [dll for folder in folders for dll in sorted(folder.glob("*openblas*.dll"))]


@cache
def _controls(package: str) -> tuple[Callable[[], int], Callable[[int], None]] | None:
    try:
        extension = Path(import_module(_EXTENSIONS[package]).__file__ or "")
    except ImportError:
        return None
    # On Unix, a handle on an extension also finds the symbols of the BLAS that it links to. On
    # Windows only the DLL's own does; the import has loaded it, so opening it loads no second copy.
    for path in (extension, *_bundled_dlls(extension.parent.parent)):
        try:
            library = ctypes.CDLL(str(path))
        except OSError:
            continue
        for symbol in _SYMBOLS:
            if hasattr(library, symbol.format("set")):
                return library[symbol.format("get")], library[symbol.format("set")]
    return None


def can_limit_blas() -> bool:
    """Whether the library that works out our products can be held to one thread."""
    return _controls("numpy" if numpy_has("blas") else "scipy") is not None


def blas_suits_threads() -> bool:
    """Accelerate, on macOS, has no threads of its own to limit: it shares the system's."""
    return can_limit_blas() or str(_built_with("blas").get("name")).lower() == "accelerate"


@contextmanager
def single_threaded_blas(wanted: bool = True) -> Iterator[None]:
    """Limit BLAS inside the block. The count is restored when the last such block ends."""
    if not wanted:
        yield
        return
    # The wheels of numpy and scipy each bring a BLAS of their own.
    controls = [pair for pair in map(_controls, _EXTENSIONS) if pair]
    with _lock:
        _earlier_counts.append([get_count() for get_count, _ in controls])
        for _, set_count in controls:
            set_count(1)
    try:
        yield
    finally:
        with _lock:
            for (_, set_count), count in zip(controls, _earlier_counts.pop()):
                set_count(count)
