"""A column of sampling dates, as days."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .....core import InputError
from ..tables.column import Cell, Column, as_text, watched

_TIME = re.compile(r"(?i)[T ]\s*\d{1,2}:\d\d.*")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SPREADSHEET_ZERO = date(1899, 12, 30)
#: The day numbers of 1927 to 2099. A bare year lies below them.
_SPREADSHEET_DAYS = (10_000, 73_000)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
ORDERS = ("day-first", "month-first", "year-first")


class Dates(NamedTuple):
    days: np.ndarray
    #: A date that reads both ways, if no other settles the order.
    doubtful: str = ""


def read_dates(column: Column, order: str, others: Iterable[Column], usual: str) -> Dates:
    """The order is the one given, else the one that this or another column of dates shows."""
    column, others = _without_times(column), map(_without_times, others)
    if order != "auto":
        for text in watched(column.texts):
            if _orders(text) and not day_of(text, order):
                raise InputError(
                    f"'{text}' is no date when read {order.replace('-', ' ')}. Change DATE_ORDER, "
                    "or write all dates one way."
                )
        return Dates(_days(column, [order]))
    possible = _possible(column)
    doubtful = next(
        (text for text in watched(column.texts) if len(_readings(text, possible or ORDERS)) > 1), ""
    )
    if doubtful:
        possible = possible.intersection(*map(_possible, others))
        if len(possible) != 1:
            return Dates(_days(column, {usual} & possible or ORDERS), doubtful)
    return Dates(_days(column, possible or ORDERS))


def _without_times(column: Column) -> Column:
    """Every row may have its own time, but the days are few."""
    return column.map(lambda cell: _TIME.sub("", as_text(cell)[:60]))


def _possible(column: Column) -> set[str]:
    """The orders under which all its dates can be read."""
    return set(ORDERS).intersection(*filter(None, map(_orders, watched(column.texts))))


def _orders(text: str) -> list[str]:
    """The year comes first in 2024/03/15 and may do so in 24-03-15, but hardly in 24/03/15."""
    days = [day_of(text, order) for order in ORDERS]
    is_short = re.match(r"\d\d-\d\d-\d\d\b", text) and days[2] and days[2].year >= 2000
    if not is_short and (days[2] != days[0] or days[2] != days[1]):
        days[2] = None
    return [order for order, day in zip(ORDERS, days) if day]


def _readings(cell: Cell, orders: Collection[str]) -> set[date | None]:
    own = _orders(as_text(cell)) if len(orders) > 1 else orders
    return {day_of(cell, order) for order in orders if order in own}


def _days(column: Column, orders: Collection[str]) -> np.ndarray:
    def day(cell: Cell) -> date | None:
        found = _readings(cell, orders)
        return found.pop() if len(found) == 1 else None

    days = [day(cell) for cell in watched(column.distinct)]
    return np.array(days, dtype="datetime64[D]")[column.codes]


def day_of(cell: Cell, order: str) -> date | None:
    return _day_of(_TIME.sub("", as_text(cell)[:60]).strip().lower(), order)


@lru_cache(maxsize=65_536)
def _day_of(text: str, order: str) -> date | None:
    if re.fullmatch(r"\d{5}([.,]\d+)?", text, re.ASCII):
        is_day = _SPREADSHEET_DAYS[0] <= int(text[:5]) <= _SPREADSHEET_DAYS[1]
        return _SPREADSHEET_ZERO + timedelta(int(text[:5])) if is_day else None
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]} {text[4:6]} {text[6:]}"
    parts = re.findall(r"[0-9]+|[a-z]{3,}", _WEEKDAY.sub("", text))
    if len(parts) != 3:
        return None
    names = [part for part in parts if part.isalpha()]
    numbers = [part for part in parts if not part.isalpha()]
    if len(names) == 1 and names[0][:3] in _MONTHS:
        day, year = numbers if len(numbers[0]) < 4 else numbers[::-1]
        month = str(_MONTHS.index(names[0][:3]) + 1)
    elif names:
        return None
    elif len(parts[0]) == 4 or order == "year-first":
        year, month, day = parts
    else:
        day, month, year = parts if order == "day-first" else (parts[1], parts[0], parts[2])
    if len(year) == 2:
        # No sample is from the future.
        year = ("19" if 2000 + int(year) > date.today().year + 1 else "20") + year
    try:
        return date(int(year), int(month), int(day)) if 1800 < int(year) < 2200 else None
    except (ValueError, OverflowError):
        return None
