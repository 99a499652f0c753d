"""What each row says of its sample: when and how deep it was taken, and of what."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce

import numpy as np

from .....core.runtime.monitor import note, warn
from ....wording import counted, quoted
from ...samples.column_names import matching
from ..formats.format import Format
from ..formats.parts import Parts
from ..tables.column import Column
from ..tables.table import Table
from .dates import read_dates
from .depths import read_depths


@dataclass(frozen=True, eq=False)
class Sampling:
    """A value for each row, which is NaT, NaN or empty where it is not known."""

    days: np.ndarray
    top: np.ndarray
    bottom: np.ndarray
    matrix: Column
    depth_unit: str
    #: Whether the file's own columns already hold the depths as numbers in one unit.
    has_plain_depths: bool
    #: A date that could be read both ways, and was not read.
    unread_date: str


def first_of(table: Table, names: list[str]) -> Column:
    """In each row, the text of the first of these columns that has one."""
    return reduce(Column.otherwise, map(table.text, names), Column.filled("", len(table)))


def read_sampling(
    table: Table, parts: Parts, format: Format, date_order: str, kept: np.ndarray
) -> Sampling:
    days, unread = _days(table, parts, format, date_order, kept)
    top, bottom, unit, is_plain = read_depths(table, parts, kept)
    return Sampling(days, top, bottom, first_of(table, parts["matrix"]), unit, is_plain, unread)


def _days(
    table: Table, parts: Parts, format: Format, order: str, kept: np.ndarray
) -> tuple[np.ndarray, str]:
    if not parts["date"]:
        return np.full(len(table), "NaT", dtype="datetime64[D]"), ""
    name = parts["date"][0]
    column = table.text(name)
    others = (table.text(each) for each in matching(table.names, ".*date.*") if each != name)
    days, doubtful = read_dates(column, order, others, format.date_order)
    unread = np.isnat(days) & column.present & kept
    if doubtful and not unread.any():
        (note if format.date_order == "month-first" else warn)(
            f"Dates such as '{doubtful}' are read {format.date_order.replace('-', ' ')}, as is "
            f"usual in {format.title}. DATE_ORDER changes that."
        )
    elif doubtful:
        warn(
            f"'{doubtful}' in '{name}' could be read in more than one order, so the dates stay "
            "text. Set DATE_ORDER to get a field of dates."
        )
        return np.full(len(table), "NaT", dtype="datetime64[D]"), doubtful
    elif unread.any() and not np.isnat(days).all():
        texts = column.take(np.flatnonzero(unread)).texts[1:]
        warn(f"'{name}' holds no date in {counted(int(unread.sum()), 'row')}: {quoted(texts)}.")
    return days, ""
