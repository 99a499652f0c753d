"""A table with a row for each result: whether it is one, and which rows are of one sample."""

from __future__ import annotations

import re

import numpy as np

from .....core import InputError
from .....core.runtime.monitor import warn
from ...samples.column_names import IDENTITY, is_descriptive, matching
from ..choices import Layout
from ..formats.format import Format
from ..formats.known import TABLE
from ..formats.parts import Parts, coordinate_pairs, other_analytes
from ..tables.column import grouped
from ..tables.numbers import holds_values
from ..tables.table import Table
from .results import Results, require_one_each

_OF_IDENTITY = ("site", "location", "sample", "date", "time", "top", "bottom", "sample_type")
_VAGUE = "(test|variable|analysis|characteristic).*"
_OTHER_RESULTS = "amount|measure(ment|d)?|reading|content|(mess)?wert|gehalt|valeur|valor|waarde"
_OF_SAMPLES = (
    ".*(horizon|layer|stratum|replicate|rep|type|season|round|campaign|event|visit|survey)"
)
_ANALYTES = re.compile(
    "(?i:arsenic|barium|cadmium|chromium|copper|iron|lead|manganese|mercury|nickel|selenium|zinc"
    "|benzene|toluene|naphthalene|nitrate|chloride|sul(f|ph)ate|pfo[as]|[pt]ce|tph).*"
    r"|As|Cd|Cr|Cu|Fe|Hg|Mn|Ni|Pb|Zn|\d{2,7}-\d\d-\d"
)
_SIGNS = {"<", ">", "=", "<=", ">=", "nd", "u", "uj", "j"}


def settled_parts(table: Table, parts: Parts, format: Format, layout: Layout) -> Parts:
    """With the analytes and signs that only the cells give away. A wide table has no analyte."""
    parts = dict(parts)
    may_be_long = layout.format not in ("wide", "proucl") and "analyte" not in layout.parts
    if may_be_long and parts["result"] and not parts["analyte"]:
        varied = [n for n in other_analytes(table.names) if len(table.text(n).texts) > 2]
        # A test or a variable may as well describe the sample, unless samples have several.
        if varied and (not matching(varied[:1], _VAGUE) or _has_repeats(table, parts, layout)):
            parts["analyte"] = varied[:1]
    if parts["analyte"] and (format is TABLE or not parts["result"]):
        require_one_each(parts, table.names)
    if parts["result"] and "flag" not in layout.parts and format is TABLE:
        taken = {name for names in parts.values() for name in names}
        signs = [name for name in table.names if name not in taken and holds_signs(table, name)]
        parts["flag"] = parts["flag"] + signs
    return parts


def _has_repeats(table: Table, parts: Parts, layout: Layout) -> bool:
    axes = [side[0] for pair in coordinate_pairs(table.names, layout)[:1] for side in pair]
    keys = [table.written(name).codes for name in axes + parts["location"] + parts["sample"]]
    return not keys or len(grouped(keys)[1]) < len(table)


def holds_signs(table: Table, name: str) -> bool:
    """Whether a column holds only such marks as < and =, whatever it is called."""
    if not _SIGNS.issuperset(text.lower() for text in table.first_cells(name).texts[1:]):
        return False
    if len(table.first_cells(name).numbers):
        return False
    marks = {text.lower() for text in table.text(name).texts[1:]}
    sure = {"<", "<="} | ({"u", "uj", "nd"} if re.fullmatch(r"column_\d+", name) else set())
    return marks <= _SIGNS and bool(marks & sure)


def check_not_long(table: Table, parts: Parts, points: np.ndarray) -> None:
    """Several rows at each place, told apart by a column of words that may name analytes."""
    keys = _identity(table, parts, points, False, np.arange(len(table)))
    if 3 * len(grouped(keys)[1]) > 2 * len(table):
        return
    has_result = len(parts["result"] or matching(table.names, _OTHER_RESULTS)) == 1
    for name in table.names:
        if (is_descriptive(name) and name not in parts["cas"]) or matching([name], _OF_SAMPLES):
            continue
        if holds_values(table.first_cells(name)):
            continue
        column = table.written(name)
        is_sure = sum(bool(_ANALYTES.fullmatch(text)) for text in column.texts[:500]) > 1
        if not (is_sure or (has_result and len(column.texts) <= len(table) / 2 + 1)):
            continue
        if len(grouped([*keys, column.codes])[1]) >= 0.8 * len(table):
            found = (
                f"Several rows share each sample, and '{name}' tells them apart. If it names "
                "analytes, give it as ANALYTE_FIELD; otherwise set FORMAT to wide."
            )
            if is_sure or parts["unit"]:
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


def sample_numbers(
    table: Table,
    parts: Parts,
    format: Format,
    points: np.ndarray,
    rows: np.ndarray,
    analytes: list[Results],
) -> np.ndarray:
    def numbered(parts: Parts) -> np.ndarray:
        return grouped(_identity(table, parts, points, not format.matrix_is_of_test, rows))[0]

    if len(analytes) == 1 and any(numbers_rows(table, n) for n in matching(table.names, "id")):
        return np.arange(len(rows))
    # A bare time may be that of the analysis. It counts only if it keeps repeats apart.
    if parts["sample"] and matching(parts["time"], "time"):
        found = np.full(len(table), -1)
        found[rows] = numbered(parts | {"time": []})
        if all(len(np.unique(found[each.rows])) == len(each.rows) for each in analytes):
            return found[rows]
    return numbered(parts)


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
    keys[rows] = sample_numbers(table, parts, format, points, rows, analytes)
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
