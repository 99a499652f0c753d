"""Which columns place a table's rows, and their values as numbers."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from .....core import InputError
from .....core.runtime.monitor import warn
from ....wording import quoted
from ...samples.column_names import IN_DEGREES, bare, matching
from ..choices import Layout
from ..formats.parts import coordinate_pairs
from ..tables.column import Cell
from ..tables.table import Table

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW]?) ?(?P<sign>[+-]?){_PART}"
    rf"(?: ?[°º˚DO:\- ] ?(?:{_PART}(?: ?['′’´M:\- ] ?(?:{_PART} ?(?:[\"″”]|''|′′|’’)?)?)?)?)?"
    r" ?(?P<after>[NSEW]?)"
)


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
    twins = [f"{name}_2" for name in names if f"{name}_2" in table.names]
    return list(dict.fromkeys((decimal or names) + twins))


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
    sides, has_angles = [], False
    for name, letters in ((x, "EW"), (y, "NS")):
        column = table.typed(name, as_values=True)
        values = column.floats()
        if column.has_text:
            angles = column.array(partial(_angle, name=name, letters=letters), float)
            has_angles = has_angles or bool(np.isfinite(angles).any())
            values = np.where(np.isnan(values), angles, values)
        sides.append(_completed(values, table, name, letters[1]))
    in_degrees = has_angles or bool(matching([x], IN_DEGREES))
    return Coordinates(x, y, np.column_stack(sides), in_degrees)


def _angle(cell: Cell, name: str, letters: str) -> float:
    if not isinstance(cell, str):
        return math.nan
    # After d and m, an s is seconds and not south.
    text = re.sub(r"(?<=\d)(m ?[\d.,]+)s", r'\1"', " ".join(cell[:60].split()))
    found = _ANGLE.fullmatch(text.replace("\u2212", "-").upper())
    if not found or (found["before"] and found["after"]):
        return math.nan
    texts = [part for part in found.groups()[2:5] if part]
    parts = [float(part.replace(",", ".")) for part in texts]
    if any(part > 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        return math.nan
    side = found["before"] or found["after"]
    if side not in letters:
        raise InputError(
            f"'{name}' holds '{cell}', which belongs to the other coordinate. Check that X_FIELD "
            "is the longitude and Y_FIELD the latitude."
        )
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if found["sign"] == "-" or side == letters[1] else size


def _completed(values: np.ndarray, table: Table, name: str, negative: str) -> np.ndarray:
    """With any columns of minutes, seconds and hemisphere, or a header that says west or south."""
    stem = re.match("lat(itude)?|longitude|long?", bare(name))
    if not stem:
        return values
    for size, ending in ((60, "min(utes)?"), (3600, "sec(onds)?")):
        for other in matching(table.names, stem[0] + ending)[:1]:
            values = (
                values
                + np.copysign(np.nan_to_num(table.typed(other, True).floats()), values) / size
            )
    for other in matching(table.names, stem[0] + "(hem(isphere)?|dir(ection)?|ns|ew)")[:1]:
        is_negative = table.text(other).array(lambda text: str(text)[:1].upper() == negative)
        values = np.where(is_negative, -np.abs(values), values)
    word = {"W": "west", "S": "south"}[negative]
    if re.search(rf"(?i)[\W_]({negative}|{word})\W*$", name) and not (values < 0).any():
        warn(f"By its name, '{name}' counts degrees {word}, so its values are made negative.")
        return -values
    return values
