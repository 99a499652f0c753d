"""The sheets of an XLSX or XLSM workbook (ECMA-376), as streamed rows of cells."""

from __future__ import annotations

import posixpath
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from math import isfinite

from .....core import InputError, LimitError
from .....core.runtime.monitor import checkpoint, warn
from .archive import Archive, Attributes, local, new_parser
from .number_formats import BUILT_IN, Shown, reading_of
from .shared_strings import SharedStrings, tidied
from .sheet import (
    LONGEST_CELL,
    MOST_COLUMNS,
    Row,
    Sheet,
    check_sheet_count,
    head_of,
    spread,
    too_long,
    too_wide,
)

_BOOLEANS = {"0": "FALSE", "1": "TRUE", "false": "FALSE", "true": "TRUE"}


def workbook_part(archive: Archive) -> str:
    """The part that lists the sheets, or "" if this is no Excel workbook."""
    for part in ("xl/workbook.xml", "xl/workbook.bin"):
        if part in archive:
            return part
    if "_rels/.rels" not in archive:
        return ""
    archive.check()
    with archive.refusing_damage():
        part = _links(archive, "").get("officeDocument", "")
    return part if "workbook" in part.lower() else ""


def xlsx_sheets(archive: Archive, part: str) -> list[Sheet]:
    archive.check()
    with archive.refusing_damage():
        found = archive.elements(part, "workbookPr", "sheets/sheet")
        listed, links = found["sheets/sheet"], _links(archive, part)
        if not listed:
            raise LookupError
        check_sheet_count(len(listed))
        from_1904 = any(each.get("date1904") in ("1", "true") for each in found["workbookPr"])
        book = _Book(
            archive,
            SharedStrings(archive, links.get("sharedStrings", "xl/sharedStrings.xml")),
            _readings(archive, links.get("styles", "xl/styles.xml"), from_1904),
        )
        # Old macro sheets are listed with no part.
        return [
            _Worksheet(book, links["#" + each["id"]], each, len(listed))
            for each in listed
            if each["id"]
        ]


def _links(archive: Archive, part: str) -> dict[str, str]:
    """The parts that this one points to, by `#id` and by the last word of their type."""
    folder, name = posixpath.split(part)
    links = {}
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    for link in archive.elements(listing, "Relationship")["Relationship"]:
        target = posixpath.normpath(posixpath.join(folder, link["Target"].replace("\\", "/")))
        links["#" + link["Id"]] = links[link.get("Type", "").rpartition("/")[2]] = target
    return links


def _readings(archive: Archive, part: str, from_1904: bool) -> dict[str, Shown]:
    """By the style's number, for the styles that change what a number means."""
    found = archive.elements(part, "numFmts/numFmt", "cellXfs/xf")
    codes = {str(key): code for key, code in BUILT_IN.items()}
    codes.update((each["numFmtId"], each.get("formatCode", "")) for each in found["numFmts/numFmt"])
    readings = {key: reading_of(code, from_1904) for key, code in codes.items()}
    styles = (readings.get(each.get("numFmtId", "")) for each in found["cellXfs/xf"])
    return {str(number): reading for number, reading in enumerate(styles) if reading}


@cache
def _column(letters: str) -> int:
    column = 0
    for letter in letters[:4].upper():
        if not "A" <= letter <= "Z":
            raise ValueError(letters)
        column = 26 * column + ord(letter) - 64
    if not column:
        raise ValueError(letters)
    if column > MOST_COLUMNS:
        raise too_wide("The workbook")
    return column - 1


@dataclass(frozen=True)
class _Book:
    archive: Archive
    strings: SharedStrings
    readings: dict[str, Shown]


