"""Which columns of a table play which part."""

from __future__ import annotations

from collections.abc import Sequence

from .....core import InputError
from ....wording import quoted
from ...samples.column_names import COORDINATES, USUAL, matching, named
from ..choices import Layout
from .format import Format
from .known import FORMATS, TABLE

#: Parts that only the known formats have, and that COLUMNS may give to any table.
_OF_FORMATS = (
    *("site", "detection", "result_text", "limit_type", "variant", "long_name"),
    *("result_id", "surveyed"),
)
PARTS = (*USUAL, *_OF_FORMATS)
#: Tried if no column has a usual name for the analyte, but one has for the result.
_OTHER_ANALYTES = (
    "(chem|param|parm|element|variable|test|characteristic|contaminant|pollutant|analysis|"
    "determinant|determinand|analyte|parameter|chemical|compound)(name|desc|description|code|cd)?"
)
_OTHER_RESULTS = "(final|reported|lab|analytical|analyte)(result|value|conc(entration)?)|resultva"

Parts = dict[str, list[str]]


def parts_of(names: Sequence[object], format: Format, layout: Layout) -> Parts:
    """Each part's columns, the surest first. A name that the user gave may be absent."""
    parts = {
        part: matching(names, *format.names.get(part, ())) or matching(names, *USUAL.get(part, ()))
        for part in PARTS
    }
    for part in ("flag", "limit"):
        parts[part] = matching(names, *format.names.get(part, ()), *USUAL[part])
    parts["flag"] = [name for name in parts["flag"] if name not in parts["detection"]]
    pairs = [(matching(names, result), matching(names, unit)) for result, unit in format.results]
    whole = [pair for pair in pairs if all(pair)] or [pair for pair in pairs if pair[0]]
    if whole:
        parts["result"], parts["unit"] = whole[0][0], whole[0][1] or parts["unit"]
    if parts["analyte"] and not parts["result"]:
        parts["result"] = matching(names, _OTHER_RESULTS)
    for part, given in layout.parts.items():
        parts[part] = [found for name in given for found in named(names, name)[:1]]
    if layout.format in ("wide", "proucl"):
        parts["analyte"] = []
    return parts


def other_analytes(names: Sequence[object]) -> list[str]:
    return matching(names, _OTHER_ANALYTES)


def require_given(names: Sequence[str], layout: Layout) -> None:
    for part, given in layout.parts.items():
        for name in given:
            if not named(names, name):
                where = {"analyte": "ANALYTE_FIELD", "result": "RESULT_FIELD"}.get(part, "COLUMNS")
                raise InputError(
                    f"No column is named '{name}'. Choose the {part.replace('_', ' ')} in {where} "
                    f"among the columns {quoted(names, 30)}."
                )


def names_results(names: Sequence[object], format: Format, layout: Layout) -> bool:
    """Whether this is the header of a table with a row for each result."""
    parts = parts_of(names, format, layout)
    analytes = parts["analyte"] or other_analytes(names)
    return bool(analytes) and len(parts["result"]) > 0


def naming_columns(names: Sequence[object], format: Format = TABLE) -> list[str]:
    """The columns that may name a place, the surest first."""
    formats = (format, *FORMATS)
    own = [each.names["location"][0] for each in formats if "location" in each.names]
    samples = [pattern for each in formats for pattern in each.names.get("sample", ())[:1]]
    usual = [*USUAL["location"], *USUAL["sample"]]
    return matching(names, *own, *usual, *samples, "name|label|code|ref", "id")


def coordinate_pairs(names: Sequence[object], layout: Layout) -> list[tuple[list[str], list[str]]]:
    """The candidates for x and for y, of each kind of name that the header has both of."""
    kinds = [*COORDINATES, *(pair for each in FORMATS for pair in each.coordinates)]
    found: list[tuple[list[str], list[str]]] = []
    for usual_x, usual_y in kinds:
        taken = [name for pair in found for side in pair for name in side]
        left = [name for name in names if name not in taken]
        xs = named(left, layout.x) if layout.x else matching(left, usual_x)
        ys = named(left, layout.y) if layout.y else matching(left, usual_y)
        if xs and ys:
            found.append((xs, ys))
    return found
