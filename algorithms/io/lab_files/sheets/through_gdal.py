"""XLS and ODS workbooks, which GDAL loads whole. `xls.py` and `ods.py` mend what it misreads."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from osgeo import gdal

from .....core import InputError, LimitError
from .....core.runtime.monitor import checkpoint
from .sheet import Row, Sheet, check_sheet_count, head_of, spread

LARGEST_LOADED = 50_000_000
#: Rows times columns, over all sheets: GDAL makes room for the empty cells too.
MOST_CELLS = 5_000_000

#: Cells by row number, then by column.
Grid = dict[int, dict]


def unread(kind: str, why: str) -> InputError:
    return InputError(
        f"The file is an {kind} workbook {why}. Open it in a spreadsheet program, and save it "
        "as XLSX."
    )


def check_size(kind: str, size: int = 0, cells: int = 0) -> None:
    if size > LARGEST_LOADED or cells > MOST_CELLS:
        raise LimitError(
            f"The {kind} workbook holds over {LARGEST_LOADED / 1e6:g} MB or {MOST_CELLS:,} cells. "
            "Save it as XLSX or CSV."
        )


def texts_of(path: str, kind: str) -> list[tuple[str, Grid]]:
    """Each sheet's name, and its cells as text."""
    if gdal.GetDriverByName(kind) is None:
        raise unread(kind, "that this QGIS cannot read")
    try:
        # GDAL knows these formats by their extension.
        with tempfile.TemporaryDirectory() as folder, _without_guesses(kind):
            return _read(shutil.copyfile(path, os.path.join(folder, f"book.{kind.lower()}")), kind)
    except (RuntimeError, UnicodeError, OSError):
        raise unread(kind, "that cannot be read") from None


@contextmanager
def _without_guesses(kind: str) -> Iterator[None]:
    """Even a warning of GDAL's is a failure, since it may mean that cells are left out."""
    options = {f"OGR_{kind}_HEADERS": "DISABLE", f"OGR_{kind}_FIELD_TYPES": "STRING"}
    before = {key: gdal.GetThreadLocalConfigOption(key, None) for key in options}
    levels: list[int] = []
    gdal.PushErrorHandler(lambda level, *_: levels.append(level))
    try:
        for key, value in options.items():
            gdal.SetThreadLocalConfigOption(key, value)
        yield
    finally:
        gdal.PopErrorHandler()
        for key, value in before.items():
            gdal.SetThreadLocalConfigOption(key, value)
    if any(level >= gdal.CE_Warning for level in levels):
        raise RuntimeError


def _read(path: str, kind: str) -> list[tuple[str, Grid]]:
    source = gdal.OpenEx(path, gdal.OF_VECTOR, allowed_drivers=[kind])
    try:
        if source is None or not source.GetLayerCount():
            raise RuntimeError
        check_sheet_count(source.GetLayerCount())
        sheets = []
        for layer in map(source.GetLayer, range(source.GetLayerCount())):
            grid: Grid = {}
            columns = range(layer.GetLayerDefn().GetFieldCount())
            for feature in layer:
                checkpoint()
                texts = map(feature.GetFieldAsString, columns)
                if cells := {n: _valid(text) for n, text in enumerate(texts) if text.strip()}:
                    grid[feature.GetFID()] = cells
            sheets.append((_valid(layer.GetName()), grid))
        return sheets
    finally:
        # A traceback would keep the file open, and Windows could not then remove it.
        source = None


def _valid(text: str | bytes) -> str:
    """GDAL passes on bytes that are not UTF-8, in a way that depends on its version."""
    if isinstance(text, bytes):
        raise UnicodeError
    return text.encode().decode().strip()


class LoadedSheet(Sheet):
    def __init__(self, name: str, grid: Grid, hidden: bool, sheets: int) -> None:
        self.name, self.hidden, self._filled = name, hidden, sorted(grid.items())
        self.head = head_of(((number, spread(cells)) for number, cells in self._filled), sheets)

    def rows(self) -> Iterator[Row]:
        for index, (number, cells) in enumerate(self._filled):
            if index % 1000 == 0:
                checkpoint(index / len(self._filled))
            yield number, spread(cells)
