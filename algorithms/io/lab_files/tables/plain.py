"""Tables with a header above their rows: one to a sheet, or several below or beside each other."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Callable

from .....core import InputError
from .....core.runtime.monitor import checkpoint, note, warn
from .....core.units import read_unit
from ....wording import counted
from ...samples.column_names import USUAL, matching, named
from ...samples.lab_values import Kind
from ..choices import Layout
from ..formats.known import format_of
from ..formats.parts import coordinate_pairs, names_results, naming_columns
from ..sheets.sheet import Row
from .column import Cell, as_text
from .numbers import is_missing, reading_of
from .table import Table

_HEADINGS = {
    "unit": USUAL["unit"],
    "limit": USUAL["limit"],
    "cas": USUAL["cas"],
    "other": (".*(guideline|criteri(a|on)|(screening|action)level).*|method(name|code)?",),
}
_NUMBER_START = re.compile(r"[<>+-]?\s*\.?\d")


def is_header(cells: Sequence[object], layout: Layout) -> bool:
    """Whether a row names both coordinates, or an analyte and its result."""
    checkpoint()
    if sum(isinstance(cell, str) and cell != "" for cell in cells) < 2:
        return False
    format = format_of(cells, layout.format)
    return bool(coordinate_pairs(cells, layout)) or names_results(cells, format, layout)


def header_line(head: list[Row], layout: Layout) -> int | None:
    """Failing a sure header, that of a table whose places are elsewhere."""
    if layout.header_line is not None:
        return layout.header_line
    sure = (line for line, cells in head if is_header(cells, layout))
    return next(itertools.chain(sure, _lines_that_name_samples(head, layout)), None)


def _lines_that_name_samples(head: list[Row], layout: Layout) -> Iterator[int]:
    widest = max((_filled(cells) for _, cells in head), default=0)
    given = [layout.locations_field, *layout.parts.get("location", ())]
    for line, cells in head:
        names_them = naming_columns(cells) or any(named(cells, name) for name in given if name)
        if names_them and 2 * _filled(cells) > max(widest, 2):
            yield line


def _filled(cells: Sequence[object]) -> int:
    return len(cells) - cells.count("")


def is_headerless(head: list[Row]) -> bool:
    rows = [cells for _, cells in head if not as_text(cells[0]).startswith(("#", "/"))]
    return bool(rows) and sum(map(_is_numeric, rows[0])) >= max(2, len(rows[0]) - 1)


def _is_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_NUMBER_START.match(cell))


def plain_tables(
    rows: Iterable[Row], line: int, layout: Layout, new: Callable[[], Table], is_text: bool
) -> list[Table]:
    """From the header on `line` onwards. Line 0 stands for a table without a header."""
    remaining, above = iter(rows), 0
    for first in remaining:
        if first[0] >= line and not (line == 0 and as_text(first[1][0]).startswith(("#", "/"))):
            break
        above += 1
    else:
        raise InputError(f"The file has no line {line}. Check HEADER_ROW.")
    header: Row | None = first
    if line == 0:
        header, remaining = (0, [""] * len(first[1])), itertools.chain([first], remaining)
    elif above:
        note(f"The header is on line {first[0]}; what stands above it is taken as a title.")
    tables = []
    while header is not None:
        table = new()
        table.other_lines.update({"title": above, "header": int(line > 0)})
        body = _Body(table, header, remaining, layout, is_text)
        table.fill(body.names, body.rows())
        body.finish()
        tables += _side_by_side(table, layout)
        header, above = body.next_header, body.titles
    return tables


class _Body:
    """The rows under one header, up to the next table's."""

    def __init__(
        self, table: Table, header: Row, rows: Iterator[Row], layout: Layout, is_text: bool
    ) -> None:
        self._table, self._rows, self._layout, self._is_text = table, rows, layout, is_text
        self._line, self._header = header
        self.names = [as_text(cell) for cell in self._header]
        while self._line and len(self.names) > 1 and not is_text and not self.names[-1]:
            self.names.pop()
        pairs = coordinate_pairs(self.names, layout)
        self._places = [self.names.index(side[0]) for side in pairs[0]] if pairs else []
        self._headings: dict[str, list[Cell]] = {}
        self._short: list[int] = []
        self.next_header: Row | None = None
        self.titles = 0

    def rows(self) -> Iterator[Row]:
        width, last_line = len(self.names), self._line
        is_at_top, is_after_gap = True, False
        # Held back, as they may turn out to be a summary or the next table's title.
        held: list[Row] = []
        for line, cells in self._rows:
            is_after_gap, last_line = is_after_gap or line > last_line + 1, line
            if cells == self._header:
                self._table.other_lines["repeat of the header"] += 1
                continue
            if is_at_top and self._is_heading(cells):
                continue
            is_at_top = False
            if is_after_gap and _filled(cells) == 1 and len(held) < 5:
                held.append((line, cells))
                continue
            if is_after_gap and self._starts_a_table(cells):
                self.next_header, self.titles = (line, cells), max(len(held) - 1, 0)
                del held[1:]
                break
            is_after_gap = False
            for row in held:
                yield row if len(row[1]) == width else self._fitted(row)
            held = [(line, cells)]
        if held and matching(held[-1][1][:1], "(grand)?total|sum|mean|average"):
            line, cells = held.pop()
            warn(f"Left out line {line}, '{cells[0]}', as a summary of the rows above.")
            self._table.other_lines["summary"] += 1
        yield from map(self._fitted, held)

    def _starts_a_table(self, cells: list[Cell]) -> bool:
        if any(map(_is_numeric, cells)):
            return False
        has_names = len(naming_columns(cells)) > 0 and _filled(cells) > 2
        return has_names or is_header(cells, self._layout)

    def _fitted(self, row: Row) -> Row:
        (line, cells), width = row, len(self.names)
        if _filled(cells[width:]):
            raise InputError(
                f"Line {line} has {len(cells)} cells, and the header {width}. Name every "
                "column, and put quotation marks round any cell that holds the separator."
            )
        if len(cells) < width and self._is_text:
            self._short.append(line)
        return line, (cells + [""] * width)[:width]

    def _is_heading(self, cells: list[Cell]) -> bool:
        """Keep a row that describes the columns, such as their units."""
        is_commented = as_text(cells[0]).startswith("#") and self.names[0].startswith("#")
        # The USGS gives each column's width and type under the header.
        if all(re.fullmatch(r"\d+[sdn]", as_text(cell)) for cell in cells) and len(cells) > 2:
            kind = "comment"
        elif any(map(_is_numeric, self._at_places(cells))):
            kind = ""
        elif is_commented and not any(map(_is_numeric, cells)):
            kind = "comment"
        else:
            kind = _kind_of_heading(cells)
        if kind:
            self._headings[kind] = cells
            self._table.other_lines[f"row of {kind}s" if kind != "other" else "heading"] += 1
        return bool(kind)

    def _at_places(self, cells: list[Cell]) -> list[Cell]:
        return [cells[place] for place in self._places if place < len(cells)]

    def finish(self) -> None:
        table = self._table
        if repeats := table.other_lines["repeat of the header"]:
            warn(f"Left out {counted(repeats, 'repeat')} of the header.")
        if self._short:
            warn(
                f"{counted(len(self._short), 'row')}, first on line {self._short[0]}, end before "
                "the header does. Their last cells are taken as empty; check that none has moved "
                "to another column."
            )
        for kind, cells in self._headings.items():
            if kind != "comment":
                said = {"other": "other facts", "cas": "CAS numbers"}.get(kind, f"{kind}s")
                note(f"A row under the header gives {said}, and is no sample.")
            texts = (as_text(cell).strip("()[] ") for cell in cells)
            by_place = {place: text for place, text in enumerate(texts) if not is_missing(text)}
            table.headings[kind] = {
                name: by_place[place] for name, place in table.places.items() if place in by_place
            }


