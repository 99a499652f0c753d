"""Gives a column its type, and writes laboratory values with a decimal point."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Callable

import numpy as np

from .....core import InputError
from ...samples.lab_values import Kind, Reading, read_text
from .column import Cell, Column, as_text, watched

_MISSING = re.compile(r"(?i)|na|n/a|#n/a|nan|null|none|-+|[\u2013\u2014]")
# Leading zeros, or more digits than a float holds, mark a label.
_LABEL = re.compile(r"0\d+|\d{16,}")
_DIGITS = re.compile(r"[\d.,](.*\d)?[.,]?")
_WHOLE = re.compile(r"[+-]?\d{1,15}", re.ASCII)
_DECIMAL = re.compile(r"[+-]?\d{1,15}\.\d{1,30}", re.ASCII)
# 1.234 is over a thousand where the decimal mark is a comma.
_MAYBE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
_BOTH = ("point", "comma")


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell))


def _fits(text: str) -> tuple[str, ...]:
    """The decimal marks under which the text is a value."""
    if _WHOLE.fullmatch(text):
        return _BOTH
    if _DECIMAL.fullmatch(text):
        return _BOTH if _MAYBE_GROUPED.fullmatch(text) else ("point",)
    return tuple(mark for mark in _BOTH if read_text(text, mark).kind is not Kind.UNREADABLE)


def marks_of_file(columns: Iterable[Column], separator: str) -> set[str]:
    """The marks that some number fits alone. Without any, a point, unless commas are about."""
    sure: set[str] = set()
    has_commas = separator == ";"
    for column in columns:
        for text in watched(column.texts):
            fits = _fits(text)
            sure.update(fits if len(fits) == 1 else ())
            has_commas = has_commas or (bool(fits) and "," in text)
    return sure or (set() if has_commas else {"point"})


def holds_values(column: Column) -> bool:
    """Whether most cells are numbers or non-detects, and none is a label such as 007."""
    return _holds_values(column, [_fits(text) for text in watched(column.texts)])


def _holds_values(column: Column, fits: list[tuple[str, ...]]) -> bool:
    counts = column.counts
    missing = np.array([not fit and is_missing(text) for text, fit in zip(column.texts, fits)])
    unread = np.array([not fit for fit in fits])
    present = counts.sum() - counts[: len(fits)][missing].sum()
    words = counts[: len(fits)][unread & ~missing].sum()
    return not (2 * words >= present > 0 or any(map(_LABEL.fullmatch, column.texts)))


def typed(
    column: Column,
    where: Callable[[int], str],
    decimal_mark: str,
    file_marks: Callable[[], set[str]],
    as_values: bool = False,
) -> Column:
    """Numbers become floats. A column of words stays as written, unless `as_values`."""
    fits = [_fits(text) for text in watched(column.texts)]
    if not (as_values or _holds_values(column, fits)):
        return column.map(as_text)
    marks = {decimal_mark} - {"auto"} or {fit[0] for fit in fits if len(fit) == 1}

    def read(code: int) -> Cell:
        text, fit = column.texts[code], fits[code]
        if not fit:
            return "" if is_missing(text) else text
        if _WHOLE.fullmatch(text) or (marks == {"point"} and _DECIMAL.fullmatch(text)):
            return float(text)
        readings = {mark: read_text(text, mark) for mark in fit}
        if marks or len({repr(each.value) for each in readings.values()}) > 1:
            allowed = marks or file_marks() or _BOTH
            readings = {mark: each for mark, each in readings.items() if mark in allowed}
        if len({repr(each.value) for each in readings.values()}) != 1:
            fault = "could be read two ways" if readings else "does not fit DECIMAL_MARK"
            raise InputError(
                f"'{text}' in {where(int(np.argmax(column.codes == code)))} {fault}. Set "
                "DECIMAL_MARK to point or comma, and use one mark throughout the file."
            )
        return _rewritten(text, next(iter(readings.values())))

    cells = [*map(read, watched(range(len(fits)))), *column.numbers.tolist()]
    return Column.of(cells).take(column.codes)


def _rewritten(text: str, reading: Reading) -> Cell:
    kind, value = reading
    if kind is Kind.NUMBER and not text[-1].isalpha() and not re.search("[jJ]", text):
        return value
    if math.isnan(value):
        return text
    if kind is Kind.NON_DETECT and text.lstrip("< ")[:1].isalpha():
        return f"<{as_text(value)}"
    return with_value(text, value)


def with_value(text: str, value: float) -> str:
    """The same sign and qualifier, round another number."""
    return _DIGITS.sub(as_text(value), text, count=1)


def reading_of(cell: Cell) -> Reading:
    """Of a cell that `typed` gave."""
    return read_text(cell, "point") if isinstance(cell, str) else Reading(Kind.NUMBER, cell)
