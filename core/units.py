"""Units of measurement as laboratories spell them, and the factors between them."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


class Unit(NamedTuple):
    #: What is measured, such as mass/volume.
    quantity: str
    #: In grams, litres, metres, moles or becquerels.
    size: float
    #: The substance that the amount is expressed as: the n of "mg/L as N".
    species: str = ""
    #: Dry or wet weight, where that is said.
    basis: str = ""


_PREFIXES = {"": 1.0, "k": 1e3, "d": 0.1, "c": 0.01, "m": 1e-3, "u": 1e-6, "mc": 1e-6}
_PREFIXES |= {"n": 1e-9, "p": 1e-12, "f": 1e-15}
_BASES = {"g": ("mass", 1.0), "l": ("volume", 1.0), "m": ("length", 1.0)}
_BASES |= {"mol": ("amount", 1.0), "eq": ("charge", 1.0), "bq": ("activity", 1.0)}
_BASES |= {"ci": ("activity", 3.7e10), "s": ("conductance", 1.0), "mho": ("conductance", 1.0)}
_BASES |= {"v": ("potential", 1.0)}
_PARTS = {
    prefix + symbol: (quantity, scale * size)
    for prefix, scale in _PREFIXES.items()
    for symbol, (quantity, size) in _BASES.items()
}
_PARTS |= {"t": ("mass", 1e6), "100g": ("mass", 100.0), "100ml": ("volume", 0.1)}
# Kept apart from litres: a cubic metre is of air, and its limits are not those of water.
_PARTS |= {"m3": ("air", 1.0), "dm3": ("volume", 1.0), "m2": ("area", 1.0), "cm2": ("area", 1e-4)}
_PARTS |= {"ft": ("length", 0.3048), "in": ("length", 0.0254), "ft2": ("area", 0.3048**2)}
_PARTS |= {"cfu": ("colonies", 1.0), "mpn": ("probable number", 1.0)}
# Parts per million are by mass. Taking them as mg/L would assume the sample to be water.
# ppt is left out, as it stands for both thousand and trillion.
_WHOLES = {"%": 1e-2, "wt%": 1e-2, "%w/w": 1e-2, "ppm": 1e-6, "ppb": 1e-9}
_BY_VOLUME = {"ppmv": 1e-6, "ppbv": 1e-9, "pptv": 1e-12, "%v/v": 1e-2}
_UNCONVERTED = r"ph(units?)?|s\.?u\.?|std\.?units|[nf]tu|fnu|(deg|°)[cf]|ppt|psu|none|unitless"
_SPELLINGS = (
    (r"micro", "u"),
    (r"milli", "m"),
    (r"nano", "n"),
    (r"kilo", "k"),
    (r"centi", "c"),
    (r"gram(me)?s?", "g"),
    (r"lit(er|re)s?", "l"),
    (r"met(er|re)s?", "m"),
    (r"feet|foot", "ft"),
    (r"inch(es)?", "in"),
    (r"per ?cent|pct", "%"),
    (r"mhos", "mho"),
    (r" per |_", "/"),
    (r"[ .·*]+([a-z]+)\^?-1\b", r"/\1"),
    (r"\^", ""),
)
_BASIS = re.compile(
    r"[ ,(_-]*(?:\b|(?<=_))(?:(dry|dw|dm|ds|ts|tm|ms)|(wet|ww|fw))\b[ _-]*(weight|wt|basis)?\.?\)?$"
)
_SPECIES = re.compile(r"(?<=\S) +\(?(?:as +)?([a-z][a-z0-9-]*)\)?$|(?<=/l)as([a-z0-9]+)$")


def spelling(text: str) -> str:
    """The same for all spellings that differ only in case, spaces and the sign for micro."""
    return _folded(text).replace(" ", "")


def _folded(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).casefold()
    return " ".join(plain.replace("\u03bc", "u").replace("\u2212", "-").split())


@lru_cache(maxsize=1024)
def read_unit(text: str) -> Unit | None:
    """None for a text that is no known unit."""
    plain, basis = _folded(text[:60]), ""
    if found := _BASIS.search(plain):
        plain, basis = plain[: found.start()], "dry" if found[1] else "wet"
    for pattern, short in _SPELLINGS:
        plain = re.sub(pattern, short, plain)
    if unit := _simple(plain.replace(" ", "")):
        return unit._replace(basis=basis)
    found = _SPECIES.search(plain)
    if found and (unit := _simple(plain[: found.start()].replace(" ", ""))):
        is_plain_length = unit.quantity == "length" and found[1] in ("bgs", "bgl")
        return unit._replace(species="" if is_plain_length else found[1] or found[2], basis=basis)
    return None


def _simple(plain: str) -> Unit | None:
    if plain in _WHOLES:
        return Unit("mass/mass", _WHOLES[plain])
    if plain in _BY_VOLUME:
        return Unit("volume/volume", _BY_VOLUME[plain])
    if re.fullmatch(_UNCONVERTED, plain):
        return Unit(plain, 1.0)
    above, slash, below = plain.partition("/")
    if above not in _PARTS or (slash and below not in _PARTS):
        return None
    quantity, size = _PARTS[above]
    if not slash:
        return Unit(quantity, size)
    return Unit(f"{quantity}/{_PARTS[below][0]}", size / _PARTS[below][1])


def conversion(source: str, target: str) -> float | None:
    """What a value in `source` is multiplied by to be in `target`; None if nothing does that.

    >>> conversion("µg/L", "mg/l"), conversion("ppm", "ug/kg"), conversion("mg/kg", "mg/L")
    (0.001, 1000.0, None)
    """
    if spelling(source) == spelling(target):
        return 1.0
    first, second = read_unit(source), read_unit(target)
    if not (first and second) or {first.basis, second.basis} == {"dry", "wet"}:
        return None
    if (first.quantity, first.species) != (second.quantity, second.species):
        return None
    return scaled(first.size, 1 / second.size)


def scaled(value: float, factor: float) -> float:
    """The product without its rounding error, so that 0.0057 mg/L equals a limit of 5.7 µg/L."""
    return value if factor == 1 else float(f"{value * factor:.13g}")


def unit_in_name(name: str) -> tuple[str, str]:
    """A column's name without its unit, and that unit: `Lead (mg/kg)`, `Zn_mg_kg`, `Cu ppm`."""
    name = name.strip()
    bracketed = re.fullmatch(r"(.*\S) *[(\[]([^()\[\]]+)[)\]]", name, re.DOTALL)
    if bracketed and read_unit(bracketed[2]) and bracketed[2] not in ("V", "S", "T", "t", "L"):
        return bracketed[1].rstrip(" ,_"), bracketed[2].strip()
    for gap in re.finditer(r"(?<=[^\s_,.])[\s_,.]+(?:in )?", name[:200]):
        tail = name[gap.end() :]
        # Field names often cannot hold a slash.
        tail = re.sub(r"(?i)^([munpµμ]g)[_.]?(kg|g|l|m3)(?![a-z])", r"\1/\2", tail)
        unit = read_unit(tail)
        # Alone, a short ending such as the m of Lead_M may mean anything.
        if unit and "/" in unit.quantity:
            return name[: gap.start()], tail.replace("_", " " if "/" in tail else "/")
    return name, ""
