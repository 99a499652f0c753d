"""A column of sampling dates, as days."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from ..tables.column import Cell, Column, as_text, watched

_TIME = re.compile(r"(?i)[T ]\s*\d{1,2}:\d\d.*")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SPREADSHEET_ZERO = date(1899, 12, 30)
#: The day numbers of 1927 to 2099. A bare year lies below them.
_SPREADSHEET_DAYS = (10_000, 73_000)
ORDERS = ("day-first", "month-first")


class Dates(NamedTuple):
    days: np.ndarray
    #: A date that reads both ways, if no other settles the order.
    doubtful: str = ""


def read_dates(column: Column, order: str, others: Iterable[Column], usual: str) -> Dates:
    """The order is the one given, else the one that this or another column of dates shows."""
    column, others = _without_times(column), map(_without_times, others)
    if order == "auto":
        either = [text for text in watched(column.texts) if len(_orders(text)) == 2]
        doubtful = next((t for t in either if day_of(t, ORDERS[0]) != day_of(t, ORDERS[1])), "")
        shown = _shown(column)
        if doubtful and not shown:
            shown = set().union(*map(_shown, others))
        if doubtful and len(shown) != 1:
            return Dates(_days(column, "" if shown else usual), doubtful)
        order = shown.pop() if len(shown) == 1 else ""
    return Dates(_days(column, order))


def _without_times(column: Column) -> Column:
    """Every row may have its own time, but the days are few."""
    return column.map(lambda cell: _TIME.sub("", as_text(cell)[:60]))


def _shown(column: Column) -> set[str]:
    return {orders[0] for orders in map(_orders, watched(column.texts)) if len(orders) == 1}


def _orders(text: str) -> list[str]:
    return [order for order in ORDERS if day_of(text, order)]


def _days(column: Column, order: str) -> np.ndarray:
    def day(cell: Cell) -> date | None:
        if order:
            return day_of(cell, order)
        found = {day_of(cell, each) for each in ORDERS} - {None}
        return found.pop() if len(found) == 1 else None

    return np.array([*map(day, watched(column.distinct))], dtype="datetime64[D]")[column.codes]


def day_of(cell: Cell, order: str) -> date | None:
    text = _TIME.sub("", as_text(cell)[:60]).strip().lower()
    if re.fullmatch(r"\d{5}([.,]\d+)?", text, re.ASCII):
        is_day = _SPREADSHEET_DAYS[0] <= int(text[:5]) <= _SPREADSHEET_DAYS[1]
        return _SPREADSHEET_ZERO + timedelta(int(text[:5])) if is_day else None
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]} {text[4:6]} {text[6:]}"
    parts = re.findall(r"[0-9]+|[a-z]{3,}", text)
    if len(parts) != 3:
        return None
    names = [part for part in parts if part.isalpha()]
    numbers = [part for part in parts if not part.isalpha()]
    if len(names) == 1 and names[0][:3] in _MONTHS:
        day, year = numbers if len(numbers[0]) < 4 else numbers[::-1]
        month = str(_MONTHS.index(names[0][:3]) + 1)
    elif names:
        return None
    elif len(parts[0]) == 4:
        year, month, day = parts
    else:
        day, month, year = parts if order == "day-first" else (parts[1], parts[0], parts[2])
    if len(year) == 2:
        year = ("19" if int(year) > 68 else "20") + year
    try:
        return date(int(year), int(month), int(day)) if 1800 < int(year) < 2200 else None
    except (ValueError, OverflowError):
        return None
