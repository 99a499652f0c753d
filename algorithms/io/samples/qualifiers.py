"""What a laboratory's qualifier or flag says of a result."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum

from .column_names import companions_of, is_proucl_flag


class Meaning(Enum):
    MEASURED = "measured"
    NON_DETECT = "non-detect"
    ABOVE_RANGE = "above range"
    REJECTED = "rejected"
    UNKNOWN = "unknown"


_YES, _NO = ("1", "1.0", "true", "t", "yes", "y"), ("0", "0.0", "false", "f", "no", "n")
_BELOW = ("<", "<=", "≤", "lt", "nd", "n.d.", "bdl", "bql", "blq", "brl", "not detected")
_BELOW_LIMIT = re.compile(r"< ?(lod|loq|lor|mdl|dl|rl|pql|eql)|non[- ]?detect(ed)?")
# Letter codes may be joined, as in UJ or J,H. All but U and R leave the number a measurement.
_CODES = re.compile(r"[ujbdehr]{0,3}")
_DETECT_NAME = re.compile(r"(.* )?(is|was)?detect(ed)? ?(flag|yn|y n|ind|indicator)?")
_NEGATED = re.compile(r"\b(non|not|no|un|below) ?detect")


def flag_fields(names: Sequence[str], field: str) -> list[str]:
    """The columns that are named as flags of this one field, such as `Lead_Q` or `D_Lead`."""
    return companions_of(names, field, "flag")


def marks_detections(name: str, field: str = "") -> bool:
    """Whether a name, such as `detect_flag` or ProUCL's `D_Lead`, shows that yes means detected."""
    if field and is_proucl_flag(name, field):
        return True
    words = " ".join(re.findall(r"[^\W_]+", name.lower()))
    return bool(_DETECT_NAME.fullmatch(words)) and not _NEGATED.search(words)


def meaning_of(flag: str, yes_is_detected: bool | None = None) -> Meaning:
    """Yes and no are unknown unless it is said what they stand for."""
    flag = flag.strip().lower()
    if flag in _YES + _NO and yes_is_detected is not None:
        return Meaning.MEASURED if (flag in _YES) == yes_is_detected else Meaning.NON_DETECT
    if flag in _BELOW or _BELOW_LIMIT.fullmatch(flag):
        return Meaning.NON_DETECT
    if flag in (">", ">=", "≥", "gt"):
        return Meaning.ABOVE_RANGE
    if flag in ("detect", "detected"):
        return Meaning.MEASURED
    letters = re.sub(r"[\s,;/*+=-]", "", flag)
    if not _CODES.fullmatch(letters):
        return Meaning.UNKNOWN
    if "r" in letters:
        return Meaning.REJECTED
    return Meaning.NON_DETECT if "u" in letters else Meaning.MEASURED


def meanings_of(flags: list[str], yes_is_detected: bool | None) -> tuple[list[Meaning], list[str]]:
    """The meaning of each flag in a column, and the flags that have none."""
    known = {flag: meaning_of(flag, yes_is_detected) for flag in set(flags)}
    return [known[flag] for flag in flags], [f for f in flags if known[f] is Meaning.UNKNOWN]