class _Worksheet(Sheet):
    def __init__(self, book: _Book, part: str, listed: Attributes, sheets: int) -> None:
        self._book, self._part, self._warned = book, part, False
        self.name, self.hidden = listed["name"], listed.get("state", "visible") != "visible"
        self.head = head_of(self._rows(head=True), sheets)

    def rows(self) -> Iterator[Row]:
        return self._rows(head=False)

    def _rows(self, head: bool) -> Iterator[Row]:
        """The handlers run for every tag, so they are closures, and most end tags have none.

        A value's text is taken at the next start tag, and a row at the next row.
        """
        strings, readings = self._book.strings, self._book.readings
        parser = new_parser()
        text: list[str] = []
        # Rows wait as dictionaries, so that a cell in a far column costs nothing.
        finished: list[tuple[int, dict]] = []
        filled: dict[int, float | str] = {}
        cell: Attributes = {}
        reference, inline = "A", ""
        number = beyond = unsaved = 0
        in_value = in_cell = phonetic = formula = False

        def put(value: float | str) -> None:
            # A cell with no reference follows the one before it.
            filled[_column(reference.rstrip("0123456789")) + beyond] = value

        def take_value() -> None:
            nonlocal unsaved
            value, kind = "".join(text).strip(), cell.get("t", "n")
            if formula and (value or kind != "n"):
                unsaved -= 1
            if not value:
                return
            if kind == "n":
                amount, reading = float(value), readings.get(cell.get("s", ""))
                put(value if not isfinite(amount) else reading(amount) if reading else amount)
            elif value := strings[value] if kind == "s" else _other(kind, value):
                put(value)

        def end_run(_: str) -> None:
            nonlocal inline
            parser.EndElementHandler = None
            inline += "".join(text)
            if value := tidied(inline):
                put(value)

        def start(name: str, attributes: Attributes) -> None:
            nonlocal cell, reference, beyond, in_value, in_cell, formula, phonetic, inline
            nonlocal filled, number, unsaved
            if in_value:
                in_value = False
                take_value()
            if name == "c":
                cell, in_cell, formula = attributes, True, False
                if "r" in attributes:
                    reference, beyond = attributes["r"], 0
                else:
                    beyond += 1
                inline, phonetic = "", False
            elif name == "v":
                text.clear()
                in_value = in_cell
            elif name == "row":
                if filled:
                    finished.append((number, filled))
                    filled = {}
                number = int(attributes.get("r", number + 1))
                reference, beyond, in_cell = "A", -1, False
            elif ":" in name:
                start(local(name), attributes)
            elif not in_cell:
                return
            elif name == "t" and not phonetic:
                text.clear()
                parser.EndElementHandler = end_run
            elif name == "f" and cell.get("t") != "inlineStr":
                formula = True
                unsaved += 1
            elif name == "rPh":
                phonetic = True
            elif name == "extLst":
                in_cell = False

        parser.StartElementHandler, parser.CharacterDataHandler = start, text.append
        where = f"The sheet '{self.name}'"
        try:
            for fraction in self._book.archive.feed(self._part, parser):
                checkpoint(None if head else fraction)
                if not in_value and parser.EndElementHandler is None:
                    text.clear()
                if sum(map(len, text)) > LONGEST_CELL:
                    raise too_long(where)
                if len(filled) > MOST_COLUMNS:
                    raise too_wide(where)
                yield from _released(finished, where)
            with self._book.archive.refusing_damage():
                start("row", {})
        except (InputError, LimitError):
            yield from _released(finished, where)
            raise
        yield from _released(finished, where)
        if unsaved and not head and not self._warned:
            self._warned = True
            warn(
                f"Formulas with no saved value are read as empty: {unsaved:,}. "
                "Open the workbook in a spreadsheet program, and save it again."
            )


def _other(kind: str, value: str) -> str:
    if kind == "b":
        return _BOOLEANS.get(value, value)
    if kind == "d":
        moment = value.removesuffix("Z").replace("T", " ").strip().partition(".")[0]
        return moment.removesuffix(" 00:00:00")
    return tidied(value)


def _released(finished: list[tuple[int, dict]], where: str) -> Iterator[Row]:
    """Empty the list of waiting rows, and give each with its gaps."""
    waiting = finished[:]
    finished.clear()
    for number, filled in waiting:
        cells = spread(filled)
        if len(cells) > MOST_COLUMNS:
            raise too_wide(where)
        yield number, cells
