"""Rows of a plain table that describe its columns, and are no samples."""

from __future__ import annotations

import re

from .....core.units import read_unit
from ...samples.column_names import USUAL, matching
from ...samples.lab_values import Kind
from .column import Cell, as_text
from .numbers import is_missing, reading_of

_HEADINGS = {
    "unit": USUAL["unit"],
    "limit": USUAL["limit"],
    "cas": USUAL["cas"],
    "other": (".*(guideline|criteri(a|on)|(screening|action)level).*|method(name|code)?",),
}
_TOTAL = re.compile(r"(?i)\W*((grand\W*)?total|sum|mean|average)\W*(\(.*)?")
_STATISTIC = (
    r"(grand )?total|sum|mean|average|median|min(imum)?|max(imum)?|count|st(d|andard)?\W*dev\w*"
)
_GUIDELINE = (
    "guidelines?|criteri(a|on)|standards|thresholds?|mcls?|[rs]sls?"
    "|(screening|action|trigger|clean-?up|guideline|regulatory|limit) (level|value|limit)s?"
)
# The word ends the label, as a place may be called Total Garage or Threshold Road.
_SUMMARY = re.compile(
    rf"(?i)(\W*({_STATISTIC}|limits?|standard)( value| conc\w*)?|.*\b({_GUIDELINE}))\W*(\(.*)?"
)


def kind_of_heading(cells: list[Cell]) -> str:
    """Unit, limit, cas or other; empty for a row that is none of these."""
    texts = [as_text(cell).strip("()[] ") for cell in cells if not is_missing(cell)]
    texts = [text for text in texts if text]
    for kind, patterns in _HEADINGS.items():
        if matching(texts[:1], *patterns):
            return kind
    has_values = any(reading_of(text).kind is not Kind.UNREADABLE for text in texts)
    units = [unit for unit in map(read_unit, texts) if unit]
    # Alone, an m or an S may be a sample's name.
    is_sure = len(units) > 1 or any("/" in unit.quantity for unit in units)
    return "unit" if is_sure and 2 * len(units) >= len(texts) and not has_values else ""


def is_total(label: Cell) -> bool:
    return isinstance(label, str) and bool(_TOTAL.fullmatch(label[:100]))


def is_summary(label: Cell) -> bool:
    """Whether a row is labelled as a statistic of the others, or as a guideline for them."""
    return isinstance(label, str) and bool(_SUMMARY.fullmatch(label[:100]))
