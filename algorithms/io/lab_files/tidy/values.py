"""Joins a result with its flags, limits and unit into one cell."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from .....core import InputError
from .....core.runtime.monitor import warn
from .....core.units import conversion, read_unit, unit_in_name
from ....wording import counted, quoted
from ...samples.column_names import USUAL, matching
from ...samples.lab_values import Kind
from ...samples.qualifiers import marks_detections
from ..formats.codes import BY_WEIGHT, Codes
from ..formats.format import Says
from ..formats.parts import Parts
from ..tables.column import Cell, Column, as_text, combined
from ..tables.numbers import reading_of
from ..tables.table import Table
from .samples import first_of

_WEIGHT = {says: weight for weight, says in enumerate(BY_WEIGHT)}
_NO_LOWER_LIMIT = re.compile("upper|maximum|criteri|standard|holding|confidence|uncertain|workplan")
_REPORTING = re.compile("report|quantit|censor")
#: More contradictions than this share of the non-detects show that the flag is not to be trusted.
_MOST_CONTRADICTED = 0.1


@dataclass(frozen=True, eq=False)
class Values:
    cells: Column
    units: Column


def said_by(table: Table, name: str, part: str, codes: Codes, field: str = "") -> np.ndarray:
    """The weight, in `BY_WEIGHT`, of what a column of codes says of each row."""
    column, yes_is_detected = table.text(name), None
    if marks_detections(name, field) or re.search(r"(?i)[\W_]detect(ed)?$", name):
        yes_is_detected = not re.search(r"(?i)(non|not|un)[\W_]?detect", name)
    elif matching([name], f".*{USUAL['flag'][1]}"):
        yes_is_detected = False
    found = codes.of_column(part, column.texts, yes_is_detected)
    return np.array([_WEIGHT[says] for says in found], dtype=np.int8)[column.codes]


def is_said(weights: np.ndarray, says: Says) -> np.ndarray:
    return weights == _WEIGHT[says]


def read_values(table: Table, parts: Parts, codes: Codes, kept: np.ndarray) -> Values:
    name = parts["result"][0]
    cells = table.typed(name, as_values=True)
    for other in parts["result_text"]:
        # The number may be the limit, which only the text shows.
        text = table.typed(other, as_values=True)
        is_beyond = text.array(lambda c: reading_of(c).kind in (Kind.NON_DETECT, Kind.ABOVE_RANGE))
        cells = cells.otherwise(text, is_beyond | ~cells.present)
    stated = table.headings.get("unit", {}).get(name) or unit_in_name(name)[1]
    units = first_of(table, parts["unit"][:1]).otherwise(Column.filled(stated, len(table)))
    is_written = cells.array(lambda cell: reading_of(cell).kind is Kind.NON_DETECT)
    numbers = cells.array(lambda cell: reading_of(cell).value, float)
    limits, limit_units = _limits(table, parts, name, is_upper=False)

    weights = np.where(is_written, _WEIGHT[Says.NON_DETECT], _WEIGHT[Says.DETECTED])
    for name in parts["flag"]:
        said = said_by(table, name, "flag", codes, parts["result"][0])
        if unknown := _unknown(table, name, said, kept & ~is_written):
            warn(
                f"'{name}' holds unknown qualifiers, whose results are kept as measurements: "
                f"{quoted(unknown)}. If one marks a non-detect, say so in CODES."
            )
        weights = np.maximum(weights, said)
    for name in parts["detection"]:
        said = said_by(table, name, "detection", codes)
        if unknown := _unknown(table, name, said, kept & np.isfinite(numbers)):
            raise InputError(
                f"'{name}' holds {quoted(unknown)}, which may or may not mark a non-detect. Say "
                f"which in CODES, as in '{unknown[0]}=non-detect' or '{unknown[0]}=detected'."
            )
        alone = kept & is_said(said, Says.NON_DETECT) & ~is_said(weights, Says.NON_DETECT)
        if matching(table.text(name).texts, "no?"):
            is_comparable = combined(_are_alike, units, limit_units).floats() == 1
            above = np.where(np.isnan(limits), is_written.any(), is_comparable & (numbers > limits))
            _check_flag(name, alone & (numbers > 0) & above, kept & is_said(said, Says.NON_DETECT))
        weights = np.maximum(weights, said)

    is_below, is_above = is_said(weights, Says.NON_DETECT), is_said(weights, Says.ABOVE_RANGE)
    if is_above.any() and parts["limit_type"]:
        upper, upper_units = _limits(table, parts, name, is_upper=True)
        limits = np.where(is_above, upper, limits)
        limit_units = limit_units.otherwise(upper_units, is_above)
    elif is_above.any():
        limits = np.where(is_above, np.nan, limits)
    takes_limit = (is_below | is_above) & ~(numbers > 0) & (limits > 0)
    stand_ins = Column.of(limits[takes_limit].tolist()).take(_places(takes_limit))
    cells = cells.otherwise(stand_ins, takes_limit)
    units = units.otherwise(limit_units, takes_limit & limit_units.present)
    cells = combined(_marked, cells, Column.of(says.value for says in BY_WEIGHT).take(weights))
    if rejected := int(np.sum(kept & is_said(weights, Says.REJECTED))):
        warn(f"Rejected results are kept as text, as in '12 R', which maps skip: {rejected:,}.")
    basis, species = (first_of(table, parts[part][:1]) for part in ("basis", "species"))
    return Values(cells, combined(_full_unit, units, basis, species))


def _places(chosen: np.ndarray) -> np.ndarray:
    return np.where(chosen, np.cumsum(chosen) - 1, -1)


def _unknown(table: Table, name: str, said: np.ndarray, where: np.ndarray) -> list[str]:
    return table.text(name).take(np.flatnonzero(where & is_said(said, Says.UNKNOWN))).texts[1:]


def _are_alike(unit: Cell, other: Cell) -> float:
    return float(not other or conversion(str(unit), str(other)) == 1)


def _check_flag(name: str, contradicted: np.ndarray, flagged: np.ndarray) -> None:
    count = int(contradicted.sum())
    found = (
        f"'{name}' marks {counted(count, 'result')} as not detected that are written as "
        "measurements above the limit."
    )
    if count >= 5 and count > _MOST_CONTRADICTED * flagged.sum():
        raise InputError(
            f"{found} If the flag is wrong, set COLUMNS to 'detection='. If it is right, set "
            f"COLUMNS to 'flag={name}; detection='."
        )
    if count:
        warn(f"{found} Each is read as below its own value.")


def _limits(table: Table, parts: Parts, result: str, is_upper: bool) -> tuple[np.ndarray, Column]:
    """Each row's reporting limit, or else its next best, and that limit's unit."""
    heading = reading_of(table.headings.get("limit", {}).get(result, "").replace(",", ".")).value
    limits, ranks = np.full(len(table), heading), np.zeros(len(table))
    units = Column.filled("", len(table))
    for place, name in enumerate(parts["limit"]):
        own = table.typed(name, as_values=True).array(lambda cell: reading_of(cell).value, float)
        kinds = first_of(table, parts["limit_type"][place : place + 1])
        rank = kinds.array(lambda kind: _rank(str(kind).lower(), is_upper), int) * (own > 0)
        unit_names = parts["limit_unit"]
        is_paired = len(unit_names) == len(parts["limit"])
        unit = first_of(table, unit_names[place : place + 1] if is_paired else unit_names[:1])
        unit = unit.otherwise(Column.filled(unit_in_name(name)[1], len(table)))
        is_better = rank > ranks
        limits, ranks = np.where(is_better, own, limits), np.maximum(rank, ranks)
        units = units.otherwise(unit, is_better)
    return limits, units


def _rank(kind: str, is_upper: bool) -> int:
    if is_upper:
        return int(kind.startswith("upper") and "confidence" not in kind)
    return 0 if _NO_LOWER_LIMIT.search(kind) else 2 if _REPORTING.search(kind) else 1


def _marked(cell: Cell, said: Cell) -> Cell:
    kind, value = reading_of(cell)
    if said == Says.REJECTED.value:
        return f"{as_text(cell)} R".strip()
    if said == Says.NO_RESULT.value:
        return ""
    if said == Says.NON_DETECT.value:
        return f"<{as_text(value)}" if value > 0 else "ND"
    if said == Says.ABOVE_RANGE.value and kind is not Kind.ABOVE_RANGE:
        return f">{as_text(value)}" if kind is Kind.NUMBER else "above range"
    return cell


def _full_unit(unit: Cell, basis: Cell, species: Cell) -> str:
    """With what else decides whether two values can be compared."""
    text = "" if re.fullmatch(r"(?i)-*|none|no units?", str(unit)) else str(unit)
    known = read_unit(text)
    if known and species and not known.species and str(species).lower() != "none":
        text += " as " + str(species).removeprefix("as ")
    weight = re.fullmatch(r"(d|w)|(dry|wet).*", str(basis).lower())
    if known and weight and known.quantity == "mass/mass" and not known.basis:
        text += " dry" if weight[0][0] == "d" else " wet"
    return text
