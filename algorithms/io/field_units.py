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
    names = list(names)
    for own in (re.escape(field) + r"[\W_]*", ""):
        pattern = rf"(?i){own}((result|report|output)[\W_]*)?(units?|uom)"
        if found := [name for name in names if re.fullmatch(pattern, name)]:
            return found[0]
    return ""
