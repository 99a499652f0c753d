"""ODS workbooks. GDAL reads them, after a search for what it would misread."""

from __future__ import annotations

import re
from math import isfinite

from .archive import Archive, Attributes, local, new_parser
from .sheet import LONGEST_CELL, MOST_COLUMNS, Sheet, too_long, too_wide
from .through_gdal import LoadedSheet, check_size, texts_of, unread

CONTENT = "content.xml"
_CELLS = ("table-cell", "covered-table-cell")
_NOT_ITS_NUMBER = re.compile(r"\s*([<>]|#[A-Z]|Err:)|.*[\d ]UJ?\s*$")
_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d)(\.\d+)?")
_TIME = re.compile(r"PT(\d+)H(\d\d)M(\d\d)(\.\d+)?S")


def ods_sheets(archive: Archive) -> list[Sheet]:
    archive.check()
    if archive.elements("META-INF/manifest.xml", "encryption-data")["encryption-data"]:
        raise unread("ODS", "that is encrypted with a password")
    with archive.refusing_damage():
        check_size("ODS", sum(archive.size(n) for n in (CONTENT, "settings.xml") if n in archive))
        survey = _Survey(archive)
    sheets = texts_of(archive.path, "ODS")
    for _, grid in sheets:
        for cells in grid.values():
            for column, text in cells.items():
                cells[column] = survey.numbers.get(text, _as_iso(text))
    return [LoadedSheet(name, grid, name in survey.hidden, len(sheets)) for name, grid in sheets]


def _as_iso(text: str) -> str:
    if moment := _MOMENT.fullmatch(text):
        return f"{moment[1]} {moment[2]}".removesuffix(" 00:00:00")
    time = _TIME.fullmatch(text)
    return f"{time[1]:0>2}:{time[2]}:{time[3]}" if time else text


class _Survey:
    """GDAL joins a comment to its cell's text, and gives 0.5 for a number shown as `<0.5`."""

    def __init__(self, archive: Archive) -> None:
        #: The texts that stand for numbers. Any other, such as 007, stays text.
        self.numbers: dict[str, float] = {}
        self.hidden: set[str] = set()
        self._hiding: set[str] = set()
        self._style = self._sheet = ""
        self._cell: Attributes = {}
        self._shown: list[str] = []
        self._row = self._column = self._width = self._height = self._earlier_cells = 0
        parser = new_parser()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._shown.append
        for _ in archive.feed(CONTENT, parser):
            pass

    def _start(self, name: str, attributes: Attributes) -> None:
        name = local(name)
        named = {local(key): value for key, value in attributes.items()}
        if name in _CELLS:
            self._cell = named
            self._column += _repeats(named, "columns")
            self._shown.clear()
        elif name == "table-row":
            self._row, self._column = self._row + _repeats(named, "rows"), 0
        elif name == "table":
            self._sheet = named.get("name", "").strip()
            self._earlier_cells += self._width * self._height
            self._row = self._width = self._height = 0
            if named.get("style-name") in self._hiding:
                self.hidden.add(self._sheet)
        elif name == "style":
            self._style = named.get("name", "")
        elif name == "table-properties" and named.get("display") == "false":
            self._hiding.add(self._style)
        elif name == "annotation" and self._cell.get("value-type") == "string":
            raise unread("ODS", f"with a comment, in {self._where()}, that cannot be left out")

    def _end(self, name: str) -> None:
        if local(name) not in _CELLS:
            return
        shown, value = "".join(self._shown), self._cell.get("value", "").strip()
        if len(shown) > LONGEST_CELL:
            raise too_long(f"The sheet '{self._sheet}'")
        if value and _NOT_ITS_NUMBER.match(shown):
            raise unread("ODS", f"that shows a number as '{shown[:20]}', in {self._where()}")
        if value and isfinite(float(value)):
            self.numbers[value] = float(value)
        if shown or self._cell.keys() & {"value-type", "formula"}:
            if self._column > MOST_COLUMNS:
                raise too_wide(f"The sheet '{self._sheet}'")
            self._width, self._height = max(self._width, self._column), self._row
            check_size("ODS", cells=self._earlier_cells + self._width * self._height)

    def _where(self) -> str:
        return f"row {self._row} of '{self._sheet}'"


def _repeats(attributes: Attributes, what: str) -> int:
    return max(1, int(attributes.get(f"number-{what}-repeated", 1)))
