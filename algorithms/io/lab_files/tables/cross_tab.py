"""A table with analytes down and samples across, as one with a row for each result."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from .....core import InputError, LimitError
from .....core.runtime.monitor import checkpoint, warn
from ....wording import quoted
from ...samples.column_names import COORDINATES, USUAL, matching
from ..choices import Layout
from ..formats.parts import coordinate_pairs, naming_columns
from ..sheets.sheet import Row
from .column import Cell, as_text
from .cross_tab_columns import ANALYTE, Columns, analyte_place, first_sample_place
from .plain import is_header
from .table import MOST_ROWS, Table

_OF_A_SAMPLE = (
    *("location", "sample", "parent", "date", "time", "top", "bottom", "matrix", "sample_type"),
)
_LABELS = (
    *(pattern for part in _OF_A_SAMPLE for pattern in USUAL[part]),
    *(pattern for pair in COORDINATES[1:] for pattern in pair),
)
_OF_A_RESULT = ("Analyte", "CAS", "Unit", "Reporting limit", "Fraction", "Result type", "Qualifier")
_FRACTION = re.compile(r"\b(dissolved|filtered|total)\b")
_METALS = re.compile(r"\b(metal|mercury|cation|element|inorganic)|^\W*\w+\W*$")


def cross_tab_line(head: list[Row], layout: Layout) -> int | None:
    """The line that heads the analytes, if the samples run across."""
    labels = [cells[0] for _, cells in head]
    for line, cells in head:
        if layout.header_line not in (None, line):
            continue
        names_analytes = bool(matching([cells[analyte_place(cells)]], ANALYTE))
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
    grid, size, width = [], 0, 0
    for row in rows:
        grid.append(row)
        size, width = size + len(row[1]), max(width, len(row[1]))
        if size > MOST_ROWS or width * len(grid) > 4 * MOST_ROWS:
            raise LimitError(f"The cross-tab has over {MOST_ROWS:,} cells. Split it.")
    grid = [(number, cells + [""] * (width - len(cells))) for number, cells in grid]
    header = next((cells for number, cells in grid if number == line), None)
    if header is None:
        raise InputError(f"The file has no line {line}. Check HEADER_ROW.")
    blocks = _Splitter(grid, header, layout).blocks(line)
    labels = list(dict.fromkeys(label for block in blocks for label in block.said))
    labels += [name for name in ("Sample", "Matrix") if not matching(labels, *USUAL[name.lower()])]
    if any(block.is_of_checks for block in blocks) and not matching(labels, *USUAL["sample_type"]):
        labels.append("Sample type")
    table.row_noun = "result"
    unnamed: list[str] = []
    results = (row for block in blocks for row in block.results(labels, unnamed))
    table.fill([*labels, *_OF_A_RESULT, "Result"], results)
    if not len(table):
        raise InputError(
            "The table has analytes down its side, but no sample is named across it. Put the "
            "samples' names in the header, or in a row labelled 'Sample ID'."
        )
    if unnamed:
        warn(f"Columns that name no sample are left out: {quoted(dict.fromkeys(unnamed))}.")
    table.other_lines["heading"] += len(grid) - len(set(table.lines.tolist()))
    table.drop([n for n in table.names[:-1] if not table.text(n).has_text])
    return table


@dataclass
class _Block:
    """Some samples: the rows that describe them, and those of their results."""

    header: list[Cell]
    said: dict[str, list[Cell]] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    matrix: Cell = ""
    is_of_checks: bool = False

    def results(self, labels: Sequence[str], unnamed: list[str]) -> Iterator[Row]:
        columns = Columns(self.header, self.said)
        unnamed += columns.unnamed(self.rows)
        of_all = dict.fromkeys(matching(labels, *USUAL["matrix"])[:1], self.matrix)
        checks = matching(labels, *USUAL["sample_type"]) if self.is_of_checks else []
        samples = []
        for sample in columns.samples:
            known = {label: cells[sample.start] for label, cells in self.said.items()}
            known = {**of_all, "Sample": sample.name, **{k: v for k, v in known.items() if v != ""}}
            known |= dict.fromkeys(checks, "laboratory control")
            samples.append((sample, [known.get(label, "") for label in labels]))
        group = ""
        for number, cells in self.rows:
            checkpoint()
            shared = {name: cells[place] for name, place in columns.shared.items()}
            if all(cells[sample.place] == "" for sample, _ in samples):
                if not shared.get("Unit"):
                    group = " ".join(as_text(cell) for cell in cells if cell != "").lower()
                continue
            shared["Analyte"] = cells[columns.analyte]
            shared |= _of_group(as_text(shared.get("Group")).lower() or group, shared)
            for sample, described in samples:
                own = shared | {name: cells[place] for name, place in sample.own.items()}
                facts = (own.get(name, "") for name in _OF_A_RESULT)
                yield number, [*described, *facts, cells[sample.place]]


class _Splitter:
    """A further block may name other samples, another matrix, or the laboratory's own checks."""

    def __init__(self, grid: list[Row], header: list[Cell], layout: Layout) -> None:
        self._grid, self._header, self._layout = grid, header, layout
        self._analyte, self._start = analyte_place(header), first_sample_place(header)
        # Alone, Y is yttrium.
        firsts = [cell for _, cells in grid for cell in cells[: self._start]]
        self._has_places = len(matching(firsts, *COORDINATES[0])) > 1

    def _speaks_of_all(self, cells: list[Cell]) -> bool:
        """At the left, with its own value, as in Matrix: Soil."""
        return bool(self._start > 1 and matching(cells[:1], "(client|sub|qc)?matrix") and cells[1])

    def _label(self, cells: list[Cell], is_below: bool) -> tuple[str, int]:
        """What a row says of the samples, if anything, and where its label stands."""
        # Beside an analyte, the cells further right are results.
        last = self._start if is_below and cells[self._analyte] != "" else self._start + 3
        own = 2 if self._speaks_of_all(cells) else 0
        for place in range(own, min(last + 1, len(cells))):
            text = as_text(cells[place]).rstrip(": ")
            is_given = text.casefold() in (self._layout.x.casefold(), self._layout.y.casefold())
            is_axis = self._has_places and matching([text], *COORDINATES[0])
            is_label = text and (is_given or is_axis or matching([text], *_LABELS))
            # A label of the whole report, such as Site, has its value at once beside it.
            if is_label and not (place + 1 < self._start and _is_text_of_report(cells, place)):
                return text, place
        return "", 0

    def blocks(self, line: int) -> list[_Block]:
        blocks = [_Block(self._header)]
        # What has been said since the last results: more of their samples, or of the next ones.
        later = _Block(self._header)
        for number, cells in self._grid:
            label, place = self._label(cells, number > line)
            if self._speaks_of_all(cells):
                later.matrix, later.is_of_checks = cells[1], bool(matching(cells[:1], "qcmatrix"))
                if not label:
                    continue
            if label:
                later.said[label] = [*[""] * (place + 1), *cells[place + 1 :]]
            elif cells[self._analyte] == self._header[self._analyte] != "":
                later.header = cells
            elif number > line and not _is_label(cells[: self._start + 1]):
                later = _joined(blocks, later)
                blocks[-1].rows.append((number, cells))
        _joined(blocks, later)
        return [block for block in blocks if block.rows]


