"""Which of a row's limits a non-detect lies below."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from .....core.units import conversion, unit_in_name
from ...samples.column_names import matching
from ..formats.format import Format
from ..formats.parts import Parts
from ..tables.column import Cell, Column, combined
from ..tables.numbers import reading_of
from ..tables.table import Table
from .samples import first_of

_NO_LOWER_LIMIT = re.compile("upper|maximum|criteri|standard|holding|confidence|uncertain|workplan")
_REPORTING = re.compile("report|quantit|censor")


def limits_of(
    table: Table, parts: Parts, format: Format, is_upper: bool
) -> tuple[np.ndarray, Column]:
    """Each row's reporting limit, or else its next best, and that limit's unit."""
    heading = table.headings.get("limit", {}).get(parts["result"][0], "").replace(",", ".")
    limits, ranks = np.full(len(table), reading_of(heading).value), np.zeros(len(table))
    units = Column.filled("", len(table))
    for own, unit, rank in _each_limit(table, parts, format, is_upper):
        is_better = rank > ranks
        limits, ranks = np.where(is_better, own, limits), np.maximum(rank, ranks)
        units = units.otherwise(unit, is_better)
    return limits, units


def understated(
    table: Table, parts: Parts, format: Format, numbers: np.ndarray, units: Column
) -> np.ndarray:
    """Numbers under the row's limit that are none of its limits: a half, or a raw reading."""
    is_under, is_limit = np.zeros(len(table), dtype=bool), np.zeros(len(table), dtype=bool)
    if not (numbers > 0).any():
        return is_under
    for own, unit, rank in _each_limit(table, parts, format, is_upper=False):
        limits = np.where(rank > 0, own * combined(_factor, unit, units).floats(), np.nan)
        is_under |= (numbers > 0) & (numbers < limits)
        is_limit |= np.isclose(numbers, limits, rtol=0.02, atol=0)
    return is_under & ~is_limit


def _factor(unit: Cell, target: Cell) -> Cell:
    return (conversion(str(unit), str(target)) or "") if unit else 1.0


def _each_limit(
    table: Table, parts: Parts, format: Format, is_upper: bool
) -> Iterator[tuple[np.ndarray, Column, np.ndarray]]:
    """Its values, their units, and how well each serves; 0 for not at all."""
    is_paired = len(parts["limit_unit"]) == len(parts["limit"])
    for place, name in enumerate(parts["limit"]):
        unit_names = parts["limit_unit"][place : place + 1] if is_paired else parts["limit_unit"]
        for pattern, of_unit in format.limit_units:
            if matching([name], pattern):
                unit_names = matching(table.names, of_unit)
        own = table.typed(name, as_values=True).array(lambda cell: reading_of(cell).value, float)
        kinds = first_of(table, parts["limit_type"][place : place + 1])
        rank = kinds.array(lambda kind: _rank(str(kind).lower(), is_upper), int) * (own > 0)
        stated = Column.filled(unit_in_name(name)[1], len(table))
        yield own, first_of(table, unit_names[:1]).otherwise(stated), rank


def _rank(kind: str, is_upper: bool) -> int:
    if is_upper:
        return int(kind.startswith("upper") and "confidence" not in kind)
    return 0 if _NO_LOWER_LIMIT.search(kind) else 2 if _REPORTING.search(kind) else 1
