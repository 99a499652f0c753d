"""XLS and ODS workbooks, which GDAL loads whole."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from osgeo import gdal

from .....core import InputError, LimitError
from .....core.runtime.monitor import checkpoint
from .sheet import Row, Sheet, check_sheet_count, head_of

LARGEST_LOADED = 50_000_000
_ISO_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(\.\d+)?")
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9])?([eE][-+]\d{1,3})?")


def unread(kind: str, why: str) -> InputError:
    return InputError(
        f"The file is an {kind} workbook {why}. Open it in a spreadsheet program, and save it "
        "as XLSX."
    )


def gdal_sheets(path: str, kind: str, size: int) -> list[Sheet]:
    if gdal.GetDriverByName(kind) is None:
        raise unread(kind, "that this QGIS cannot read")
    if size > LARGEST_LOADED:
        raise LimitError(
            f"The {kind} workbook holds over {LARGEST_LOADED / 1e6:g} MB. Save it as XLSX or CSV."
        )
    with _opened(path, kind) as source:
        count = source.GetLayerCount()
        check_sheet_count(count)
        sheets: list[Sheet] = [_Loaded(source.GetLayer(index), count) for index in range(count)]
    if not sheets:
        raise unread(kind, "in which no sheet can be read")
    return sheets


@contextmanager
def _opened(path: str, kind: str) -> Iterator[gdal.Dataset]:
    options = {f"OGR_{kind}_HEADERS": "DISABLE", f"OGR_{kind}_FIELD_TYPES": "STRING"}
    before = {key: gdal.GetThreadLocalConfigOption(key, None) for key in options}
    faults: list[int] = []
    gdal.PushErrorHandler(lambda level, *_: faults.append(level))
    try:
        for key, value in options.items():
            gdal.SetThreadLocalConfigOption(key, value)
        # GDAL knows these formats by their extension.
        with tempfile.TemporaryDirectory() as folder:
            copy = shutil.copyfile(path, os.path.join(folder, f"book.{kind.lower()}"))
            source = gdal.OpenEx(copy, gdal.OF_VECTOR, allowed_drivers=[kind])
            if source is None:
                raise RuntimeError
            yield source
        if any(level >= gdal.CE_Warning for level in faults):
            raise RuntimeError
    except (RuntimeError, UnicodeError, OSError):
        raise unread(kind, "that cannot be read") from None
    finally:
        gdal.PopErrorHandler()
        for key, value in before.items():
            gdal.SetThreadLocalConfigOption(key, value)


class _Loaded(Sheet):
    def __init__(self, layer: gdal.ogr.Layer, sheets: int) -> None:
        self.name = layer.GetName()
        self._rows: list[Row] = []
        columns = range(layer.GetLayerDefn().GetFieldCount())
        for feature in layer:
            checkpoint()
            cells = [_cell(feature.GetFieldAsString(column)) for column in columns]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                self._rows.append((feature.GetFID(), cells))
        self.head = head_of(((number, cells[:]) for number, cells in self._rows), sheets)

    def rows(self) -> Iterator[Row]:
        for index, (number, cells) in enumerate(self._rows):
            if index % 1000 == 0:
                checkpoint(index / len(self._rows))
            yield number, cells[:]


def _cell(text: str) -> float | str:
    text = text.strip()
    if _PLAIN_NUMBER.fullmatch(text):
        return float(text)
    moment = _ISO_MOMENT.fullmatch(text)
    return f"{moment[1]} {moment[2]}".removesuffix(" 00:00:00") if moment else text
