"""What a layer says of its fields of results: the unit, and the analyte behind each.

These facts are attributes, since nothing else outlives a filter, a merge and every file format.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ...core import InputError

#: In each row, it describes the fields in which that row has a result.
FIELD = "field_units"
_VERSION = 1
_UNIT = r"((result|report|output)[\W_]*)?(units?|uom)"
_CAS = r"cas[\W_]*(rn|no|nr|num|number)?\.?"
_NO_RESULT = re.compile(
    r"^[xyz]( ?coord\w*)?$|^(top|bottom|base|from|to|ph)$|depth|\b(easting|northing|east|north"
    r"|lat|latitude|lon|long|longitude|coord\w*|elev|elevation|altitude|date|year|f?id|objectid|moisture"
    r"|solids content|dry matter|percent|pct|temp|temperature|conductivity|ec|eh|orp|turbidity)\b|%"
)


class Analyte(NamedTuple):
    """What one field holds. Whatever is unknown is empty."""

    unit: str = ""
    cas: str = ""
    #: Such as total or dissolved.
    fraction: str = ""
    #: Without the fraction or unit. Saved only if it differs from the field's name.
    name: str = ""


def encoded(analytes: Mapping[str, Analyte]) -> str:
    """As JSON: `{"version":1,"fields":{"Lead":["mg/kg","7439-92-1"]}}`."""
    fields = {}
    for field, analyte in analytes.items():
        facts = [*analyte[:-1], "" if analyte.name == field else analyte.name]
        while facts and not facts[-1]:
            facts.pop()
        fields[field] = facts
    content = {"version": _VERSION, "fields": fields}
    return json.dumps(content, ensure_ascii=False, separators=(",", ":"))


def decoded(text: str) -> dict[str, Analyte]:
    """Empty for a text that is not ours, or that a shapefile has cut short."""
    try:
        content = json.loads(text)
        if content["version"] > _VERSION:
            raise InputError(
                f"The field '{FIELD}' was written by a later version of the plugin. Update the "
                "plugin, or delete that field."
            )
        found = {field: Analyte(*map(str, facts)) for field, facts in content["fields"].items()}
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return {}
    return {field: each._replace(name=each.name or field) for field, each in found.items()}


def unit_field(names: Iterable[str], field: str) -> str:
    """The field that gives the unit of `field` row by row: `Lead_Unit`, else a shared `Unit`."""
    return _companion(names, field, _UNIT)


def cas_field(names: Iterable[str], field: str) -> str:
    """Likewise for its CAS number: `Lead_CAS` or `Lead_cas_rn`, else a shared `CAS`."""
    return _companion(names, field, _CAS)


def is_own(companion: str, field: str) -> bool:
    """Whether such a field describes `field` alone."""
    return bool(re.fullmatch(rf"(?i){re.escape(field)}[\W_]*({_UNIT}|{_CAS})", companion))


def takes_shared(field: str) -> bool:
    """False for a coordinate, depth, date, id, pH or moisture, which a shared `Unit` is not of."""
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|[\W_]+", " ", field).lower().strip()
    return not _NO_RESULT.search(words)


def _companion(names: Iterable[str], field: str, ending: str) -> str:
    names = list(names)
    for own in (re.escape(field) + r"[\W_]*", ""):
        pattern = re.compile(f"(?i){own}{ending}")
        if found := [name for name in names if pattern.fullmatch(name)]:
            return found[0]
    return ""
