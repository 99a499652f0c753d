"""Tables with a header above their rows: one to a sheet, or several below or beside each other."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Callable

from .....core import InputError
from .....core.runtime.monitor import checkpoint, note, warn
from ....wording import counted, quoted
from ...samples.column_names import named
from ..choices import Layout
from ..formats.known import format_of
from ..formats.parts import coordinate_pairs, names_results, naming_columns
from ..sheets.sheet import Row
from .column import Cell, as_text
from .labels import is_summary, is_total, kind_of_heading
from .numbers import is_missing
from .side_by_side import side_by_side
from .table import Table

_KINDS = {"unit": "units", "limit": "limits", "cas": "CAS numbers", "other": "other facts"}
_MOST_NOTES = 30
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
    sure = next((line for line, cells in head if is_header(cells, layout)), None)
    for line in _lines_that_name_samples(head, layout):
        if sure is None or (line < sure and _is_placed_below(head, line, sure)):
            return line
    return sure


def _is_placed_below(head: list[Row], line: int, sure: int) -> bool:
    """Whether what stands above a sure header is no title, as it names the same samples."""
    above = [cells for number, cells in head if line < number < sure]
    below = {cell for number, cells in head if number > sure for cell in cells}
    header = next(cells for number, cells in head if number == line)
    places = [header.index(name) for name in naming_columns(header)[:1]]
    names = {cells[place] for place in places for cells in above if _filled(cells[place:]) > 1}
    return len(names & below - {""}) > 1


def _lines_that_name_samples(head: list[Row], layout: Layout) -> Iterator[int]:
    widest = max((_filled(cells) for _, cells in head), default=0)
    given = [layout.locations_field, *layout.parts.get("location", ())]
    for line, cells in head:
        names_them = naming_columns(cells) or any(named(cells, name) for name in given if name)
        if names_them and 2 * _filled(cells) > max(widest, 2):
            yield line


def _filled(cells: Sequence[object]) -> int:
    return len(cells) - cells.count("")


def _label(cells: list[Cell]) -> Cell:
    return cells[0] or next((cell for cell in cells if cell != ""), "")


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
    last_above: list[Cell] = []
    for first in remaining:
        if first[0] >= line and not (line == 0 and as_text(first[1][0]).startswith(("#", "/"))):
            break
        above, last_above = above + 1, first[1]
    else:
        raise InputError(f"The file has no line {line}. Check HEADER_ROW.")
    header: Row | None = first
    if line == 0:
        header, remaining = (0, [""] * len(first[1])), itertools.chain([first], remaining)
    elif above:
        note(f"The header is on line {first[0]}; what stands above it is taken as a title.")
    tables: list[Table] = []
    while header is not None:
        table = new()
        table.other_lines.update({"title": above, "header": int(line > 0)})
        body = _Body(table, header, remaining, layout, is_text)
        if not tables and line and kind_of_heading(last_above) == "unit":
            body.headings["unit"] = last_above
            table.other_lines.update({"title": -1, "row of units": 1})
        table.fill(body.names, body.rows())
        body.finish()
        tables += side_by_side(table, layout)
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
        self._is_named = self.names[0] in naming_columns(self.names)
        self.headings: dict[str, list[Cell]] = {}
        self._short: list[int] = []
        self._summaries: list[Row] = []
        self._titles: list[Row] = []
        self.next_header: Row | None = None
        self.titles = 0

    def rows(self) -> Iterator[Row]:
        width, last_line, header = len(self.names), self._line, self._header
        key = self._places[0] if self._places else 0
        mark, others = self.names[key] or None, self._table.other_lines
        is_at_top, is_after_gap, has_totals = True, False, False
        # The last row is held back, as it may be a total; and so are lone cells after a gap,
        # which may be notes or the next table's title.
        last: Row | None = None
        lone: list[Row] = []
        for row in self._rows:
            line, cells = row
            is_after_gap, last_line = is_after_gap or line > last_line + 1, line
            if cells == header:
                others["repeat of the header"] += 1
                self._titles += lone
                is_at_top, lone = True, []
                continue
            if is_at_top and self._is_heading(row, is_first=last is None):
                continue
            if is_after_gap and _filled(cells) == 1 and len(lone) < _MOST_NOTES:
                lone.append(row)
                continue
            at_key = cells[key] if key < len(cells) else ""
            if (is_after_gap or mark in cells) and self._starts_a_table(cells):
                self.next_header, self.titles, lone = row, len(lone), []
                break
            if (at_key == "" if self._places else self._is_named) and is_summary(_label(cells)):
                self._summaries.append(row)
                continue
            if last:
                has_totals = has_totals or is_total(last[1][0])
                yield last if len(last[1]) == width else self._fitted(last)
            yield from map(self._fitted, lone)
            is_at_top, is_after_gap, last, lone = False, False, row, []
        if last and is_total(last[1][0]) and not has_totals:
            self._summaries.append(last)
        elif last:
            yield self._fitted(last)
        if lone:
            others["note"] += len(lone)
            note(f"What stands from line {lone[0][0]} on is taken as notes.")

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
                + " If R wrote the file, use row.names = FALSE."
                * (len(cells) == width + 1)
            )
        if len(cells) < width and self._is_text:
            self._short.append(line)
        return line, (cells + [""] * width)[:width]

    def _is_heading(self, row: Row, is_first: bool) -> bool:
        """Keep a row that describes the columns, such as their units."""
        line, cells = row
        is_commented = as_text(cells[0]).startswith("#") and self.names[0].startswith("#")
        # The USGS gives each column's width and type under the header.
        if all(re.fullmatch(r"\d+[sdn]", as_text(cell)) for cell in cells) and len(cells) > 2:
            kind = "comment"
        elif any(map(_is_numeric, self._at_places(cells))):
            kind = ""
        elif is_commented and not any(map(_is_numeric, cells)):
            kind = "comment"
        else:
            kind = kind_of_heading(cells)
        if kind in ("unit", "limit", "cas") and not is_first and cells != self.headings.get(kind):
            raise InputError(
                f"Line {line} gives other {_KINDS[kind]} than the table above it has. Save each "
                "table by itself."
            )
        if kind:
            self.headings[kind] = cells
            self._table.other_lines[f"row of {kind}s" if kind != "other" else "heading"] += 1
        return bool(kind)

    def _at_places(self, cells: list[Cell]) -> list[Cell]:
        return [cells[place] for place in self._places if place < len(cells)]

    def finish(self) -> None:
        table = self._table
        if repeats := table.other_lines["repeat of the header"]:
            warn(f"Left out {counted(repeats, 'repeat')} of the header.")
        if self._titles:
            table.other_lines["title"] += len(self._titles)
            titles = quoted(as_text(_label(cells)) for _, cells in self._titles)
            warn(
                f"The rows under {titles} have the same header, and are joined with those above. "
                "If they differ in kind, save each table by itself."
            )
        table.other_lines["summary or guideline"] += len(self._summaries)
        for line, cells in self._summaries[:_MOST_NOTES]:
            warn(f"Left out line {line}, '{_label(cells)}', as a summary or a guideline.")
        if self._short:
            warn(
                f"{counted(len(self._short), 'row')}, first on line {self._short[0]}, end before "
                "the header does. Their last cells are taken as empty; check that none has moved "
                "to another column."
            )
        for kind, cells in self.headings.items():
            if kind != "comment":
                note(f"A row beside the header gives {_KINDS[kind]}, and is no sample.")
            texts = (as_text(cell).strip("()[] ") for cell in cells)
            by_place = {place: text for place, text in enumerate(texts) if not is_missing(text)}
            table.headings[kind] = {
                name: by_place[place] for name, place in table.places.items() if place in by_place
            }
