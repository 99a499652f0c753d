"""The tidy table: each analyte's results, with the row that each came from."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .....core import InputError, LimitError
from .....core.runtime.monitor import checkpoint
from ....wording import quoted
from ...field_units import Analyte
from ..formats.parts import Parts
from ..tables.column import Cell, Column, combined, grouped, rows_by_group
from ..tables.table import Table
from .samples import first_of

MOST_ANALYTES = 500
_FRACTIONS = {
    "total": "t|tot|total|unfiltered.*|whole|false",
    "dissolved": r"d|f|diss?(olved)?\.?|filtered.*|filterable|true",
    "": "n|na|none|not applicable|-+",
}
# GeoTracker gives the weight basis and the filtering in one column.
_OF_GEOTRACKER = {"f": "dissolved", "l": "dissolved", "n": "total", "d": "", "w": ""}
_ORDINARY = re.compile(r"(?i)reg|none|n/?a|actual")
_LEACHATE = re.compile(r".*(leach|tclp|splp|sw131[12]).*|(cen|aus)[ _].*|nra")
_CAS = re.compile(r"\d{2,7}-\d\d-\d")


@dataclass(frozen=True, eq=False)
class Results:
    """Those of one field. A cell is a number, or a text such as `<0.5`, `ND` or `12 R`."""

    field: str
    analyte: Analyte
    rows: np.ndarray
    cells: Column
    #: Each result's unit, until they are made one.
    units: Column | None = None
    #: In a wide table, the column that they stand in.
    column: str = ""

    def only(self, places: np.ndarray) -> Results:
        units = None if self.units is None else self.units.take(places)
        return replace(self, rows=self.rows[places], cells=self.cells.take(places), units=units)


def by_analyte(
    table: Table,
    parts: Parts,
    names: Column,
    cells: Column,
    units: Column,
    rows: np.ndarray,
) -> list[Results]:
    """Total and dissolved results, and leachates, each get a field where an analyte has several."""
    groups = rows_by_group(grouped([names.codes[rows]])[0])
    if len(groups) > MOST_ANALYTES:
        raise LimitError(
            f"'{parts['analyte'][0]}' has over {MOST_ANALYTES} analytes. Choose some by ANALYTES."
        )
    fractions = _fractions(table, parts)
    variants = [table.text(name).map(_variant) for name in parts["variant"]]
    variants = [each for each in variants if np.ptp(each.codes[rows])]
    cas = Column.filled("", len(table))
    for name in parts["cas"]:
        cas = cas.otherwise(table.text(name).map(lambda t: t if _CAS.fullmatch(str(t)) else ""))
    long_names = first_of(table, parts["long_name"])
    found = []
    for members in groups:
        checkpoint()
        own = rows[members]
        name = str(names[own[0]])
        own_variants = [each.take(own) for each in variants]
        telling = [each for each in own_variants if _tells(each, name)]
        for places, fraction, label in _kinds(fractions.take(own), telling):
            part = own[places]
            described = _only(long_names.take(part)) or name
            analyte = Analyte("", _only(cas.take(part)), fraction, described)
            field = f"{name} ({label})" if label else name
            found.append(Results(field, analyte, part, cells.take(part), units.take(part)))
    return found


def _tells(variant: Column, name: str) -> bool:
    """A leachate says so even where the solid was not tested for that analyte."""
    is_leachate = _LEACHATE.fullmatch(str(variant[0])) and not _LEACHATE.fullmatch(name.lower())
    return bool(np.ptp(variant.codes) or is_leachate)


def _only(column: Column) -> str:
    return column.texts[1] if len(column.texts) == 2 else ""


def _kinds(fractions: Column, variants: list[Column]) -> Iterator[tuple[np.ndarray, str, str]]:
    """The places of each kind of result, its fraction, and what tells it from the other kinds."""
    kinds = combined(_listed, Column.filled("", len(fractions)), *variants)
    groups = rows_by_group(grouped([kinds.codes])[0])
    for members in groups:
        own = fractions.take(members)
        if own.texts == ["", "total"]:
            own = Column.filled("total", len(own))
        for places in rows_by_group(grouped([own.codes])[0]):
            fraction = str(own[places[0]])
            is_telling = len(places) < len(members) or (len(groups) > 1 and fraction != "total")
            yield members[places], fraction, _listed(fraction * is_telling, kinds[members[0]])


def _listed(*words: Cell) -> str:
    return ", ".join(dict.fromkeys(str(word) for word in words if word))


def _fractions(table: Table, parts: Parts) -> Column:
    is_basis = parts["fraction"] == parts["basis"]

    def fraction(code: Cell) -> str:
        text = str(code).lower()
        if is_basis and text in _OF_GEOTRACKER:
            return _OF_GEOTRACKER[text]
        return next((n for n, codes in _FRACTIONS.items() if re.fullmatch(codes, text)), text)

    return first_of(table, parts["fraction"][:1]).map(fraction)


def _variant(code: Cell) -> str:
    return "" if _ORDINARY.fullmatch(str(code)) else str(code).lower()


def require_one_each(parts: Parts, names: list[str]) -> None:
    if not parts["result"]:
        raise InputError(
            f"'{parts['analyte'][0]}' names analytes. Give their values' column as RESULT_FIELD."
        )
    if len(parts["analyte"]) > 1 or len(parts["result"]) > 1:
        raise InputError(
            f"Choose ANALYTE_FIELD and RESULT_FIELD among the columns {quoted(names, 30)}."
        )
