"""What every kind of file is read as, and the limits that they share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Union

from .....core import InputError, LimitError

#: A number, a text, or nothing.
Cell = Union[float, str, None]
#: A line or row number, and its cells: stripped text, "" when empty, or a workbook's floats.
Row = tuple[int, list]

HEAD_ROWS = 200
#: Shared among a file's heads, so that only hundreds of very wide rows cut one short.
HEAD_CELLS = 4_000_000
LARGEST_FILE = 2_000_000_000
LONGEST_CELL = 131_072
MOST_COLUMNS = 16_384
MOST_SHEETS = 1_000


class Sheet(ABC):
    """A text file, or one sheet of a workbook. Rows that are wholly empty are skipped."""

    name: str = ""
    #: "" for workbooks and GeoEAS. A space stands for any run of spaces and tabs.
    separator: str = ""
    hidden: bool = False
    #: The first rows, up to any fault.
    head: list[Row]

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """Every row, from the start of the file at each call. A fault is refused when met."""


def head_of(rows: Iterable[Row], sheets: int = 1) -> list[Row]:
    """A fault is left for `Sheet.rows` to refuse, unless no row comes before it."""
    head: list[Row] = []
    room = HEAD_CELLS // sheets
    try:
        for row in rows:
            head.append(row)
            room -= len(row[1])
            if len(head) == HEAD_ROWS or room < 0:
                break
    except (InputError, LimitError):
        if not head:
            raise
    return head


def spread(filled: dict) -> list:
    """A row's cells, from those that are filled, by column."""
    cells = [""] * (max(filled) + 1)
    for column, value in filled.items():
        cells[column] = value
    return cells


def too_wide(where: str) -> LimitError:
    return LimitError(
        f"{where} has over {MOST_COLUMNS:,} columns. Remove the columns that are not needed."
    )


def too_long(where: str) -> LimitError:
    return LimitError(
        f"{where} has a cell of over {LONGEST_CELL:,} characters. Shorten or remove that cell."
    )


def check_sheet_count(count: int) -> None:
    if count > MOST_SHEETS:
        raise LimitError(
            f"The workbook has over {MOST_SHEETS:,} sheets. Save the one with the results as CSV."
        )