def _kind_of_heading(cells: list[Cell]) -> str:
    texts = [as_text(cell).strip("()[] ") for cell in cells if not is_missing(cell)]
    for kind, patterns in _HEADINGS.items():
        if matching(texts[:1], *patterns):
            return kind
    has_values = any(reading_of(text).kind is not Kind.UNREADABLE for text in texts)
    units = sum(read_unit(text) is not None for text in texts)
    return "unit" if 2 * units >= len(texts) > 0 and not has_values else ""


def _side_by_side(table: Table, layout: Layout) -> list[Table]:
    """Two tables that each name the places, where the names differ from row to row."""
    names = table.names
    for key in naming_columns(names):
        if f"{key}_2" not in names:
            continue
        first, second = table.written(key), table.written(f"{key}_2")
        start = names.index(f"{key}_2")
        places = list(table.places.values())
        gaps = [n for n in range(names.index(key) + 1, start + 1) if places[n] > places[n - 1] + 1]
        start = gaps[-1] if gaps else start
        left, right = names[:start], names[start:]
        renamed = [
            name[:-2] if name.endswith("_2") and name[:-2] in left else name for name in right
        ]
        is_placed = [bool(coordinate_pairs(side, layout)) for side in (left, renamed)]
        if sum(is_placed) == 1 and first.cells() != second.cells():
            return [table.part(left, left), table.part(right, renamed)]
    return [table]
