"""What makes two analytes the same: a name, a fraction, an element or a CAS number."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from ....core.units import unit_in_name
from ...io.lab_files.tidy.spellings import telling_case

_FRACTIONS = {
    "total": r"total[\W_]*recoverable|total|tot|unfiltered",
    "dissolved": r"dissolved|diss|filtered",
}
_ANY_FRACTION = "|".join(_FRACTIONS.values())
_FRACTION_LAST = re.compile(rf"(?P<name>.+?)[\s_,(\[-]+(?P<fraction>{_ANY_FRACTION})[.)\]\s]*")
_FRACTION_FIRST = re.compile(rf"(?P<fraction>{_ANY_FRACTION})[\s_,.-]+(?P<name>.+)")
# Elements that laboratories report as such. Others, such as N, O and Y, mostly mean other things.
_ELEMENTS = """
ag silver, al aluminium aluminum, as arsenic, au gold, b boron, ba barium, be beryllium, bi bismuth,
ca calcium, cd cadmium, ce cerium, co cobalt, cr chromium, cs caesium cesium, cu copper, fe iron,
hg mercury, k potassium, la lanthanum, li lithium, mg magnesium, mn manganese, mo molybdenum,
na sodium, ni nickel, p phosphorus, pb lead, pd palladium, pt platinum, rb rubidium,
s sulphur sulfur, sb antimony, se selenium, si silicon, sn tin, sr strontium, te tellurium,
th thorium, ti titanium, tl thallium, u uranium, v vanadium, w tungsten, zn zinc, zr zirconium
"""
_SYMBOLS = {name: each.split()[0] for each in _ELEMENTS.split(",") for name in each.split()}


class Identity(NamedTuple):
    #: The name, without its case, spacing, unit and fraction.
    key: str
    fraction: str
    cas: str
    #: A second such word, which belongs to the name: the total of 'Xylenes, total (dissolved)'.
    epithet: str
    #: A symbol whose case matters, as it is written: Co or CO.
    cased: str

    @property
    def substance(self) -> str:
        """The same for an element's symbol and its names."""
        return _SYMBOLS.get(self.key, self.key)


def identify(name: str, fraction: str = "", cas: str = "") -> Identity:
    cased = telling_case(name[:300])
    name, words = _folded(name), [_fraction(_folded(fraction))]
    for pattern in (_FRACTION_LAST, _FRACTION_LAST, _FRACTION_FIRST):
        if found := pattern.fullmatch(name):
            name = found["name"]
            words.append(_fraction(found["fraction"]))
    fraction, epithet, *_ = [*dict.fromkeys(filter(None, words)), "", ""]
    name = unit_in_name(name)[0]
    # Punctuation goes, except between digits: 1,2-D is not 12-D, and >C10 is not C10.
    key = re.sub(r"[^\w<>+|]|_", "", re.sub(r"(?<=\d)[\W_]+(?=\d)", "|", name))
    return Identity(key, fraction, cas_number(cas) or cas_number(name), epithet, cased)


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:300]).casefold().split())


def _fraction(text: str) -> str:
    for fraction, pattern in _FRACTIONS.items():
        if re.fullmatch(f"{pattern}|{fraction[0]}", text):
            return fraction
    return "" if text in ("n", "na", "n/a", "-") else text


def cas_number(text: str) -> str:
    """As 7439-92-1; empty if it is none. Without hyphens, its check digit must be right."""
    text = re.sub(r"[\u2010-\u2015\u2212]", "-", "".join(text.split()))
    found = re.fullmatch(r"0*([1-9][0-9]{1,6})([-_]?)([0-9]{2})\2([0-9])", text)
    if not found:
        return ""
    first, hyphen, second, check = found.groups()
    weighted = sum(place * int(digit) for place, digit in enumerate((first + second)[::-1], 1))
    return f"{first}-{second}-{check}" if hyphen or weighted % 10 == int(check) else ""


def is_spoilt_cas(text: str) -> bool:
    """Whether it looks like a date, or a date's serial number, where a CAS number should be."""
    dated = r"\d{1,4}[-/.](\d\d?|[A-Za-z]{3})[-/.]\d{1,4}([ T].*)?|\d{5,}"
    return not cas_number(text) and bool(re.fullmatch(dated, text.strip()))
