"""An AGS4 file's groups, as a table of results and one of locations (AGS 4.0.4 and 4.1)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Callable

from .....core import InputError
from ..sheets.sheet import Row
from .ags_flags import set_aside_false_flags
from .column import Column, as_text
from .joins import rows_matching
from .table import Table

PLACES = "the group LOCA"
_OF_RESULTS = ("ERES", "ELRG", "GCHM")
_SAMPLE_KEY = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID")
_OF_A_RESULT = (
    *("CODE", "CASC", "NAME", "TNAM", "METH", "MATX", "TADE", "TORD", "BAS", "RVAL", "RTXT"),
    *("RUNI", "RTCD", "RRES", "DETF", "IQLF", "LQLF", "RDLM", "QLM", "MDLM", "DUNI"),
    "LAB",
)
_IN_GCHM = {"RESL": "RVAL", "UNIT": "RUNI", "TTYP": "MATX", "DLM": "RDLM"}
_KEPT = {
    "SAMP": (*_SAMPLE_KEY, "SAMP_BASE", "SAMP_DTIM"),
    "LOCA": (
        *("LOCA_ID", "LOCA_TYPE", "LOCA_NATE", "LOCA_NATN", "LOCA_GREF", "LOCA_GL"),
        *("LOCA_LOCX", "LOCA_LOCY", "LOCA_LAT", "LOCA_LON"),
    ),
    "ABBR": ("ABBR_HDNG", "ABBR_CODE", "ABBR_DESC"),
}


def is_ags(head: list[Row]) -> bool:
    firsts = [as_text(cells[0]) for _, cells in head[:20]]
    if firsts and firsts[0].startswith("**") and any(each[:6] == "*PROJ_" for each in firsts):
        raise InputError("The file is AGS 3, which is not read. Convert it to AGS4.")
    return "GROUP" in firsts and "HEADING" in firsts


def ags_tables(rows: Iterable[Row], new: Callable[[], Table]) -> list[Table]:
    """Whichever of the two the file has."""
    results = new()
    kept: dict[str, list[Row]] = {group: [] for group in _KEPT}
    depth_units: set[str] = set()

    def result_rows() -> Iterator[Row]:
        for line, group, kind, cells in _records(rows):
            if kind == "DATA" and group in _OF_RESULTS:
                own = (cells.get(name, "") for name in (*_SAMPLE_KEY, *_OF_A_RESULT))
                yield line, [*own, group]
                continue
            results.other_lines["heading, or row of another group"] += 1
            if kind == "DATA" and group in kept:
                kept[group].append((line, [cells.get(name, "") for name in _KEPT[group]]))
            elif kind == "UNIT" and group in _OF_RESULTS:
                depth_units.add(cells.get("SAMP_TOP", ""))

    results.fill([*_SAMPLE_KEY, *_OF_A_RESULT, "GROUP"], result_rows())
    samples, places, names = (new().fill(_KEPT[group], kept[group]) for group in _KEPT)
    places.title = PLACES
    if len(results):
        _describe(results, samples, names)
        set_aside_false_flags(results)
        results.drop(["GROUP"])
        results.headings["unit"] = {"SAMP_TOP": max(depth_units, default="")}
    for table in (results, places):
        required = ("LOCA_ID", "SAMP_TOP", "RVAL")
        table.drop([n for n in table.names if n not in required and not table.text(n).has_text])
    return [table for table in (results, places) if len(table)]


def _records(rows: Iterable[Row]) -> Iterator[tuple[int, str, str, dict[str, str]]]:
    group = ""
    headings: list[str] = []
    for line, (kind, *cells) in rows:
        if kind == "GROUP":
            group, headings = "".join(cells[:1]), []
        elif kind == "HEADING":
            headings = [_shared_name(group, name) for name in cells if name]
        elif group in (*_OF_RESULTS, *_KEPT):
            is_whole = len(cells) >= len(headings) > 0 and not any(cells[len(headings) :])
            if kind not in ("DATA", "UNIT", "TYPE") or (kind == "DATA" and not is_whole):
                raise InputError(
                    f"Line {line} does not fit the headings of the AGS group {group}. Look there "
                    "for a line break or a lone quotation mark in a cell."
                )
        yield line, group, kind, dict(zip(headings, cells))


def _shared_name(group: str, heading: str) -> str:
    if group not in _OF_RESULTS or not heading.startswith(f"{group}_"):
        return heading
    name = heading[len(group) + 1 :]
    return _IN_GCHM.get(name, name) if group == "GCHM" else name


def _describe(results: Table, samples: Table, names: Table) -> None:
    """Add each sample's base and date, and the name that the file lists for each code."""

    def keys(table: Table) -> list[Column]:
        # One group may write 0.3 where another has 0.30.
        return [table.typed(n, True) if n == "SAMP_TOP" else table.text(n) for n in _SAMPLE_KEY]

    results.borrow(samples, _KEPT["SAMP"][-2:], rows_matching(keys(results), keys(samples)))
    listed = zip(*(names.text(name).cells() for name in _KEPT["ABBR"]))
    of_codes = {f"{group}_CODE" for group in _OF_RESULTS}
    described = {code: text for heading, code, text in listed if heading in of_codes}
    results.put("CODE_NAME", results.text("CODE").map(lambda code: described.get(code, "")))
