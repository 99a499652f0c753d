"""Joins a result with its flags, limits and unit into one cell."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from .....core import InputError
from .....core.runtime.monitor import note, warn
from .....core.units import conversion, read_unit, unit_in_name
from ....wording import counted, quoted
from ...samples.column_names import USUAL, matching
from ...samples.lab_values import Kind
from ...samples.qualifiers import marks_detections
from ..formats.codes import BY_WEIGHT, Codes
from ..formats.format import Says
from ..formats.known import TABLE
from ..formats.parts import Parts
from ..tables.column import Cell, Column, as_text, combined
from ..tables.numbers import reading_of
from ..tables.table import Table
from .limits import limits_of, understated
from .samples import first_of
from .spellings import plain, written_names

_WEIGHT = {says: weight for weight, says in enumerate(BY_WEIGHT)}
_WORDED_NON_DETECT = re.compile(r"(?i)\*?non-?detect|none detected|no [a-z ]+ detected|nad|u")
#: Not determinable, insufficient or unsuitable sample, not sampled, analysed or tested.
_WORDED_NO_RESULT = re.compile(r"(?i)ndp|[iun]/s|n/t|n\.?[sat]\.?|not (sampled|analy[sz]ed|tested)")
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
        cells = combined(_fuller, cells, table.typed(other, as_values=True))
    if codes.format is not TABLE:
        cells = cells.map(lambda cell: "ND" if _WORDED_NON_DETECT.fullmatch(str(cell)) else cell)
    stated = table.headings.get("unit", {}).get(name) or unit_in_name(name)[1]
    units = first_of(table, parts["unit"][:1]).otherwise(Column.filled(stated, len(table)))
    is_written = cells.array(lambda cell: reading_of(cell).kind is Kind.NON_DETECT)
    numbers = cells.array(lambda cell: reading_of(cell).value, float)
    limits, limit_units = limits_of(table, parts, codes.format, is_upper=False)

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
        upper, upper_units = limits_of(table, parts, codes.format, is_upper=True)
        limits = np.where(is_above, upper, limits)
        limit_units = limit_units.otherwise(upper_units, is_above)
    elif is_above.any():
        limits = np.where(is_above, np.nan, limits)
    # A laboratory may flag a test that it could not make as not detected.
    is_untested = cells.array(lambda cell: bool(_WORDED_NO_RESULT.fullmatch(str(cell))))
    weights[is_below & is_untested] = _WEIGHT[Says.NO_RESULT]
    takes_limit = (is_below | is_above) & ~(numbers > 0) & (limits > 0)
    if codes.format is not TABLE:
        is_bare = is_below & ~is_written & ~_has_sign(table, parts)
        is_low = understated(table, parts, codes.format, np.where(is_bare, numbers, np.nan), units)
        takes_limit |= is_low
        _tell_of_understated(parts, kept & is_low, kept & is_bare & np.isnan(limits))
    stand_ins = Column.of(limits[takes_limit].tolist()).take(_places(takes_limit))
    cells = cells.otherwise(stand_ins, takes_limit)
    units = units.otherwise(limit_units, takes_limit & limit_units.present)
    cells = combined(_marked, cells, Column.of(says.value for says in BY_WEIGHT).take(weights))
    if rejected := int(np.sum(kept & is_said(weights, Says.REJECTED))):
        warn(f"Rejected results are kept as text, as in '12 R', which maps skip: {rejected:,}.")
    species = first_of(table, parts["species"][:1])
    return Values(cells, _with_basis(table, parts, combined(_with_species, units, species), kept))


def _fuller(number: Cell, text: Cell) -> Cell:
    """The number may be the limit, which only the text shows, or be rounded, as far as to 0."""
    if number == "" or reading_of(text).kind in (Kind.NON_DETECT, Kind.ABOVE_RANGE):
        return text
    if isinstance(number, str) or isinstance(text, str):
        return number
    decimals = len(np.format_float_positional(number).partition(".")[2])
    return text if abs(number - text) <= 0.51 * 10.0**-decimals else number


def _has_sign(table: Table, parts: Parts) -> np.ndarray:
    names = parts["flag"] + parts["detection"]
    signs = [table.text(name).array(lambda cell: cell in ("<", "<=", "LT")) for name in names]
    return np.any([np.zeros(len(table), dtype=bool), *signs], axis=0)


def _tell_of_understated(parts: Parts, raised: np.ndarray, unchecked: np.ndarray) -> None:
    name = parts["result"][0]
    if raised.any():
        note(
            f"Non-detects whose number in '{name}' is under their limit, such as half of it, take "
            f"the limit: {int(raised.sum()):,}."
        )
    if unchecked.any() and matching([name], "reportresultvalue"):
        warn(
            f"'{name}' may hold half the limit for a non-detect, and no column gives the limit of "
            f"{counted(int(unchecked.sum()), 'non-detect')}. Export REPORT_RESULT_LIMIT too."
        )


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


def _with_species(unit: Cell, species: Cell) -> str:
    text = "" if re.fullmatch(r"(?i)-*|none|no units?", str(unit)) else str(unit)
    known = read_unit(text)
    if known and species and not known.species and str(species).lower() != "none":
        text += " as " + str(species).removeprefix("as ")
    return text


def _with_basis(table: Table, parts: Parts, units: Column, kept: np.ndarray) -> Column:
    """Dry weight goes without saying, unless the analyte is given by wet weight too."""
    if not parts["basis"]:
        return units
    full = combined(_weighed, units, table.text(parts["basis"][0]))
    is_wet = full.array(lambda unit: getattr(read_unit(str(unit)), "basis", "") == "wet")
    names = written_names(table, parts).map(plain).codes
    return units.otherwise(full, np.isin(names, names[is_wet & kept]))


def _weighed(unit: Cell, basis: Cell) -> Cell:
    known, weight = read_unit(str(unit)), re.fullmatch(r"d|w|(dry|wet).*", str(basis).lower())
    if known and weight and known.quantity == "mass/mass" and not known.basis:
        return f"{unit} {'dry' if weight[0][0] == 'd' else 'wet'}"
    return unit
