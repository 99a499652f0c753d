"""Values as laboratories write them: either decimal mark, `<0.5`, `ND`."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from .qualifiers import Meaning, meaning_of


class Kind(Enum):
    NUMBER = "number"
    NON_DETECT = "non-detect"
    ABOVE_RANGE = "above range"
    AMBIGUOUS = "ambiguous"
    UNREADABLE = "unreadable"


class Reading(NamedTuple):
    kind: Kind
    #: The number, or the limit that it lies beyond; NaN if there is none.
    value: float = math.nan


_WORDS = (
    r"<?\s*(n\.?d\.?|bdl|bql|blq|brl|not detected|non[- ]?detect(ed)?|below detection( limit)?)"
    r"|<\s*(lod|loq|lor|mdl|dl|rl|pql|eql)"
)
_NON_DETECT = re.compile(_WORDS)
# As in ND<10, ND (0.5), ND(<0.5) and <LOD: 12.
_WORDS_AND_LIMIT = re.compile(
    rf"(?:{_WORDS})\s*(?:[<@:=]|\(<?|\[<?|at)\s*(?P<limit>[\d.,][^()\[\]]*)[)\]]?"
)
# A qualifier that could be an exponent or a unit, such as e or h, needs a space before it.
_QUALIFIED = re.compile(r"(<=?|≤|>=?|≥)?\s*(.*?)\s*((?:[uj]|(?<= )[a-z])[a-z,;/*+-]*)?")
_PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?"),
}
_LONGEST = 80
_MARKS = {"point": ".", "comma": ","}


def read_texts(texts: Iterable[str], decimal_mark: str = "auto") -> dict[str, Reading]:
    """Read the distinct texts of one column.

    Under `auto`, 1,234 is always ambiguous, and so is 1.234 where the column's only sure
    decimal mark is the comma.
    """
    options = {text: _options(text) for text in set(texts)}
    sure_marks = {next(iter(found)) for _, found in options.values() if len(found) == 1}
    readings = {}
    for text, (kind, found) in options.items():
        if decimal_mark in _MARKS:
            found = {mark: value for mark, value in found.items() if mark == _MARKS[decimal_mark]}
        elif len(found) == 2 and "." in text and sure_marks != {","}:
            del found[","]
        values = set(found.values())
        if len(values) == 1:
            readings[text] = Reading(kind, values.pop())
        else:
            readings[text] = Reading(Kind.AMBIGUOUS if values else Kind.UNREADABLE)
    return readings


@lru_cache(maxsize=65_536)
def read_text(text: str, decimal_mark: str) -> Reading:
    """One text, under the mark `point` or `comma`."""
    return read_texts([text], decimal_mark)[text]


def _options(text: str) -> tuple[Kind, dict[str, float]]:
    """What the text means under each decimal mark that it fits."""
    if len(text) > _LONGEST:
        return Kind.UNREADABLE, {}
    text = " ".join(text.lower().replace("\u2212", "-").split())
    if _NON_DETECT.fullmatch(text):
        return Kind.NON_DETECT, dict.fromkeys(".,", math.nan)
    if worded := _WORDS_AND_LIMIT.fullmatch(text):
        text = "<" + worded["limit"]
    parts = _QUALIFIED.fullmatch(text)
    sign, number, qualifier = parts.groups("") if parts else ("", text, "")
    meaning = meaning_of(qualifier)
    if meaning in (Meaning.UNKNOWN, Meaning.REJECTED):
        return Kind.UNREADABLE, {}
    below = sign.startswith(("<", "≤")) or meaning is Meaning.NON_DETECT
    found = {}
    for mark, other in ((".", ","), (",", ".")):
        digits = re.sub(f"[{other} ']", "", number) if _GROUPED[mark].fullmatch(number) else number
        if other not in digits and _PLAIN.fullmatch(digits.replace(mark, ".")):
            value = float(digits.replace(mark, "."))
            if math.isfinite(value) and (value > 0 or not below):
                found[mark] = value
    return Kind.NON_DETECT if below else Kind.ABOVE_RANGE if sign else Kind.NUMBER, found
