"""A table with a row for each sample: its columns of results, each with its own flags."""

from __future__ import annotations

import numpy as np

from .....core import InputError
from .....core.runtime.monitor import checkpoint, note, warn
from .....core.units import unit_in_name
from ....wording import quoted
from ...field_units import Analyte
from ...samples.column_names import is_proucl_flag
from ...samples.lab_values import Kind
from ..choices import Selection
from ..formats.codes import Codes
from ..formats.format import Says
from ..formats.parts import Parts
from ..tables.column import Cell, Column, combined
from ..tables.numbers import reading_of
from ..tables.table import Table
from .cleaning import chosen
from .results import Results
from .values import is_said, read_values, said_by
from .wide_columns import PROUCL_MISSING, Wide


def wide_results(
    table: Table, wide: Wide, codes: Codes, selection: Selection, kept: np.ndarray
) -> list[Results]:
    analytes = {field: _analyte(table, field) for field in wide.fields}
    if selection.analytes:
        choices = [[field, each.name, each.cas] for field, each in analytes.items()]
        wanted = chosen(selection.analytes, choices, "ANALYTES")
        analytes = {field: analytes[field] for field, is_so in zip(analytes, wanted) if is_so}
    rows, every, found = np.flatnonzero(kept), np.arange(len(table), dtype=np.int32), []
    for count, (field, analyte) in enumerate(analytes.items()):
        checkpoint(count / len(analytes))
        cells, units = _cells(table, field, wide.fields[field], codes, kept)
        found.append(Results(field, analyte, every, cells, units, field).only(rows))
    owns = [wide.fields[field] for field in analytes]
    if folded := [name for own in owns for name in own["flag"] + own["detection"]]:
        note(f"The flags in {quoted(folded)} are written into the results, as in '<0.5'.")
    _check_loose_flags(table, wide, codes, selection)
    _tell_of_shared_units(table, {field: wide.fields[field]["unit"] for field in analytes})
    return found


def _analyte(table: Table, field: str) -> Analyte:
    name, unit = unit_in_name(field)
    unit = table.headings.get("unit", {}).get(field) or unit
    return Analyte(unit, table.headings.get("cas", {}).get(field, ""), "", name)


def _cells(
    table: Table, field: str, own: Parts, codes: Codes, kept: np.ndarray
) -> tuple[Column, Column | None]:
    written = table.typed(field, as_values=True)
    cells, units, is_empty = written, None, written.floats() == PROUCL_MISSING
    if is_empty.any():
        note(f"In '{field}', 1E31 is read as no result, as in ProUCL.")
    has_limit = own["limit"] or field in table.headings.get("limit", {})
    if own["flag"] or own["detection"] or own["unit"] or has_limit:
        values = read_values(table, own, codes, kept & ~is_empty)
        cells, units = values.cells, values.units
        if written.has_text:
            # A non-detect such as `0.5 U` keeps its spelling.
            cells = combined(
                lambda new, old: old if _is_same_limit(new, old) else new, cells, written
            )
    if any(is_proucl_flag(flag, field) for flag in own["flag"]):
        is_empty |= ~written.present
    return cells.otherwise(Column.filled("", len(table)), is_empty), units


def _is_same_limit(new: Cell, old: Cell) -> bool:
    first, second = reading_of(new), reading_of(old)
    return first.kind is second.kind is Kind.NON_DETECT and repr(first.value) == repr(second.value)


def _check_loose_flags(table: Table, wide: Wide, codes: Codes, selection: Selection) -> None:
    for name in wide.loose_flags:
        if not is_said(said_by(table, name, "flag", codes), Says.NON_DETECT).any():
            continue
        if selection.rounds != "all":
            raise InputError(
                f"'{name}' marks non-detects without saying of which column, and ROUNDS would take "
                "them for measurements. Name it after its column, as in 'Lead_Q'."
            )
        warn(f"'{name}' marks non-detects. Give it as NON_DETECT_FIELD with its own field.")
    for name in wide.fields:
        if name[:2].lower() == "d_" and set(table.typed(name).numbers.tolist()) == {0, 1}:
            warn(
                f"'{name}' looks like a ProUCL flag, but no column of results is named "
                f"'{name[2:]}'. If it marks non-detects, name it after its column."
            )


def _tell_of_shared_units(table: Table, units: dict[str, list[str]]) -> None:
    for column in dict.fromkeys(name for names in units.values() for name in names):
        fields = [field for field, names in units.items() if column in names]
        if len(fields) > 1:
            (warn if len(table.text(column).texts) > 2 else note)(
                f"'{column}' is taken to give the unit of {quoted(fields)}. If it does not, put "
                "each one's unit in its name, or set COLUMNS to 'unit='."
            )
