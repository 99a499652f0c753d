"""Delimited and GeoEAS text, as rows of cells."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Callable

from .....core import InputError, LimitError
from .sheet import LONGEST_CELL, MOST_COLUMNS, Row, Sheet, head_of, too_long, too_wide
from .text_file import LONGEST_LINE, Line, TextFile

SEPARATORS = ("\t", ";", ",", "|", " ")
_EXCEL_HINT = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*(?:[\r\n]|$)', re.IGNORECASE)
_NUMBER = re.compile(r"[<>]?[-+]?(\d+([.,]\d+|\.)?|\.\d+)([eE][-+]?\d+)?")


def text_sheet(file: TextFile, separator: str, recognises: Callable[[list[Row]], bool]) -> Sheet:
    hint = _EXCEL_HINT.match(file.start)
    if len(separator) > 1 or separator in ('"', "\r", "\n", "\x00"):
        raise InputError(
            f"{separator!r} cannot separate cells. Give one character, such as a comma."
        )
    if separator or hint:
        sheet: Sheet = _Delimited(file, separator or (hint[1] if hint else ""), skip=bool(hint))
    else:
        sheet = _likeliest(file, recognises)
    if not sheet.head:
        raise InputError("The file is empty. Choose a file with samples.")
    if len(sheet.head[0][1]) > MOST_COLUMNS:
        raise too_wide(f"Line {sheet.head[0][0]}")
    return sheet


def _likeliest(file: TextFile, recognises: Callable[[list[Row]], bool]) -> Sheet:
    geoeas = _GeoEas.of(file)
    if geoeas and recognises(geoeas.head):
        return geoeas
    tried = {}
    for separator in SEPARATORS:
        tried[separator] = sheet = _Delimited(file, separator)
        if recognises(sheet.head):
            return sheet
    if geoeas:
        return geoeas
    spaced = tried.pop(" ")
    # Columns of bare numbers may be lined up by runs of tabs, or hold decimal commas.
    numbers = all(_NUMBER.fullmatch(cell) for _, cells in spaced.head for cell in cells)
    if numbers and _regularity(spaced) == (1, 1) and spaced.head != tried["\t"].head:
        return spaced
    best = max(tried.values(), key=lambda sheet: sum(_regularity(sheet)))
    # Spaces come last, since names and dates hold them too.
    if _regularity(best)[0] <= 0.5 and sum(_regularity(spaced)) > sum(_regularity(best)):
        return spaced
    return best if any(_regularity(best)) else tried[","]


def _regularity(sheet: Sheet) -> tuple[float, float]:
    """The shares of the head's rows that have several cells, and the commonest number of them."""
    widths = Counter(len(cells) for _, cells in sheet.head if len(cells) > 1)
    rows = len(sheet.head) or 1
    return sum(widths.values()) / rows, max(widths.values(), default=0) / rows


class _Delimited(Sheet):
    def __init__(self, file: TextFile, separator: str, skip: bool = False) -> None:
        self._file, self.separator, self._skip = file, separator, int(skip)
        self.head = head_of(self._lenient_rows())

    def _lines(self, head: bool = False) -> Iterator[Line]:
        return islice(self._file.lines(head), self._skip, None)

    def rows(self) -> Iterator[Row]:
        return _rows(self._lines(), self.separator)

    def _lenient_rows(self) -> Iterator[Row]:
        """After a fault, line by line, since quotation marks no longer pair up."""
        done = 0
        try:
            for done, cells in _rows(self._lines(head=True), self.separator):
                yield done, cells
        except (InputError, LimitError):
            for number, line in self._lines(head=True):
                if number > done and any(cells := _split_leniently(line, self.separator)):
                    yield number, cells


def _split_leniently(line: str, separator: str) -> list[str]:
    cells = line.split(None if separator == " " else separator, MOST_COLUMNS)
    return [cell.strip().strip('"').strip() for cell in cells]


def _rows(lines: Iterator[Line], separator: str) -> Iterator[Row]:
    at = None if separator == " " else separator
    strip = str.strip
    for number, line in lines:
        if '"' in line:
            number, cells = _quoted((number, line), lines, separator)
        else:
            cells = line.split(at)
            if len(line) > LONGEST_CELL and max(map(len, cells), default=0) > LONGEST_CELL:
                raise too_long(f"Line {number}")
        if len(cells) > MOST_COLUMNS:
            raise too_wide(f"Line {number}")
        cells = list(map(strip, cells))
        if any(cells):
            yield number, cells


def _quoted(first: Line, lines: Iterator[Line], separator: str) -> Row:
    """A row with quotation marks, which may run over several lines. It takes the last's number."""
    number, line = first
    taken: list[str] = []

    def feed(text: str | None) -> Iterator[str]:
        length = 0
        while text is not None and length <= LONGEST_LINE:
            taken.append(text)
            length += len(text) + 1
            yield (text.replace("\t", " ").strip() if separator == " " else text) + "\n"
            text = next(lines, (0, None))[1]
        raise _swallowed(number)

    try:
        cells = next(csv.reader(feed(line), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise (_swallowed(number) if len(taken) > 1 else too_long(f"Line {number}")) from None
    if len(taken) > 1 and _swallows(cells, taken, separator):
        raise _swallowed(number)
    return number + len(taken) - 1, cells


def _swallows(cells: list[str], lines: list[str], separator: str) -> bool:
    """Whether what passes for a cell with line breaks is rows between two stray marks."""
    if any(cell.count("\n") > 1 and cell.count(separator) > len(cells) for cell in cells):
        return True
    if len(cells) > 2 and all(line.count(separator) == len(cells) - 1 for line in lines):
        return True
    # A mark that really closes a cell has nothing after it.
    tidy = (re.sub(r'" +', '" ' if separator == " " else '"', line) for line in lines)
    try:
        next(csv.reader(tidy, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    return False


def _swallowed(number: int) -> InputError:
    return InputError(
        f"The file cannot be read from line {number}: a quotation mark seems to swallow several "
        "rows. Close or remove any lone quotation mark."
    )


class _GeoEas(Sheet):
    """A title, the number of columns, a line to name each, and then the values."""

    def __init__(self, file: TextFile, columns: int) -> None:
        self._file, self._columns = file, columns
        self.head = head_of(self._rows(file.lines(head=True)))

    @classmethod
    def of(cls, file: TextFile) -> _GeoEas | None:
        try:
            top = [line.strip() for _, line in islice(file.lines(head=True), 2)]
            if len(top) < 2 or not re.fullmatch("[0-9]{1,3}", top[1]) or int(top[1]) < 2:
                return None
            sheet = cls(file, int(top[1]))
        except (InputError, LimitError):
            return None
        return sheet if any(len(cells) == int(top[1]) for _, cells in sheet.head[1:4]) else None

    def rows(self) -> Iterator[Row]:
        return self._rows(self._file.lines())

    def _rows(self, lines: Iterator[Line]) -> Iterator[Row]:
        last = 2 + self._columns
        yield last, [" ".join(line.split()) for _, line in islice(lines, 2, last)]
        yield from _rows(lines, " ")
