"""A table with analytes down and samples across, as one with a row for each result."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from .....core import InputError, LimitError
from ...samples.column_names import COORDINATES, USUAL, matching
from ..choices import Layout
from ..formats.parts import coordinate_pairs, naming_columns
from ..sheets.sheet import Row
from .column import Cell, as_text
from .plain import is_header
from .table import MOST_ROWS, Table

_ANALYTE = f"{USUAL['analyte'][0]}|analytes|parameters|analyte(grouping|group)analyte|chemname"
#: The columns that describe an analyte, under the names that they are given.
_DESCRIBING = {
    "CAS": USUAL["cas"],
    "Unit": (*USUAL["unit"], "outputunit"),
    "Reporting limit": USUAL["limit"],
    "Fraction": USUAL["fraction"],
    "": (
        "(test|analytical)?method.*|.*group|accred.*|sop",
        ".*(guideline|criteri(a|on)|standard|(screening|action|cleanup)(level|value)).*",
    ),
}
_OF_A_SAMPLE = (
    *("location", "sample", "parent", "date", "time", "top", "bottom", "matrix", "sample_type"),
)
_LABELS = (
    *(pattern for part in _OF_A_SAMPLE for pattern in USUAL[part]),
    *(pattern for pair in COORDINATES[1:] for pattern in pair),
)
_OF_A_RESULT = ("Analyte", "CAS", "Unit", "Reporting limit", "Fraction", "Result type", "Qualifier")
_FURTHEST_ANALYTE = 4


def cross_tab_line(head: list[Row], layout: Layout) -> int | None:
    """The line that heads the analytes, if the samples run across."""
    labels = [cells[0] for _, cells in head]
    for line, cells in head:
        if layout.header_line not in (None, line):
            continue
        names_analytes = bool(matching(cells[:_FURTHEST_ANALYTE], _ANALYTE))
        results = sum(bool(matching([cell], *USUAL["result"])) for cell in cells)
        is_long = results == 1 or coordinate_pairs(cells, layout) or naming_columns(cells)
        if names_analytes and not is_long and not layout.parts.get("result"):
            return line
        is_turned = layout.format == "cross-tab" or coordinate_pairs(labels, layout)
        if is_turned and len(cells) > 2 and not coordinate_pairs(cells, layout):
            if layout.header_line or naming_columns(cells[:1]):
                return line
        elif is_header(cells, layout):
            return None
    return None


def cross_tab(rows: Iterable[Row], line: int, layout: Layout, table: Table) -> Table:
    grid, size = [], 0
    for row in rows:
        grid.append(row)
        size += len(row[1])
        if size > MOST_ROWS:
            raise LimitError(f"The cross-tab has over {MOST_ROWS:,} cells. Split it.")
    width = max(len(cells) for _, cells in grid)
    if width * len(grid) > 4 * MOST_ROWS:
        raise LimitError(f"The cross-tab has over {MOST_ROWS:,} cells. Split it.")
    grid = [(number, cells + [""] * (width - len(cells))) for number, cells in grid]
    header = next((cells for number, cells in grid if number == line), None)
    if header is None:
        raise InputError(f"The file has no line {line}. Check HEADER_ROW.")
    reader = _Reader(header, layout)
    labels = reader.labels(grid)
    table.row_noun = "result"
    table.fill([*labels, *_OF_A_RESULT, "Result"], reader.results(grid, line, labels, table))
    if not len(table):
        raise InputError(
            "The table has analytes down its side, but no sample is named across it. Put the "
            "samples' names in the header, or in a row labelled 'Sample ID'."
        )
    table.drop([n for n in table.names[:-1] if not table.text(n).has_text])
    return table


class _Reader:
    """Reads down the sheet, since a further block may name other samples or another matrix."""

    def __init__(self, header: list[Cell], layout: Layout) -> None:
        self._header, self._layout = header, layout
        firsts = header[:_FURTHEST_ANALYTE]
        self._analyte = next((n for n, c in enumerate(firsts) if matching([c], _ANALYTE)), 0)
        self._describing = {
            place: name
            for place, cell in enumerate(header)
            for name, patterns in _DESCRIBING.items()
            if place != self._analyte and matching([cell], *patterns)
        }
        self._start = self._analyte + 1
        while self._start in self._describing:
            self._start += 1
        self._flags = {n for n, cell in enumerate(header) if matching([cell], *USUAL["flag"])}
        self._has_places = False

    def _label(self, cells: list[Cell]) -> tuple[str, int]:
        """What a row says of the samples, if anything, and where its label stands."""
        for place in range(min(self._start, len(cells) - 1), -1, -1):
            text = as_text(cells[place]).rstrip(": ")
            is_given = text.casefold() in (self._layout.x.casefold(), self._layout.y.casefold())
            is_axis = self._has_places and matching([text], *COORDINATES[0])
            if text and (is_given or is_axis or matching([text], *_LABELS)):
                return text, place
        return "", 0

    def labels(self, grid: list[Row]) -> list[str]:
        # Alone, Y is yttrium.
        firsts = [cell for _, cells in grid for cell in cells[: self._start]]
        self._has_places = len(matching(firsts, *COORDINATES[0])) > 1
        found = [self._label(cells)[0] for _, cells in grid]
        names = [name for name in dict.fromkeys(found) if name]
        extra = [name for name in ("Sample", "Matrix") if not matching(names, *USUAL[name.lower()])]
        return [*names, *extra]

    def results(
        self, grid: list[Row], line: int, labels: Sequence[str], table: Table
    ) -> Iterator[Row]:
        said: dict[str, Sequence[Cell]] = {name: [""] * len(self._header) for name in labels}
        name_labels = naming_columns(labels)
        matrix, group = matching(labels, *USUAL["matrix"])[0], ""
        for number, cells in grid:
            label, place = self._label(cells)
            is_header = cells[self._analyte] == self._header[self._analyte] and not label
            # At the left, with its own value, it speaks of all samples: Matrix: Soil.
            if self._start > 1 and matching(cells[:1], "(client|sub)?matrix") and cells[1]:
                said[matrix] = [cells[1]] * len(cells)
                label = label if place > 0 else ""
            if label:
                said[label] = [*[""] * (place + 1), *cells[place + 1 :]]
            elif is_header and "Sample" in said:
                is_name = (not matching([cell], *USUAL["result"]) for cell in cells)
                said["Sample"] = [cell if each else "" for cell, each in zip(cells, is_name)]
            places = [
                place
                for place in range(self._start, len(cells))
                if place not in self._describing and place not in self._flags
                if any(said[name][place] != "" for name in name_labels) or cells[place] != ""
            ]
            is_of_analyte = number > line and not label and not is_header
            values = [cells[place] for place in places] if is_of_analyte else []
            if not any(value != "" for value in values) or _is_label(cells[: self._start + 1]):
                table.other_lines["heading"] += 1
                if is_of_analyte and not any(values):
                    group = " ".join(map(as_text, cells[: self._start])).lower()
                continue
            own = {name: cells[place] for place, name in reversed(self._describing.items())}
            own |= {"Analyte": cells[self._analyte], **_of_group(group, own)}
            for place in places:
                own["Qualifier"] = cells[place + 1] if place + 1 in self._flags else ""
                of_sample = (said[name][place] for name in labels)
                yield number, [*of_sample, *(own.get(n, "") for n in _OF_A_RESULT), cells[place]]


def _is_label(cells: list[Cell]) -> bool:
    """A row such as `Purchase order:`, above a further block."""
    return any(as_text(cell).endswith(":") for cell in cells)


def _of_group(group: str, own: dict[str, Cell]) -> dict[str, Cell]:
    """Only the heading of a group may say that its metals are dissolved, or that it is a check."""
    found: dict[str, Cell] = {"Result type": "surrogate"} if "surrogate" in group else {}
    fraction = re.search(r"\b(dissolved|total)\b.*\b(metal|mercury|cation|element)", group)
    if fraction and not own.get("Fraction"):
        found["Fraction"] = fraction[1]
    return found
