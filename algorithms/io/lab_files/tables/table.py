"""Named columns, held packed until one is asked for."""

from __future__ import annotations

import itertools
import json
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from .....core import LimitError
from . import numbers
from .column import Cell, Column, as_text

MOST_ROWS = 5_000_000
MOST_COLUMNS = 1_900
_CELLS_IN_A_CHUNK = 200_000
#: A column with no more distinct cells than this is small enough to keep unpacked.
_FEW = 250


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
        self._packed: dict[str, list[bytes]] = {}
        self._unpacked: dict[str, Column] = {}
        self._borrowed: dict[str, tuple[Table, str, np.ndarray]] = {}
        self._set: set[str] = set()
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
        packed: list[list[bytes]] = [[] for _ in header]
        is_used, lines, remaining = [bool(name) for name in header], [self.lines], iter(rows)
        while chunk := list(itertools.islice(remaining, _CELLS_IN_A_CHUNK // len(header))):
            lines.append(np.array([line for line, _ in chunk]))
            if sum(map(len, lines)) > MOST_ROWS:
                raise LimitError(f"{self.title} has over {MOST_ROWS:,} rows. Split it.")
            for place, cells in enumerate(zip(*(cells for _, cells in chunk))):
                is_used[place] = is_used[place] or cells.count("") < len(cells)
                packed[place].append(zlib.compress(json.dumps(cells).encode(), 1))
        self.lines = np.concatenate(lines)
        taken: set[str] = set()
        for place, name in enumerate(header):
            if is_used[place]:
                self.names.append(unused(taken, name or f"column_{place + 1}"))
                taken.add(self.names[-1].casefold())
                self._packed[self.names[-1]], self.places[self.names[-1]] = packed[place], place
        return self

    def written(self, name: str) -> Column:
        """As the file has it."""
        if name in self._unpacked:
            return self._unpacked[name]
        if name in self._borrowed:
            table, own_name, rows = self._borrowed[name]
            return table.written(own_name).take(rows)
        chunks = (json.loads(zlib.decompress(chunk)) for chunk in self._packed[name])
        column = Column.of(itertools.chain.from_iterable(chunks))
        if len(column.texts) + len(column.numbers) <= _FEW:
            self._unpacked[name] = column
        return column

    def first_cells(self, name: str) -> Column:
        """Enough of an own column to judge what it holds."""
        if name not in self._packed:
            return self.written(name)
        chunks = (json.loads(zlib.decompress(chunk)) for chunk in self._packed[name])
        return Column.of(itertools.islice(itertools.chain.from_iterable(chunks), 2000))

    def text(self, name: str) -> Column:
        """With numbers as text, and empty where the cell says NA."""
        return self.written(name).map(lambda cell: "" if cell in _NOTHING else as_text(cell))

    def typed(self, name: str, as_values: bool = False) -> Column:
        if name in self._set:
            return self.written(name)
        if name in self._borrowed:
            table, own_name, rows = self._borrowed[name]
            return table.typed(own_name, as_values).take(rows)
        return numbers.typed(
            self.written(name),
            lambda row: f"'{name}' on line {self.lines[row]}",
            self._decimal_mark,
            lambda: self._file_marks,
            as_values,
        )

    @cached_property
    def _file_marks(self) -> set[str]:
        return numbers.marks_of_file(map(self.written, self._packed), self._separator)

    def is_own(self, name: str) -> bool:
        return name not in self._borrowed

    def put(self, name: str, column: Column) -> None:
        """Add a column that needs no more typing, or replace one."""
        if name not in self.names:
            self.names.append(name)
        self._unpacked[name] = column
        self._set.add(name)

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


_NOTHING = ("NA", "N/A", "n/a", "#N/A", "NULL", "null")


def _rows(columns: Sequence[Column]) -> Iterator[list[Cell]]:
    return map(list, zip(*(column.cells() for column in columns)))


def unused(taken: set[str], name: str) -> str:
    """`taken` is in folded case."""
    tries = itertools.chain([name], (f"{name}_{number}" for number in itertools.count(2)))
    return next(each for each in tries if each.casefold() not in taken)
