"""One unit for a field whose rows each state their own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ....core import InputError
from ....core.runtime.monitor import warn
from ....core.units import conversion
from ...framework.compatibility import is_null
from ...wording import counted, quoted
from ..field_units import Analyte
from ..layers.analytes import different_units

# A column with more texts than this holds something else, and is refused below.
_MOST_COMPARED = 50


def in_one_unit(
    field: str, cells: Sequence[object], analytes: Sequence[Analyte], wanted: str = ""
) -> tuple[str, np.ndarray | None]:
    """The unit, and each row's factor if any differs from 1.

    The unit is the commonest, unless one is `wanted`. One analyte may stand for all the rows.
    """
    is_each = len(analytes) != 1
    told = [
        analyte
        for analyte, cell in zip(analytes, cells)
        if not is_each or (cell.strip() if isinstance(cell, str) else not is_null(cell))
    ]
    counts = Counter(each.unit for each in told) if is_each else {analytes[0].unit: len(cells)}
    blank = counts.pop("", 0)
    if not counts:
        return wanted, None
    # Ties go by the alphabet, so that the order of the rows decides nothing.
    ranked = sorted(counts, key=lambda unit: (-counts[unit], unit))
    units = different_units(ranked[:_MOST_COMPARED])
    unit = wanted or max(
        units, key=lambda own: sum(n for other, n in counts.items() if conversion(other, own) == 1)
    )
    factors = {own: conversion(own, unit) for own in counts}
    found = ", ".join(f"'{own[:30]}' in {counted(counts[own], 'row')}" for own in ranked[:8])
    if wanted and None in factors.values():
        raise InputError(
            f"The other layer's '{field}' has the unit {found}, which cannot be converted to the "
            f"samples' {wanted}. Choose a field of the same kind, or correct the units."
        )
    if None in factors.values() or (blank and len(units) > 1):
        unknown = f", and none in {counted(blank, 'row')}" * bool(blank)
        raise InputError(
            f"The rows of '{field}' are in units that cannot be brought to one: {found}{unknown}. "
            "Select or filter the rows of one analyte and matrix, or correct the units. "
            "'Import samples' gives each its own field."
        )
    if blank:
        warn(f"No unit is given for {counted(blank, 'row')} of '{field}', so {units[0]} is taken.")
        factors[""] = factors[units[0]]
    if len(numbers := {each.cas for each in told} - {""}) > 1:
        warn(
            f"The rows of '{field}' have {len(numbers):,} CAS numbers ({quoted(sorted(numbers), 4)}"
            "), so several analytes are pooled. Select or filter the rows of one."
        )
    others = [own for own in counts if factors[own] != 1]
    if not others:
        return unit, None
    warn(
        f"Converted {counted(sum(counts[own] for own in others), 'row')} of '{field}' from "
        f"{' and '.join(others)} to {unit}. The results are in {unit}, and so must be any action "
        "level or model that you give."
    )
    each_row = np.array([factors.get(each.unit, 1.0) for each in analytes])
    return unit, np.broadcast_to(each_row, len(cells))
