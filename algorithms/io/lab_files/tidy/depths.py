"""The top and bottom of each sample, in one unit."""

from __future__ import annotations

import re
from functools import partial
from typing import NamedTuple

import numpy as np

from .....core.runtime.monitor import warn
from .....core.units import conversion, scaled, unit_in_name
from ....wording import counted, quoted
from ..formats.parts import Parts
from ..tables.column import Cell, Column, combined
from ..tables.table import Table

_END = r"""(\d+(?:[.,]\d*)?|[.,]\d+)\s*((?!to\b)[a-z'"][a-z]*(?: bg[sl])?)?"""
_DEPTHS = re.compile(rf"{_END}(?:\s*(?:-|\u2013|to)\s*{_END})?")
_SIGNS = {"'": "ft", '"': "in", "mbgl": "m", "mbgs": "m", "ftbgs": "ft", "fbgs": "ft"}
_IN_NAME = re.compile(r"(?i)[\s_.(\[](c?m|mm|ft|feet|in|inch(es)?|mbgl|mbgs|ftbgs)[)\]]?$")


class _End(NamedTuple):
    """The tops or the bottoms, each with its unit as written."""

    depths: Column
    units: Column

    def otherwise(self, other: _End) -> _End:
        is_new = ~self.depths.present & other.depths.present
        return _End(*(mine.otherwise(theirs, is_new) for mine, theirs in zip(self, other)))


def read_depths(
    table: Table, parts: Parts, kept: np.ndarray
) -> tuple[np.ndarray, np.ndarray, str, bool]:
    """And their unit, and whether the file's own columns already hold them so."""
    nothing = Column.filled("", len(table))
    top = bottom = _End(nothing, nothing)
    is_plain = True
    for place, name in enumerate(parts["top"]):
        # Each column of depths may have its own of units, in the same order.
        own = parts["depth_unit"][place : place + 1] or parts["depth_unit"][:1]
        starts, ends, has_text = _ends(table, name, own, kept)
        is_new = ~top.depths.present & starts.depths.present
        is_plain = is_plain and not (is_new.any() and (top.depths.present.any() or has_text))
        bottom = bottom.otherwise(_End(ends.depths.otherwise(nothing, ~is_new), ends.units))
        top = top.otherwise(starts)
    for name in parts["bottom"][:1]:
        ends, _, has_text = _ends(table, name, [], kept)
        own_units = ends.units.otherwise(top.units)
        bottom = _End(ends.depths, own_units).otherwise(bottom)
        is_plain = is_plain and not (has_text and ends.depths.present.any())
    stated = [end.units.take(np.flatnonzero(kept & end.units.present)) for end in (top, bottom)]
    leading = stated[0] if len(stated[0]) else stated[1]
    unit = leading.texts[int(np.argmax(leading.counts))]
    units = list(dict.fromkeys(text for each in stated for text in each.texts[1:]))
    if all(conversion(each, unit) == 1 for each in units):
        return top.depths.floats(), bottom.depths.floats(), unit, is_plain
    warn(f"Depths are given in {quoted(units)}. The added fields have the unit '{unit}'.")
    tops, bottoms = (combined(partial(_in, unit), *end).floats() for end in (top, bottom))
    return tops, bottoms, unit, False


def _ends(
    table: Table, name: str, unit_columns: list[str], kept: np.ndarray
) -> tuple[_End, _End, bool]:
    """Of a column of depths such as 0.5 or `0-6 in`, and whether it holds text."""
    column = table.typed(name, as_values=True)
    in_name = _IN_NAME.search(name)
    stated = table.headings.get("unit", {}).get(name) or unit_in_name(name)[1]
    units = Column.filled(stated or (in_name[1].lower() if in_name else ""), len(table))
    for other in unit_columns:
        units = table.text(other).otherwise(units)
    units = units.map(lambda unit: _SIGNS.get(str(unit).lower(), unit))
    top, top_unit, bottom, bottom_unit = (column.map(partial(_piece, n)) for n in range(4))
    unread = column.take(np.flatnonzero(kept & column.present & ~top.present))
    if len(unread) and top.present.any():
        warn(
            f"'{name}' holds no depth in {counted(len(unread), 'row')}: {quoted(unread.texts[1:])}."
        )
    return (
        _End(top, top_unit.otherwise(units)),
        _End(bottom, bottom_unit.otherwise(units)),
        column.has_text,
    )


def _piece(which: int, cell: Cell) -> Cell:
    """The top, its unit, the bottom or its unit. An end without a unit has the other's."""
    if not isinstance(cell, str):
        return "" if which else cell
    found = _DEPTHS.fullmatch(cell[:60].lower())
    pieces = found.groups("") if found else ("",) * 4
    units = [_SIGNS.get(unit, unit) for unit in pieces[1::2]]
    if any(unit and not conversion(unit, "m") for unit in units):
        return ""
    if which % 2:
        return units[which // 2] or "".join(units)
    return float(pieces[which].replace(",", ".")) if pieces[which] else ""


def _in(target: str, depth: Cell, unit: Cell) -> Cell:
    factor = conversion(str(unit), target) if unit else 1.0
    return scaled(depth, factor) if factor and isinstance(depth, float) else ""
