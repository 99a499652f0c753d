"""Text that a spreadsheet would run as a formula is written with a leading apostrophe."""

from __future__ import annotations

import re

from qgis.core import QgsFeature, QgsFields

from ....core.runtime.monitor import note
from .content import Content
from .places import driver_for

_NUMBER = r"\s*[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?\s*\Z"
_IN_PLAIN_TEXT = re.compile(rf"(?!{_NUMBER})(\s*[=+@-]|[\t\r]\s*\S)")
#: By GDAL's driver. Workbooks mark a cell as text, except that GDAL writes `of:=` to ODS as a
#: formula. It drops control characters, and writes every sheet again when one is added.
_FORMULAS = {
    "CSV": _IN_PLAIN_TEXT,
    "Geoconcept": _IN_PLAIN_TEXT,
    "PDS4": _IN_PLAIN_TEXT,
    "ODS": re.compile(r"[\x00-\x20]*".join(["", *"of:="])),
}


def without_formulas(content: Content, path: str) -> Content:
    """Its field names and cells, as the file's format must hold them to keep them text."""
    formula = _FORMULAS.get(driver_for(path))
    if formula is None:
        return content
    fields = QgsFields(content.fields)
    for index, name in enumerate(fields.names()):
        # GDAL cannot read a CSV file whose names span lines.
        new = re.sub(r"[\r\n]+", " ", name) if formula is _IN_PLAIN_TEXT else name
        if new != name:
            note("Line breaks in field names are written as spaces.")
        # Signs alone are no formula. As cells they have had an apostrophe since 0.1.0.
        if formula.match(name) and name.strip("=+-@ "):
            new = _as_text(new)
        if new != name:
            while fields.lookupField(new) >= 0:
                new += "_"
            fields.rename(index, new)

    def features(rows: slice) -> list[QgsFeature]:
        made = content.features(rows)
        for feature in made:
            for index, cell in enumerate(feature.attributes()):
                if isinstance(cell, str) and formula.match(cell):
                    feature.setAttribute(index, _as_text(cell))
        return made

    return content._replace(fields=fields, features=features)


def _as_text(text: str) -> str:
    note("Text that a spreadsheet would run as a formula is written with a leading apostrophe.")
    return "'" + text
