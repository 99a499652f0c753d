"""The settings, checked before the file is read."""

from __future__ import annotations

import re
from datetime import date

from ....core import InputError
from ....core.units import read_unit
from ...io.lab_files.choices import Layout, Reading, Selection
from ...io.lab_files.formats.format import Says
from ...io.lab_files.formats.parts import PARTS
from . import ImportSamplesSettings

_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}


def layout_of(settings: ImportSamplesSettings) -> Layout:
    parts = {}
    for part, names in _pairs(settings.columns, "COLUMNS", "unit=Einheit"):
        part = re.sub(r"\W+", "_", part.lower())
        if part not in PARTS:
            raise InputError(f"COLUMNS knows no part '{part}'. Choose among {', '.join(PARTS)}.")
        parts[part] = [name.strip() for name in names.split("|") if name.strip()]
    own = (settings.analyte_field, settings.result_field, settings.location_field)
    parts |= {part: [name] for part, name in zip(("analyte", "result", "location"), own) if name}
    return Layout(
        settings.format,
        settings.sheet,
        settings.header_row,
        _SEPARATORS.get(settings.separator, ""),
        settings.encoding,
        settings.decimal_mark,
        settings.x_field,
        settings.y_field,
        parts,
        settings.locations,
        settings.locations_sheet,
        settings.locations_field,
        settings.samples_file,
    )


def reading_of(settings: ImportSamplesSettings) -> Reading:
    meanings = [says.value for says in Says if says is not Says.UNKNOWN]
    codes = {}
    for code, word in _pairs(settings.codes, "CODES", "K=non-detect"):
        codes[code.lower()] = re.sub(r"\W+", "-", word.lower())
        if codes[code.lower()] not in meanings:
            raise InputError(
                f"CODES knows no meaning '{word}'. Choose among {', '.join(meanings)}."
            )
    pieces = (
        piece if "=" in piece else f"*={piece}"
        for piece in settings.units.split(";")
        if piece.strip()
    )
    units = dict(_pairs(";".join(pieces), "UNITS", "Lead=mg/kg"))
    if "*" in units and not read_unit(units["*"]):
        raise InputError(f"UNITS knows no unit '{units['*']}'. Write it as in 'Lead=mg/kg'.")
    return Reading(codes, units, settings.date_order, settings.negatives)


def selection_of(settings: ImportSamplesSettings) -> Selection:
    first, last = _day(settings.date_from, "DATE_FROM"), _day(settings.date_to, "DATE_TO")
    least, greatest = settings.depth_from, settings.depth_to
    if first and last and first > last:
        raise InputError("DATE_FROM is after DATE_TO. Swap them.")
    if least is not None and greatest is not None and least > greatest:
        raise InputError("DEPTH_FROM is greater than DEPTH_TO. Swap them.")
    return Selection(
        settings.analytes, settings.matrix, first, last, least, greatest, settings.rounds
    )


def _pairs(text: str, parameter: str, example: str) -> list[tuple[str, str]]:
    pairs = [piece.rpartition("=") for piece in text.split(";") if piece.strip()]
    for name, sign, value in pairs:
        if not name.strip():
            raise InputError(
                f"{parameter} holds '{(sign + value).strip()}'. Write it as in '{example}', with "
                "semicolons between entries."
            )
    return [(name.strip(), value.strip()) for name, _, value in pairs]


def _day(text: str, parameter: str) -> date | None:
    try:
        return date.fromisoformat(re.split("[T ]", text.strip())[0]) if text.strip() else None
    except ValueError:
        raise InputError(f"{parameter} is '{text}'. Write it as in 2024-03-01.") from None
