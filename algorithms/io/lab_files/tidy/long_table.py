"""A table with a row for each result: whether it is one, and which rows are of one sample."""

from __future__ import annotations

import numpy as np

from .....core import InputError
from .....core.runtime.monitor import warn
from ...samples.column_names import IDENTITY, is_descriptive, matching
from ..choices import Layout
from ..formats.format import Format
from ..formats.known import TABLE
from ..formats.parts import Parts, other_analytes
from ..tables.column import grouped
from ..tables.numbers import holds_values
from ..tables.table import Table
from .results import Results, require_one_each

_OF_IDENTITY = ("site", "location", "sample", "date", "time", "top", "bottom", "sample_type")
_SIGNS = {"<", ">", "=", "<=", ">=", "nd", "u", "uj", "j"}


def settled_parts(table: Table, parts: Parts, format: Format, layout: Layout) -> Parts:
    """With the analytes and signs that only the cells give away. A wide table has no analyte."""
    parts = dict(parts)
    may_be_long = layout.format not in ("wide", "proucl") and "analyte" not in layout.parts
    if may_be_long and parts["result"] and not parts["analyte"]:
        varied = [n for n in other_analytes(table.names) if len(table.text(n).texts) > 2]
        parts["analyte"] = varied[:1]
    if parts["analyte"] and (format is TABLE or not parts["result"]):
        require_one_each(parts, table.names)
    if parts["result"] and "flag" not in layout.parts and format is TABLE:
        taken = {name for names in parts.values() for name in names}
        signs = [name for name in table.names if name not in taken and holds_signs(table, name)]
        parts["flag"] = parts["flag"] + signs
    return parts


def holds_signs(table: Table, name: str) -> bool:
    """Whether a column holds only such marks as < and =, whatever it is called."""
    if not _SIGNS.issuperset(text.lower() for text in table.first_cells(name).texts[1:]):
        return False
    if len(table.first_cells(name).numbers):
        return False
    marks = {text.lower() for text in table.text(name).texts[1:]}
    return marks <= _SIGNS and bool(marks & {"<", "<="})


def check_not_long(table: Table, parts: Parts, points: np.ndarray) -> None:
    """One column of results, several at each place, told apart by a column of words."""
    if len(parts["result"]) != 1:
        return
    keys = _identity(table, parts, points, False, np.arange(len(table)))
    count = len(grouped(keys)[1])
    if 3 * count > 2 * len(table):
        return
    for name in table.names:
        column = table.written(name)
        if is_descriptive(name) or holds_values(column) or len(column.texts) > len(table) / 2 + 1:
            continue
        if len(grouped([*keys, column.codes])[1]) == len(table):
            found = (
                f"Several rows share each sample, and '{name}' tells them apart. If it names "
                "analytes, give it as ANALYTE_FIELD; otherwise set FORMAT to wide."
            )
            if parts["unit"]:
                raise InputError(found)
            warn(found)
            return


def _identity(
    table: Table, parts: Parts, points: np.ndarray, with_matrix: bool, rows: np.ndarray
) -> list[np.ndarray]:
    roles = (*_OF_IDENTITY, *["matrix"] * with_matrix)
    names = [*matching(table.names, IDENTITY), *(name for part in roles for name in parts[part])]
    keys = [points[rows, 0], points[rows, 1]]
    for name in dict.fromkeys(names):
        if not numbers_rows(table, name):
            is_depth = name in parts["top"] + parts["bottom"]
            keys.append((table.typed(name) if is_depth else table.written(name)).codes[rows])
    return keys


def numbers_rows(table: Table, name: str) -> bool:
    """An id that differs in every row of a long table is the result's, and not the sample's."""
    if not matching([name], "(f|object|row|result|record)?id|column1"):
        return False
    column = table.written(name)
    return len(table) > 1 and len(column.texts) + len(column.numbers) > len(table)


def gather_samples(
    table: Table,
    parts: Parts,
    format: Format,
    points: np.ndarray,
    rows: np.ndarray,
    analytes: list[Results],
) -> tuple[np.ndarray, list[Results]]:
    """Each row's sample, or -1. An analyte that repeats in a sample starts a further one."""
    keys = np.full(len(table), -1)
    keys[rows] = grouped(_identity(table, parts, points, not format.matrix_is_of_test, rows))[0]
    turns, kept = np.zeros(len(table), dtype=int), []
    for each in analytes:
        # An empty row gives way to one with a result.
        order = np.lexsort((~each.cells.present, keys[each.rows]))
        in_order = keys[each.rows[order]]
        turn = np.empty(len(order), dtype=int)
        turn[order] = np.arange(len(order)) - np.searchsorted(in_order, in_order)
        is_spare = (turn > 0) & ~each.cells.present
        keys[each.rows[is_spare]], turns[each.rows] = -1, turn
        kept.append(each.only(np.flatnonzero(~is_spare)) if is_spare.any() else each)
    rows = np.flatnonzero(keys >= 0)
    if repeats := int(np.sum(turns[rows] > 0)):
        warn(f"Results that repeat an analyte in one sample become further points: {repeats:,}.")
    keys[rows] = grouped([keys[rows], turns[rows]])[0]
    return keys, kept
