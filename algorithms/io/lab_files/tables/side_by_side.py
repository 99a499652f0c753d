"""Tables that stand beside each other under one header row."""

from __future__ import annotations

from ..choices import Layout
from ..formats.parts import coordinate_pairs, naming_columns
from .table import Table


def side_by_side(table: Table, layout: Layout) -> list[Table]:
    """Two tables that each name the places, where the names differ from row to row."""
    names = table.names
    for key in naming_columns(names):
        if f"{key}_2" not in names:
            continue
        first, second = table.written(key), table.written(f"{key}_2")
        start = names.index(f"{key}_2")
        places = list(table.places.values())
        gaps = [n for n in range(names.index(key) + 1, start + 1) if places[n] > places[n - 1] + 1]
        start = gaps[-1] if gaps else start
        left, right = names[:start], names[start:]
        renamed = [
            name[:-2] if name.endswith("_2") and name[:-2] in left else name for name in right
        ]
        is_placed = [bool(coordinate_pairs(side, layout)) for side in (left, renamed)]
        if sum(is_placed) == 1 and first.cells() != second.cells():
            return [table.part(left, left), table.part(right, renamed)]
    return [table]