def _joined(blocks: list[_Block], later: _Block) -> _Block:
    """Add what was said to the last block, or start a new one with it."""
    last = blocks[-1]
    is_new = later.header != last.header or later.is_of_checks or naming_columns([*later.said])
    if is_new or later.said.keys() & last.said.keys():
        blocks.append(later)
        later.matrix = later.matrix or last.matrix
        # Under a second header with no names of its own, the same samples go on.
        if not later.said and not later.is_of_checks and naming_columns([*last.said]):
            later.said = dict(last.said)
    elif later.matrix not in ("", last.matrix):
        blocks.append(_Block(last.header, last.said | later.said, [], later.matrix))
    else:
        last.said |= later.said
    return _Block(blocks[-1].header)


def _is_text_of_report(cells: list[Cell], place: int) -> bool:
    return as_text(cells[place]).endswith(":") and cells[place + 1] != ""


def _is_label(cells: list[Cell]) -> bool:
    """A row such as `Purchase order:`, but not a heading such as `Dissolved metals:`."""
    filled = [as_text(cell) for cell in cells if cell != ""]
    return any(text.endswith(":") for text in filled) and not _of_group(filled[0].lower(), {})


def _of_group(group: str, own: dict[str, Cell]) -> dict[str, Cell]:
    """Only the heading of a group may say that its metals are dissolved, or that it is a check."""
    found: dict[str, Cell] = {"Result type": "surrogate"} if "surrogate" in group else {}
    fraction = _FRACTION.search(group)
    if fraction and _METALS.search(group) and not own.get("Fraction"):
        found["Fraction"] = fraction[1]
    return found
