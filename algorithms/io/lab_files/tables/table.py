"""Named columns, held packed until one is asked for."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Callable

import numpy as np

from .....core import LimitError
from .....core.runtime.monitor import checkpoint
from . import numbers
from .column import Cell, Column, as_text
from .packed import PackedCells

MOST_ROWS = 5_000_000
MOST_COLUMNS = 1_900
_CELLS_IN_A_CHUNK = 200_000
#: The columns that were last asked for stay unpacked, up to this many bytes.
_ROOM = 150_000_000


class Table:
    def __init__(
        self, title: str, sheet: str = "", separator: str = "", mark: str = "auto"
    ) -> None:
        #: How messages name it.
        self.title, self.sheet = title, sheet
        self._separator, self._decimal_mark = separator, mark
        #: Each row's line in the file.
        self.lines = np.zeros(0, dtype=int)
        #: What rows under the header say of each column: its unit, limit or cas.
        self.headings: dict[str, dict[str, str]] = {}
        #: The lines that are no rows, counted by what they are.
        self.other_lines: Counter[str] = Counter()
        #: What one row is, where the file is laid out otherwise.
        self.row_noun = "row"
        #: The CRS that the file itself names.
        self.crs = ""
        self._packed = PackedCells()
        #: By name and view, with their sizes, and the latest last.
        self._unpacked: dict[tuple[str, str], tuple[Column, int]] = {}
        self._room = _ROOM
        self._holds_values: dict[str, bool] = {}
        self._borrowed: dict[str, tuple[Table, str, np.ndarray]] = {}
        self._set: dict[str, Column] = {}
        self.names: list[str] = []
        #: Where each of the file's own columns stands in it, from 0.
        self.places: dict[str, int] = {}

    def __len__(self) -> int:
        return len(self.lines)

    def fill(self, header: Sequence[str], rows: Iterable[tuple[int, list[Cell]]]) -> Table:
        """Rows are as long as the header. A column with neither name nor cell is left out."""
        if len(header) > MOST_COLUMNS:
            raise LimitError(
                f"{self.title} has over {MOST_COLUMNS:,} columns, more than a layer holds. Remove "
                "those that are not needed."
            )
        is_used, lines, remaining = [bool(name) for name in header], [self.lines], iter(rows)
        while chunk := list(itertools.islice(remaining, _CELLS_IN_A_CHUNK // len(header))):
            checkpoint()
            lines.append(np.array([line for line, _ in chunk]))
            if sum(map(len, lines)) > MOST_ROWS:
                raise LimitError(f"{self.title} has over {MOST_ROWS:,} rows. Split it.")
            for place, cells in enumerate(zip(*(cells for _, cells in chunk))):
                is_used[place] = is_used[place] or cells.count("") < len(cells)
                self._packed.extend(place, cells)
        self.lines = np.concatenate(lines)
        taken: set[str] = set()
        for place, name in enumerate(header):
            if is_used[place]:
                self.names.append(unused(taken, name or f"column_{place + 1}"))
                taken.add(self.names[-1].casefold())
                self.places[self.names[-1]] = place
        return self

    def written(self, name: str) -> Column:
        """As the file has it."""
        if name in self._set:
            return self._set[name]
        if name in self._borrowed:
            table, own_name, rows = self._borrowed[name]
            return table.written(own_name).take(rows)
        return self._remembered(name, "written", lambda: Column.of(self._cells(name)))

    def first_cells(self, name: str) -> Column:
        """Enough of an own column to judge what it holds."""
        if name not in self.places:
            return self.written(name)
        return Column.of(itertools.islice(self._cells(name), 2000))

    def text(self, name: str) -> Column:
        """With numbers as text, and empty where the cell says NA."""
        column = self.written(name)
        if not len(column.numbers) and _NOTHING.isdisjoint(column.texts):
            return column
        return column.map(lambda cell: "" if cell in _NOTHING else as_text(cell))

    def typed(self, name: str, as_values: bool = False) -> Column:
        if name in self._set:
            return self._set[name]
        if name in self._borrowed:
            table, own_name, rows = self._borrowed[name]
            return table.typed(own_name, as_values).take(rows)
        if not (as_values or self.holds_values(name)):
            column = self.written(name)
            return column.map(as_text) if len(column.numbers) else column
        return self._remembered(name, "values", lambda: self._values(name))

    def holds_values(self, name: str) -> bool:
        """Whether most cells are numbers or non-detects. An own column is judged only once."""
        if name in self._set or name in self._borrowed:
            return numbers.holds_values(self.written(name))
        if name not in self._holds_values:
            self._holds_values[name] = numbers.holds_values(self.written(name))
        return self._holds_values[name]

    def _cells(self, name: str) -> Iterator[Cell]:
        return itertools.chain.from_iterable(self._packed.chunks(self.places[name]))

    def _values(self, name: str) -> Column:
        return numbers.values_of(
            self.written(name),
            lambda row: f"'{name}' on line {self.lines[row]}",
            self._decimal_mark,
            lambda: self._file_marks,
        )

    def _remembered(self, name: str, view: str, unpack: Callable[[], Column]) -> Column:
        if (name, view) in self._unpacked:
            column, size = self._unpacked.pop((name, view))
        else:
            column = unpack()
            size = column.size
            self._room -= size
        while self._room < 0 and self._unpacked:
            self._room += self._unpacked.pop(next(iter(self._unpacked)))[1]
        self._unpacked[name, view] = column, size
        return column

    @cached_property
    def _file_marks(self) -> set[str]:
        return numbers.marks_of_file(map(self.written, self.places), self._separator)

    def is_own(self, name: str) -> bool:
        return name not in self._borrowed

    def put(self, name: str, column: Column) -> None:
        """Add a column that needs no more typing, or replace one."""
        if name not in self.names:
            self.names.append(name)
        self._set[name] = column

    def drop(self, names: Iterable[str]) -> None:
        dropped = set(names)
        self.names = [name for name in self.names if name not in dropped]

    def borrow(self, other: Table, names: Iterable[str], rows: np.ndarray) -> dict[str, str]:
        """Add the other's columns, at these rows of it. Gives the names that they have here."""
        renamed, taken = {}, {name.casefold() for name in self.names}
        for name in names:
            renamed[name] = here = unused(taken, name)
            taken.add(here.casefold())
            self.names.append(here)
            self._borrowed[here] = (other, name, rows)
        return renamed

    def part(self, names: Sequence[str], renamed: Sequence[str]) -> Table:
        """Some columns as a table of their own, without the rows that are empty in them."""
        cells = zip(self.lines.tolist(), _rows([self.written(name) for name in names]))
        table = Table(self.title, self.sheet, self._separator, self._decimal_mark)
        table.other_lines = self.other_lines.copy()
        return table.fill(renamed, (row for row in cells if row[1].count("") < len(names)))


_NOTHING = frozenset(("NA", "N/A", "n/a", "#N/A", "NULL", "null"))


def _rows(columns: Sequence[Column]) -> Iterator[list[Cell]]:
    return map(list, zip(*(column.cells() for column in columns)))


def unused(taken: set[str], name: str) -> str:
    """`taken` is in folded case."""
    tries = itertools.chain([name], (f"{name}_{number}" for number in itertools.count(2)))
    return next(each for each in tries if each.casefold() not in taken)
