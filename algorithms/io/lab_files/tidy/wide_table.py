"""A table with a row for each sample: its columns of results, each with its own flags."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from .....core.runtime.monitor import checkpoint, note, warn
from .....core.units import read_unit, unit_in_name
from ....wording import quoted
from ...field_units import Analyte
from ...samples.column_names import (
    USUAL,
    companions,
    companions_of,
    is_descriptive,
    is_proucl_flag,
    matching,
)
from ..choices import Layout
from ..formats.codes import Codes
from ..formats.format import Says
from ..formats.parts import PARTS, Parts
from ..tables.column import Column
from ..tables.table import Table
from .long_table import holds_signs
from .results import Results
from .values import is_said, read_values, said_by

_OWN_PARTS = ("flag", "limit", "unit", "limit_unit")
#: What ProUCL writes for a missing value.
_PROUCL_MISSING = 1e31


def wide_results(
    table: Table,
    parts: Parts,
    coordinates: Sequence[str],
    codes: Codes,
    layout: Layout,
    kept: np.ndarray,
) -> tuple[list[Results], dict[str, str]]:
    """And the columns that describe results, each with its part."""
    flags = [n for n in table.names if _is_flag(n) or holds_signs(table, n)]
    describing = companions(table.names) | set(flags)
    taken = {*coordinates, *describing, *(n for p in parts if p != "result" for n in parts[p])}
    fields = [
        name
        for name in table.names
        if name not in taken and table.is_own(name) and _may_be_result(name, coordinates)
        if table.holds_values(name)
    ]
    rows, found = np.flatnonzero(kept), []
    used: dict[str, str] = {}
    beside = _flags_beside(table.names, fields, flags)
    candidates = [name for name in table.names if name in describing]
    for count, field in enumerate(fields):
        checkpoint(count / len(fields))
        own: Parts = {part: [] for part in PARTS} | {"result": [field]}
        for part in _OWN_PARTS:
            own[part] = companions_of(candidates, field, part)
            if len(fields) == 1 and not own[part]:
                own[part] = [
                    name for name in parts[part] if name not in describing or name in flags
                ]
        own["flag"] = own["flag"] or beside.get(field, [])
        if layout.parts.get("flag") == []:
            own["flag"] = []
        own["unit"] = [n for n in own["unit"] if all(map(read_unit, table.text(n).texts[1:]))]
        used |= {name: part for part in _OWN_PARTS for name in own[part]}
        found.append(_results(table, field, own, codes, kept).only(rows))
    if folded := [name for name, part in used.items() if part == "flag"]:
        note(f"What {quoted(folded)} say is written into the results, as in '<0.5'.")
    for name in [*flags, *matching(table.names, ".*(qualifiers?|qual|flag|q)")]:
        if name not in used and is_said(said_by(table, name, "flag", codes), Says.NON_DETECT).any():
            used[name] = "flag"
            warn(f"'{name}' marks non-detects. Give it as NON_DETECT_FIELD with its own field.")
    return found, used


def _may_be_result(name: str, coordinates: Sequence[str]) -> bool:
    is_yttrium = name == "Y" and name not in coordinates
    return is_yttrium or not is_descriptive(name)


def _is_flag(name: str) -> bool:
    return bool(matching([re.sub(r"[_.]\d+$", "", name)], *USUAL["flag"]))


def _flags_beside(names: list[str], fields: list[str], flags: list[str]) -> dict[str, list[str]]:
    """Where every flag stands on the same side of a result, and so belongs to that one."""
    neighbours = (dict(zip(names[1:], names)), dict(zip(names, names[1:])))
    sides = [side for side in neighbours if set(map(side.get, flags)) <= set(fields)]
    return {sides[0][flag]: [flag] for flag in flags} if len(flags) > 1 and len(sides) == 1 else {}


def _results(table: Table, field: str, own: Parts, codes: Codes, kept: np.ndarray) -> Results:
    rows = np.arange(len(table), dtype=np.int32)
    name, unit = unit_in_name(field)
    unit = table.headings.get("unit", {}).get(field) or unit
    analyte = Analyte(unit, table.headings.get("cas", {}).get(field, ""), "", name)
    has_limit = own["limit"] or field in table.headings.get("limit", {})
    if not (own["flag"] or own["unit"] or has_limit):
        return Results(field, analyte, rows, table.typed(field), column=field)
    values = read_values(table, own, codes, kept)
    cells = values.cells
    if any(is_proucl_flag(flag, field) for flag in own["flag"]):
        written = table.typed(field)
        is_empty = ~written.present | (written.floats() == _PROUCL_MISSING)
        cells = cells.otherwise(Column.filled("", len(table)), is_empty)
    return Results(field, analyte, rows, cells, values.units, field)
