"""Reads the table of limits."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ....core import InputError
from ....core.runtime.monitor import note, warn
from ....core.units import read_unit, unit_in_name
from ...io.layers.attributes import text_of
from ...io.layers.features import each_feature, field_index
from ...io.samples.column_names import USUAL, matching
from ...io.samples.lab_values import Kind, read_texts
from ...wording import counted, quoted
from . import ScreenAnalytesSettings
from .names import Identity, identify, is_spoilt_cas

_ANALYTE = (*USUAL["analyte"], "(contaminant|pollutant|chem|element)(name)?", "name")
_LIMIT = (
    "limit(s|value)?",
    "(action|screening|cleanup|trigger|guideline|threshold)(level|value|limit)?|"
    "criteri(on|a)|standard|mcl|rsl",
    "value|level|conc(entration)?",
)
_UNIT = ("(limit)?(units?|uom)",)


class Limit(NamedTuple):
    #: As the table has it.
    name: str
    identity: Identity
    #: NaN unless it is a number above zero.
    value: float
    unit: str
    #: The value and unit, as the table has them.
    written: str


def read_limits(settings: ScreenAnalytesSettings) -> list[Limit]:
    source = settings.limits.source
    names = source.fields().names()

    def column(given: str, parameter: str, usual: tuple[str, ...], is_needed: bool = False) -> str:
        if given:
            return names[field_index(source, given)]
        bare = {name: unit_in_name(name)[0] for name in names}
        for pattern in usual:
            found = [name for name in names if matching([bare[name]], pattern)]
            if len(found) > 1:
                raise InputError(f"LIMITS has the columns {quoted(found)}. Set {parameter} to one.")
            if found:
                return found[0]
        if is_needed:
            raise InputError(
                f"LIMITS has no column called {parameter.split('_')[0].lower()}. Set {parameter} "
                f"to one of {quoted(names, 30)}."
            )
        return ""

    cas = column(settings.cas_field, "CAS_FIELD", USUAL["cas"])
    analyte = column(settings.analyte_field, "ANALYTE_FIELD", _ANALYTE, not cas)
    limit = column(settings.limit_field, "LIMIT_FIELD", _LIMIT, True)
    unit = column(settings.unit_field, "UNIT_FIELD", _UNIT)
    fraction = "".join(matching(names, *USUAL["fraction"])[:1])
    chosen = (analyte, cas, fraction, unit, limit)
    rows = [[each[name] if name else None for name in chosen] for each in each_feature(source)]
    rows = [row for row in rows if any(map(text_of, row))]
    if not rows:
        raise InputError("LIMITS has no rows. Give it a row for each analyte, with its limit.")
    note(f"Read {counted(len(rows), 'limit')}, from the columns {quoted(filter(None, chosen))}.")
    return _limits(rows, unit_in_name(limit)[1], settings.limit_decimal_mark)


def _limits(rows: list[list[object]], header_unit: str, decimal_mark: str) -> list[Limit]:
    texts = {row[-1]: _number_and_unit(row[-1]) for row in rows if isinstance(row[-1], str)}
    readings = read_texts((number for number, _ in texts.values()), decimal_mark)
    limits, unusable, is_ambiguous = [], [], False
    spoilt: list[str] = []
    for row in rows:
        name, cas, fraction, unit, written = map(text_of, row)
        cell, value, own_unit = row[-1], math.nan, ""
        if isinstance(cell, str):
            written, own_unit = texts[cell]
            reading = readings[written]
            value = reading.value if reading.kind is Kind.NUMBER else math.nan
            is_ambiguous |= reading.kind is Kind.AMBIGUOUS
        elif isinstance(cell, (int, float)):
            value = float(cell)
        bare, named_unit = unit_in_name(name)
        unit = own_unit or unit or named_unit or header_unit
        spoilt += filter(is_spoilt_cas, (name, cas))
        name = name or cas or "(no name)"
        if not 0 < value < math.inf:
            value = math.nan
            unusable.append(f"'{name}' ({written or 'empty'})")
        identity = identify(bare, fraction, cas)
        limits.append(Limit(name, identity, value, unit, f"{written} {unit}".strip()))
    if unusable:
        warn(
            f"Limits that are not numbers above zero are not used: {', '.join(unusable[:30])}"
            f"{', ...' * (len(unusable) > 30)}. Correct them."
            + " For a number such as 1,234, set LIMIT_DECIMAL_MARK."
            * is_ambiguous
        )
    if spoilt:
        warn(
            f"These are no CAS numbers, and match nothing: {quoted(spoilt, 30)}. A spreadsheet may "
            "have turned them into dates. Format the column as text, and type them again."
        )
    return limits


def _number_and_unit(text: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.*?\d) ?([^\d\s.,].*)", text.strip()[:100])
    return (found[1], found[2]) if found and read_unit(found[2]) else (text.strip(), "")
