"""What each row says of its sample: when and how deep it was taken, and of what."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import reduce

import numpy as np

from .....core.runtime.monitor import note, warn
from .....core.units import conversion, scaled, unit_in_name
from ....wording import counted, quoted
from ...samples.column_names import matching
from ..formats.format import Format
from ..formats.parts import Parts
from ..tables.column import Cell, Column, combined
from ..tables.table import Table
from .dates import read_dates

_NUMBER = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_UNIT = r"""\s*([a-z'"][a-z ]*)?"""
_DEPTHS = re.compile(rf"{_NUMBER}{_UNIT}(?:\s*(?:-|\u2013|to)\s*{_NUMBER}{_UNIT})?")
_SIGNS = {"'": "ft", '"': "in", "mbgl": "m", "mbgs": "m"}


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
    top, bottom, unit, is_plain = _depths(table, parts, kept)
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
            f"'{doubtful}' in '{name}' could be read day first or month first, so the dates stay "
            "text. Set DATE_ORDER to get a field of dates."
        )
        return np.full(len(table), "NaT", dtype="datetime64[D]"), doubtful
    elif unread.any() and not np.isnat(days).all():
        texts = column.take(np.flatnonzero(unread)).texts[1:]
        warn(f"'{name}' holds no date in {counted(int(unread.sum()), 'row')}: {quoted(texts)}.")
    return days, ""


def _depths(
    table: Table, parts: Parts, kept: np.ndarray
) -> tuple[np.ndarray, np.ndarray, str, bool]:
    nothing = Column.filled("", len(table))
    top, bottom, units, is_plain = nothing, nothing, nothing, True
    for place, name in enumerate(parts["top"]):
        column = table.typed(name, as_values=True)
        stated = table.headings.get("unit", {}).get(name) or unit_in_name(name)[1]
        # Each column of depths may have its own of units, in the same order.
        own = parts["depth_unit"][place : place + 1] or parts["depth_unit"][:1]
        own_units = column.map(_unit_in_cell).otherwise(first_of(table, own))
        is_new = ~top.present & column.present
        units = units.otherwise(own_units.otherwise(Column.filled(stated, len(table))), is_new)
        is_plain = is_plain and not (is_new.any() and (top.present.any() or column.has_text))
        bottom = bottom.otherwise(column.map(lambda cell: _end(cell, 1)), is_new)
        top = top.otherwise(column.map(lambda cell: _end(cell, 0)))
    for name in parts["bottom"][:1]:
        column = table.typed(name, as_values=True)
        bottom = column.map(lambda cell: _end(cell, 0)).otherwise(bottom)
    counts = units.take(np.flatnonzero(kept & units.present))
    unit = counts.texts[int(np.argmax(counts.counts))]
    factors = units.map(lambda each: conversion(str(each), unit) or "" if each else 1.0)
    if (factors.floats()[kept] != 1).any():
        warn(f"Depths are given in {quoted(counts.texts[1:])}. The added fields are all in {unit}.")
        top, bottom = (combined(_converted, each, factors) for each in (top, bottom))
        is_plain = False
    return top.floats(), bottom.floats(), unit, is_plain


def _converted(depth: Cell, factor: Cell) -> Cell:
    return scaled(depth, factor) if isinstance(depth, float) and isinstance(factor, float) else ""


def _end(cell: Cell, which: int) -> Cell:
    """The top or the bottom of a depth such as 0.5 or `0-6 in`."""
    if not isinstance(cell, str):
        return "" if which else cell
    found = _DEPTHS.fullmatch(cell[:60].lower())
    number = found and found[1 + 2 * which]
    return float(number.replace(",", ".")) if number else ""


def _unit_in_cell(cell: Cell) -> Cell:
    found = _DEPTHS.fullmatch(cell[:60].lower()) if isinstance(cell, str) else None
    unit = (found[4] or found[2] or "").strip() if found else ""
    return _SIGNS.get(unit, unit)
