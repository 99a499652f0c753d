"""Gives a column its type, and writes laboratory values with a decimal point."""

from __future__ import annotations

import itertools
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
# Most cells are plain numbers, which are read in bulk.
_PLAIN = r"[+-]?\d{1,15}(?:%s\d{1,30})?(?:[eE][+-]?\d\d?)?"
_PLAIN_UNDER = {
    mark: re.compile(_PLAIN % sign, re.ASCII) for mark, sign in (("point", r"\."), ("comma", ","))
}
#: A column with more distinct texts than this is first judged by so many rows.
_ENOUGH_TO_JUDGE = 2_000
_BOTH = ("point", "comma")


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell))


def _fits(text: str) -> tuple[str, ...]:
    """The decimal marks under which the text is a value."""
    return tuple(mark for mark in _BOTH if read_text(text, mark).kind is not Kind.UNREADABLE)


def _are_plain(texts: list[str], mark: str) -> np.ndarray:
    return np.fromiter(map(bool, map(_PLAIN_UNDER[mark].fullmatch, watched(texts))), bool)


def _sure_marks(texts: list[str]) -> set[str]:
    """The marks that some text fits alone."""
    sure: set[str] = set()
    for text in watched(texts):
        # What is plain under one mark cannot fit the other alone.
        if (
            ("." in text and not ("point" in sure and _PLAIN_UNDER["point"].fullmatch(text)))
            or ("," in text and not ("comma" in sure and _PLAIN_UNDER["comma"].fullmatch(text)))
        ) and len(fits := _fits(text)) == 1:
            sure.update(fits)
    return sure


def marks_of_file(columns: Iterable[Column], separator: str) -> set[str]:
    """The marks that some number fits alone. Without any, a point, unless commas are about."""
    sure: set[str] = set()
    has_commas = separator == ";"
    for column in columns:
        sure |= _sure_marks(column.texts)
        has_commas = has_commas or any("," in t and _fits(t) for t in watched(column.texts))
    return sure or (set() if has_commas else {"point"})


def holds_values(column: Column) -> bool:
    """Whether most cells are numbers or non-detects, and none is a label such as 007."""
    if any(map(_LABEL.fullmatch, watched(column.texts))):
        return False
    if len(column.texts) > _ENOUGH_TO_JUDGE:
        rows = np.random.default_rng(0).choice(np.flatnonzero(column.present), _ENOUGH_TO_JUDGE)
        words, values = _words_and_values(column.take(rows))
        # By chance, a column that is truly the other way gives this less than once in 1e100.
        if abs(words - values) > 0.75 * _ENOUGH_TO_JUDGE:
            return values > words
    words, values = _words_and_values(column)
    return values > words or not words


def _words_and_values(column: Column) -> tuple[int, int]:
    """How many cells there are of each. Those that stand for nothing are neither."""
    counts, words, missing = column.counts, 0, 0
    for code in watched(np.flatnonzero(~_are_plain(column.texts, "point")).tolist()):
        if is_missing(column.texts[code]):
            missing += int(counts[code])
        elif not _fits(column.texts[code]):
            words += int(counts[code])
    return words, len(column) - missing - words


def values_of(
    column: Column,
    where: Callable[[int], str],
    decimal_mark: str,
    file_marks: Callable[[], set[str]],
) -> Column:
    """Numbers become floats, and other values get a decimal point. Words stay as written."""
    texts = column.texts
    marks = {decimal_mark} - {"auto"} or _sure_marks(texts)

    def read(code: int) -> Cell:
        text = texts[code]
        readings = {mark: read_text(text, mark) for mark in _fits(text)}
        if not readings:
            return "" if is_missing(text) else text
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

    # With no one mark, only whole numbers are plain.
    is_plain = np.all([_are_plain(texts, mark) for mark in marks or _BOTH], axis=0)
    plain = watched(itertools.compress(texts, is_plain.tolist()))
    if "comma" in marks:
        plain = (text.replace(",", ".") for text in plain)
    numbers = np.full(len(texts), np.nan)
    numbers[is_plain] = np.fromiter(map(float, plain), float)
    others = Column.of(map(read, watched(np.flatnonzero(~is_plain).tolist())))
    return Column.of_numbers(np.append(numbers, column.numbers), others).take(column.codes)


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
    return _DIGITS.sub(as_text(abs(value)), text, count=1)


def reading_of(cell: Cell) -> Reading:
    """Of a cell that `values_of` gave."""
    return read_text(cell, "point") if isinstance(cell, str) else Reading(Kind.NUMBER, cell)
