"""Which columns of a wide table hold results, and which describe whose."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass

from .....core.runtime.monitor import checkpoint
from .....core.units import read_unit, unit_in_name
from ...field_units import takes_shared
from ...samples.column_names import USUAL, companions, companions_of, is_descriptive, matching
from ..choices import Layout
from ..formats.parts import PARTS, Parts
from ..tables.column import Column
from ..tables.numbers import holds_values
from ..tables.table import Table
from .coordinates import Coordinates
from .long_table import holds_signs
from .units import IN_A_UNIT

_OWN_PARTS = ("flag", "detection", *IN_A_UNIT)
#: What ProUCL writes for a missing value.
PROUCL_MISSING = 1e31
_NOT_TESTED = re.compile(r"(?i)n[./]?[stmr]\.?|not (sampled|tested|analy[sz]ed|measured)|dry")


@dataclass(frozen=True)
class Wide:
    #: For each column of results, the columns that describe it.
    fields: dict[str, Parts]
    #: Flags that belong to no one column.
    loose_flags: list[str]
    #: Columns that are named after another, such as Lead_CAS.
    named: list[str]

    @property
    def parts(self) -> Parts:
        found = {
            part: [n for own in self.fields.values() for n in own[part]] for part in _OWN_PARTS
        }
        found["flag"] += found.pop("detection") + self.loose_flags
        return {part: list(dict.fromkeys(names)) for part, names in found.items()}

    def unwanted(self, chosen: Collection[str]) -> list[str]:
        """The other fields, with the columns that describe only them."""

        def columns(field: str) -> list[str]:
            own = self.fields[field]
            return [field, *(name for part in _OWN_PARTS for name in own[part])]

        others = [field for field in self.fields if field not in chosen]
        needed = {name for field in chosen for name in columns(field)}
        unwanted = [name for field in others for name in columns(field) if name not in needed]
        return unwanted + sorted(companions(self.named, others) - needed)


def wide_table(table: Table, parts: Parts, coordinates: Coordinates, layout: Layout) -> Wide:
    given = {name for part in _OWN_PARTS if part in layout.parts for name in parts[part]}
    usual = {part: _usual(table, parts, part, layout) for part in _OWN_PARTS}
    named = {name for name in companions(table.names) if not _is_measured(table, name)}
    describing = named | {name for names in usual.values() for name in names}
    taken = {coordinates.x, coordinates.y, *describing}
    taken |= {name for part in parts if part not in ("result", "flag") for name in parts[part]}
    names = [
        name
        for name in table.names
        if name not in taken and table.is_own(name) and _holds_results(table, name)
    ]
    fields: dict[str, Parts] = {
        name: {part: [] for part in PARTS} | {"result": [name]} for name in names
    }
    in_order = [name for name in table.names if name in named]
    for part in _OWN_PARTS:
        if part in USUAL and layout.parts.get(part) != []:
            for field, own in fields.items():
                checkpoint()
                own[part] = companions_of(in_order, field, part)
        free = [field for field, own in fields.items() if not own[part]]
        columns = [name for name in usual[part] if name in given or name not in named]
        for field, found in _shared_out(table, part, columns, free, describing).items():
            fields[field][part] = found
    for field, own in fields.items():
        is_sure = field in parts["result"] or bool(named.intersection(own["unit"]))
        own["unit"] = [n for n in own["unit"] if n in given or _holds_units(table.text(n), is_sure)]
    used = {name for own in fields.values() for part in _OWN_PARTS for name in own[part]}
    flags = usual["flag"] + usual["detection"]
    if layout.parts.get("flag") != []:
        flags += matching(table.names, ".*(qualifiers?|qual|flag|q)")
    loose = [name for name in dict.fromkeys(flags) if name not in used and name not in fields]
    return Wide(fields, loose, in_order)


def _usual(table: Table, parts: Parts, part: str, layout: Layout) -> list[str]:
    """The columns of a part that do not say whose they are, such as Q, Q_2 and RL."""
    if part in layout.parts:
        return parts[part]
    found = [
        name
        for name in table.names
        if name in parts[part]
        or matching([re.sub(r"[_.]\d+$", "", name)], *USUAL.get(part, ()))
        or (part == "flag" and holds_signs(table, name))
    ]
    return [name for name in found if part != "flag" or _may_be_flag(table, name)]


def _may_be_flag(table: Table, name: str) -> bool:
    """Nd is also neodymium, and Q a flow."""
    cells = table.first_cells(name)
    if not (cells.present.any() and holds_values(cells)):
        return True
    return {0, 1, PROUCL_MISSING}.issuperset(table.typed(name).numbers.tolist())


def _is_measured(table: Table, name: str) -> bool:
    return name[:2].lower() == "d_" and not _may_be_flag(table, name)


def _holds_results(table: Table, name: str) -> bool:
    checkpoint()
    if name != "Y" and is_descriptive(name) and not matching([name], *USUAL["flag"]):
        return False
    if table.holds_values(name):
        return True
    cells = table.written(name)
    tested = cells.map(lambda cell: "" if _NOT_TESTED.fullmatch(str(cell)) else cell)
    return bool(tested.present.any()) and holds_values(tested)


def _holds_units(column: Column, is_of_result: bool) -> bool:
    """Not geological or exposure units, whose codes may pass for simple units."""
    units = [read_unit(text) for text in column.texts[1:]]
    return any(unit and "/" in unit.quantity for unit in units) or (is_of_result and all(units))


def _shared_out(
    table: Table,
    part: str,
    columns: list[str],
    fields: list[str],
    describing: set[str],
) -> dict[str, list[str]]:
    """The columns of one part, among the fields that have none named after them."""
    if part == "unit" and len(columns) == 1:
        stated = table.headings.get("unit", {})
        bare = [name for name in fields if not (unit_in_name(name)[1] or name in stated)]
        return {name: columns for name in bare if takes_shared(name)}
    if len(fields) == 1:
        return {fields[0]: columns}
    if len(columns) < 2:
        return {}
    # Each stands on the same side of its result, past any others that describe that result.
    sides = []
    for names in (table.names, table.names[::-1]):
        owners, owner = {}, ""
        for name in names:
            owner = owner if name in describing else name
            if name in columns:
                owners[name] = owner
        if set(owners.values()) <= set(fields):
            sides.append({f: [n for n in columns if owners[n] == f] for f in set(owners.values())})
    # Units and limits follow their result, where a sign such as < may stand before it.
    return sides[0] if len(sides) == 1 or (sides and part in IN_A_UNIT) else {}
