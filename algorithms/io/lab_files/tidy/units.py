"""Brings each analyte to one unit, or splits it where no factor does that."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from .....core import InputError
from .....core.runtime.monitor import note, warn
from .....core.units import conversion, scaled, unit_in_name
from ....wording import counted, quoted
from ...field_units import takes_shared
from ...samples.lab_values import Kind
from ..tables.column import Cell, Column, combined
from ..tables.numbers import reading_of, with_value
from .results import Results
from .spellings import plain

#: The columns that go out of date when results are converted.
IN_A_UNIT = ("unit", "limit", "limit_unit")
_MOST_UNITS = 20


def units_asked(
    asked: Mapping[str, str], analytes: list[Results], apart: Collection[str]
) -> list[str]:
    """The unit that UNITS gives each analyte by its name, or else an empty text."""
    units = {plain(name, apart): unit for name, unit in asked.items()}
    names = [[plain(name, apart) for name in _names(each)] for each in analytes]
    known = {"*"}.union(*names)
    if unknown := [name for name in units if name not in known]:
        raise InputError(
            f"UNITS names '{unknown[0]}', which is not among the analytes "
            f"{quoted((each.field for each in analytes), 30)}. Correct it."
        )
    return [next((units[name] for name in own if name in units), "") for own in names]


def _names(found: Results) -> list[str]:
    return [found.field, found.analyte.name, unit_in_name(found.field)[0]]


def in_one_unit(found: Results, wanted: str, general: str) -> tuple[list[Results], bool]:
    """One field or more, and whether any value was converted or moved. `general` is UNITS' `*`."""
    count = len(found.rows)
    units = Column.filled(found.analyte.unit, count) if found.units is None else found.units
    if found.units is None and not (wanted or general):
        return [found], False
    units = units.otherwise(Column.filled(unit_in_name(found.field)[1], count))
    kinds = found.cells.array(_kind, int)
    families = _families(units, kinds)
    if not families or not units.present[kinds > 0].any():
        stated = families[0][0] if families else ""
        unit = wanted or (
            _target(stated, general) if stated else general * takes_shared(found.field)
        )
        return [replace(found, analyte=found.analyte._replace(unit=unit), units=None)], False
    unstated = ~units.present & (kinds > 0)
    targets = [_target(family[0], wanted or general) for family in families]
    if unstated.any() and (wanted or general) and (wanted or general) in targets:
        unit = wanted or general
        units = units.otherwise(Column.filled(unit, count), unstated)
        families[targets.index(unit)].append(unit)
        warn(
            f"'{found.field}' has {counted(int(unstated.sum()), 'result')} with no unit, taken to "
            f"be in {unit}, as UNITS says."
        )
    elif unstated.any():
        if all(conversion(unit, families[0][0]) == 1 for each in families for unit in each):
            warn(
                f"'{found.field}' has {counted(int(unstated.sum()), 'result')} with no unit, "
                f"taken to be in {families[0][0]}, like the rest."
            )
        else:
            families.append([""])
            targets.append("")
    # Whatever has no number belongs with most of the others.
    homes = units.array(lambda unit: next((n for n, f in enumerate(families) if unit in f), 0), int)
    homes[(kinds == 0) & ~units.present] = 0
    if wanted and wanted not in targets:
        raise InputError(
            f"'{found.field}' is in {quoted(f[0] for f in families)}, which cannot be converted "
            f"to '{wanted}'. Change UNITS."
        )
    fields, is_changed = [], len(families) > 1
    for home, unit in enumerate(targets):
        places = np.flatnonzero(homes == home)
        part, factors = found.only(places), units.take(places).map(partial(_factor, target=unit))
        cells, field = part.cells, part.field
        if converted := int(np.sum((factors.floats() != 1) & cells.present)):
            cells, is_changed = combined(_converted, cells, factors), True
            note(f"Converted {counted(converted, 'result')} of '{field}' to {unit}.")
        bare, named_unit = unit_in_name(field)
        if len(families) > 1 or (converted and named_unit):
            field = f"{bare} ({unit or 'no unit'})"
        fields.append(
            Results(field, part.analyte._replace(unit=unit), part.rows, cells, None, part.column)
        )
    return fields, is_changed


def warn_of_splits(names: list[str], fields: list[list[Results]]) -> None:
    """Once for all analytes, as a file of soil and water has dozens."""
    split = [(name, parts) for name, parts in zip(names, fields) if len(parts) > 1]
    if split:
        (name, parts), others = split[0], [name for name, _ in split[1:]]
        also = f" Likewise {counted(len(others), 'other')}: {quoted(others)}." * bool(others)
        warn(
            f"'{name}' is given in units that cannot be converted, so it is split into "
            f"{', '.join(repr(each.field) for each in parts[:8])}.{also}"
        )


def _kind(cell: Cell) -> int:
    """2 for a measurement, 1 for a limit, and 0 where there is no number."""
    kind, value = reading_of(cell)
    return 0 if math.isnan(value) else 2 if kind is Kind.NUMBER else 1


def _families(units: Column, kinds: np.ndarray) -> list[list[str]]:
    """Units that convert into each other, led by the one that most measurements are in."""
    size = len(units.texts)
    measured, valued = (
        np.bincount(units.codes[kinds >= least], minlength=size) for least in (2, 1)
    )
    families: list[list[str]] = []
    for code in np.lexsort((-valued, -measured)).tolist():
        if code and (valued[code] or not valued.any()):
            unit = units.texts[code]
            fitting = (each for each in families if all(conversion(unit, other) for other in each))
            family = next(fitting, None)
            if family is None and len(families) == _MOST_UNITS:
                raise InputError(
                    f"One analyte has over {_MOST_UNITS} units, such as {quoted(units.texts[1:])}. "
                    "Name the column of units in COLUMNS, as in 'unit=My column'."
                )
            if family is None:
                families.append(family := [])
            family.append(unit)
    return families[:1] if not valued.any() else families


def _factor(unit: Cell, target: str) -> float:
    return conversion(str(unit), target) or 1.0


def _target(unit: str, wanted: str) -> str:
    return wanted if wanted and conversion(unit, wanted) else unit


def _converted(cell: Cell, factor: Cell) -> Cell:
    if isinstance(factor, str) or factor == 1:
        return cell
    if isinstance(cell, float):
        return scaled(cell, factor)
    number = cell.removesuffix(" R")
    value = reading_of(number).value
    return cell if math.isnan(value) else with_value(cell, scaled(value, factor))
