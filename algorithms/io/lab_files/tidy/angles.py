"""Longitudes and latitudes in degrees, minutes and seconds."""

from __future__ import annotations

import math
import re

import numpy as np

from .....core import InputError
from .....core.runtime.monitor import warn
from ...samples.column_names import bare, matching
from ..tables.column import Cell
from ..tables.table import Table

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
# A last O is no degree sign: it is east in German, and west in French and Spanish.
_ANGLE = re.compile(
    rf"(?P<before>[NSEW]?) ?(?P<sign>[+-]?){_PART}"
    rf"(?: ?(?:[°º˚D:\- ]|O(?= ?\d)) ?"
    rf"(?:{_PART}(?: ?['′’´M:\- ] ?(?:{_PART} ?(?:[\"″”]|''|′′|’’)?)?)?)?)?"
    r" ?(?P<after>[NSEW]?)"
)
_SPELLINGS = (
    # After d and m, an s is seconds and not south.
    (r"(?<=\d)(m ?[\d.,]+)s", r'\1"'),
    (r"(?i)deg(rees?)?\.?", "°"),
    (r"(?i)min(utes?)?\.?", "'"),
    (r"(?i)sec(onds?)?\.?", '"'),
    (r"(?i)(n)orth|(s)outh|(e)ast|(w)est", r"\1\2\3\4"),
    (r"(?<![\d.])(\d{1,3})\.(\d\d)\.(\d\d)(?!\d)", r"\1 \2 \3"),
    ("\u2212", "-"),
)


def angle_of(cell: Cell, name: str, letters: str) -> float:
    """`letters` are EW or NS."""
    if not isinstance(cell, str):
        return math.nan
    text = " ".join(cell[:60].split())
    for pattern, plain in _SPELLINGS:
        text = re.sub(pattern, plain, text)
    # Packed, as in 0053036E. With fewer digits it could be degrees and minutes.
    degrees = r"[01]\d\d" if letters == "EW" else r"\d\d"
    text = re.sub(rf"^({degrees})(\d\d)(\d\d(?:\.\d+)?) ?([{letters}])$", r"\1 \2 \3\4", text)
    found = _ANGLE.fullmatch(text.upper())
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


def completed(values: np.ndarray, table: Table, name: str, letters: str) -> np.ndarray:
    """With any columns of minutes, seconds and hemisphere, or a header that says west or south."""
    stem = re.match("lat(itude)?|longitude|long?", bare(name))
    if not stem:
        return values
    # Beside decimal degrees, or beside lon_max, lon_min is a minimum.
    if not ((values % 1 > 0).any() or matching(table.names, stem[0] + "max(imum)?")):
        for size, ending in ((60, "m(in(utes)?)?"), (3600, "s(ec(onds)?)?")):
            for other in [n for n in matching(table.names, stem[0] + ending) if n != name][:1]:
                part = np.nan_to_num(table.typed(other, True).floats())
                values = values + np.copysign(part, values) / size
    negative, both = letters[1], f"{letters}|{letters[::-1]}".lower()
    sides = matching(table.names, f"{stem[0]}(hem(isphere)?|dir(ection)?|{both})", both)
    for other in [each for each in sides if each != name][:1]:
        is_negative = table.text(other).array(lambda text: str(text)[:1].upper() == negative)
        values = np.where(is_negative, -np.abs(values), values)
    word, opposite = {"W": ("west", "e|east"), "S": ("south", "n|north")}[negative]
    words = re.findall("[a-z]+", name.lower())
    is_named = words[-1] in (negative.lower(), word) and not matching(words, opposite)
    if is_named and not (values < 0).any():
        warn(f"By its name, '{name}' counts degrees {word}, so its values are made negative.")
        return -values
    return values
