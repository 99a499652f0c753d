"""Finding and limiting OpenBLAS. Mock folders and settings stand in for Windows and macOS."""

import threading
from types import SimpleNamespace

import numpy as np
import pytest

from mscale.core.runtime import blas, tiles

WITHOUT = {"blas": {"name": "none"}, "lapack": {"name": "none"}}
WHEEL = {"blas": {"name": "scipy-openblas", "found": True}, "lapack": {"found": True}}


def build_numpy(monkeypatch, libraries):
    monkeypatch.setattr(np.__config__, "CONFIG", {"Build Dependencies": libraries}, raising=False)


class Library(dict):
    """As on Windows, a handle knows only the symbols of its own file."""

    def __init__(self, prefix=None, suffix=""):
        self.count = 6
        if prefix:
            self[f"{prefix}_get_num_threads{suffix}"] = lambda: self.count
            self[f"{prefix}_set_num_threads{suffix}"] = lambda count: setattr(self, "count", count)
        vars(self).update(self)


@pytest.fixture
def install(tmp_path, monkeypatch):
    site, libraries = tmp_path / "Program Files" / "Géo [1]", {}

    def add(name, library):
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        (site / name).touch()
        libraries[str(site / name)] = library
        return library

    def load(path):
        if libraries.get(path) is None:
            raise OSError(path)
        return libraries[path]

    def extension(name):
        if name == "numpy.__config__":
            return np.__config__
        file = name.replace(".", "/") + ".pyd"
        add(file, Library())
        return SimpleNamespace(__file__=str(site / file))

    monkeypatch.setattr(blas, "ctypes", SimpleNamespace(CDLL=load))
    monkeypatch.setattr(blas, "import_module", extension)
    blas._controls.cache_clear()
    yield add
    blas._controls.cache_clear()


@pytest.mark.parametrize(
    ("file", "prefix"),
    [
        ("numpy.libs/libscipy_openblas64_-1a2b.dll", "scipy_openblas"),
        ("numpy/.libs/libopenblas64__v0.3.21-gcc_10_3_0.dll", "openblas"),
    ],
)
def test_both_wheels_dlls_are_limited_and_restored(install, monkeypatch, file, prefix):
    build_numpy(monkeypatch, WHEEL)
    install("scipy.libs/broken_openblas.dll", None)
    found = [
        install(file, Library(prefix, "64_")),
        install("scipy.libs/libscipy_openblas-3c4d.dll", Library("scipy_openblas")),
        install("other.libs/libopenblas.dll", Library("openblas")),
    ]
    assert blas.can_limit_blas()
    with blas.single_threaded_blas():
        assert [each.count for each in found] == [1, 1, 6]
    assert [each.count for each in found] == [6, 6, 6]


@pytest.mark.parametrize(("built", "can"), [(WITHOUT, True), (WHEEL, False)])
def test_scipys_library_counts_where_it_does_the_work(install, monkeypatch, built, can):
    build_numpy(monkeypatch, built)
    install("scipy.libs/libscipy_openblas-3c4d.dll", Library("scipy_openblas"))
    assert blas.can_limit_blas() is can


@pytest.mark.parametrize(
    ("name", "workload", "is_threaded"),
    [("accelerate", "blas", True), ("mkl", "blas", False), ("mkl", "elementwise", True)],
)
def test_threads_where_no_limit_can_be_set(install, monkeypatch, name, workload, is_threaded):
    build_numpy(monkeypatch, {"blas": {"name": name, "found": True}})
    monkeypatch.setattr(tiles.os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    assert not blas.can_limit_blas()
    used = set(tiles.run_tiles(lambda _: threading.get_ident(), range(4), workload))
    assert (threading.get_ident() not in used) is is_threaded


def test_an_old_numpy_is_taken_to_have_a_blas(monkeypatch):
    monkeypatch.delattr(np.__config__, "CONFIG", raising=False)
    assert blas.numpy_has("blas")
    assert blas.numpy_has("lapack")
