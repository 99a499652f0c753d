"""Which columns place a table's rows, and their values as numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from .....core import InputError
from .....core.runtime.monitor import warn
from ....wording import quoted
from ...samples.column_names import IN_DEGREES, bare, matching, named
from ..choices import Layout
from ..formats.parts import coordinate_pairs
from ..tables.table import Table
from .angles import angle_of, completed


@dataclass(frozen=True, eq=False)
class Coordinates:
    x: str
    y: str
    #: NaN where a row has none.
    points: np.ndarray
    in_degrees: bool

    @property
    def is_placed(self) -> np.ndarray:
        return np.isfinite(self.points).all(axis=1)


def read_coordinates(table: Table, layout: Layout, wants_degrees: bool | None) -> Coordinates:
    """`wants_degrees` is what the CRS says, if one is given."""
    candidates: list[Coordinates] = []
    for xs, ys in coordinate_pairs(table.names, layout):
        xs, ys = _narrowed(xs, table), _narrowed(ys, table)
        if len(xs + ys) == 2:
            candidates.append(_read(table, xs[0], ys[0]))
        elif not candidates:
            raise InputError(
                f"Several columns could be the coordinates: {quoted(xs + ys)}. Give each its own "
                "name, and choose by X_FIELD and Y_FIELD."
            )
    placed = [each for each in candidates if each.is_placed.any()]
    if not placed:
        raise InputError(
            f"No row has numbers in both '{candidates[0].x}' and '{candidates[0].y}'. Write "
            "coordinates as decimal numbers or as degrees, minutes and seconds, choose other "
            "columns, or give a file of LOCATIONS."
        )
    first, *rest = placed
    if not (layout.x or layout.y) and len(bare(first.x)) == 1:
        first = _unless_mistaken(first, rest, table)
    # EQuIS may repeat the degrees as X_COORD and Y_COORD.
    copies = (each for each in rest if np.allclose(each.points, first.points, equal_nan=True))
    first = next((each for each in copies if each.in_degrees), first)
    if wants_degrees and not _fit_degrees(first):
        return next((each for each in rest if each.in_degrees), first)
    fuller = max(placed, key=lambda each: each.is_placed.sum())
    if fuller.is_placed.sum() > first.is_placed.sum():
        warn(
            f"'{fuller.x}' and '{fuller.y}' place more rows than '{first.x}' and '{first.y}', "
            "which are used. X_FIELD and Y_FIELD choose the pair."
        )
    return first


def _narrowed(names: list[str], table: Table) -> list[str]:
    """A repeated name counts twice. The USGS's lat_va is packed, beside dec_lat_va."""
    decimal = [name for name in names if bare(name).startswith("dec")]
    names = decimal or [_degrees_of(name, table) for name in names]
    twins = [twin for name in names for twin in named(table.names, f"{name}_2")]
    # R reads its own row numbers back as X, beside the real x.
    own = [name for name in names if name in table.names and not (twins and _is_r(name, table))]
    return list(dict.fromkeys(own + twins))


def _degrees_of(name: str, table: Table) -> str:
    """Beside lon_d, lon_m is in minutes and not in metres."""
    stem = re.fullmatch("(lat|latitude|longitude|long?)m", bare(name))
    return next(iter(matching(table.names, f"{stem[1]}d(eg)?")), name) if stem else name


def _is_r(name: str, table: Table) -> bool:
    counted = np.arange(1, len(table) + 1)
    return name == "X" and np.array_equal(table.typed(name, as_values=True).floats(), counted)


def _fit_degrees(found: Coordinates) -> bool:
    return bool((np.abs(found.points[found.is_placed]) <= (360, 90)).all())


def _unless_mistaken(first: Coordinates, others: list[Coordinates], table: Table) -> Coordinates:
    """R calls its row numbers X, and Y is also yttrium."""
    x = first.points[:, 0]
    are_apart = abs(table.names.index(first.x) - table.names.index(first.y)) > 1
    counts_rows = len(x) > 1 and bool((np.diff(x) > 0).all() and (x % 1 == 0).all())
    for other in others:
        if (counts_rows and are_apart) or _disagree(first, other):
            warn(
                f"'{first.x}' and '{first.y}' do not look like coordinates, so '{other.x}' and "
                f"'{other.y}' place the samples. X_FIELD and Y_FIELD choose the pair."
            )
            return other
    if are_apart and len(x) > 3 and np.array_equal(x, np.arange(1, len(x) + 1)):
        raise InputError(
            f"'{first.x}' numbers the rows, so it may be no coordinate. Name the coordinates in "
            "X_FIELD and Y_FIELD."
        )
    return first


def _disagree(first: Coordinates, other: Coordinates) -> bool:
    """Two systems of coordinates for one site are close to an affine map of each other."""
    both = first.is_placed & other.is_placed
    if both.sum() < 5 or 2 * both.sum() < first.is_placed.sum():
        return False
    source, target = (each.points[both] - each.points[both].mean(axis=0) for each in (other, first))
    if not (np.abs(source).max() < 1e100 and np.abs(target).max() < 1e100):
        return False
    left = target - source @ np.linalg.lstsq(source, target, rcond=None)[0]
    return bool(((left**2).sum(axis=0) > 0.2 * (target**2).sum(axis=0)).any())


def _read(table: Table, x: str, y: str) -> Coordinates:
    sides, in_degrees = [], bool(matching([x], IN_DEGREES))
    for name, letters in ((x, "EW"), (y, "NS")):
        column = table.typed(name, as_values=True)
        values = column.floats()
        if column.has_text:
            angles = column.array(partial(angle_of, name=name, letters=letters), float)
            # Among the numbers of a grid, a stray 12-5 is no angle.
            if in_degrees or np.isfinite(angles).sum() > np.isfinite(values).sum():
                values, in_degrees = np.where(np.isnan(values), angles, values), True
        sides.append(completed(values, table, name, letters))
    return Coordinates(x, y, np.column_stack(sides), in_degrees)
