"""What a workbook's number means under its format: a date, a time, or a non-detect."""

from __future__ import annotations

import operator
import re
from datetime import datetime, timedelta
from functools import partial
from typing import Callable, Union

Shown = Callable[[float], Union[float, str]]

#: Stand-ins for the formats that a workbook names only by number (ECMA-376 part 1, 18.8.30).
BUILT_IN = {
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 22), *range(32, 36), 45, 47), "h:mm:ss"),
    46: "[h]:mm:ss",
}
_LONGEST_CODE = 255
_LAST_DAY = 2_957_003
_SECTION = re.compile(r'((?:"[^"]*"|\\.|[^;])*);')
_BRACKETS = re.compile(r"\[[^\]]*\]|[_*].")
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|standard')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d*\.?\d+)\]")
_MARK = re.compile(r'["\\ ]*([<>])|.*["\\ ](U)J?"?$')
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


def reading_of(code: str, from_1904: bool) -> Shown | None:
    """How to read a number in this format, or None if it is just that number."""
    code = code[:_LONGEST_CODE]
    bare = _LITERALS.sub("", code.lower())
    if re.search("[dy]|mmm", bare):
        return partial(_date, from_1904)
    if re.search(r"\[(h+|m+|s+)\]", code.lower()):
        return _time
    if re.search("h.*m|m.*s", bare):
        return lambda days: _time(days) if days < 1 else _date(from_1904, days)
    # A laboratory may show a non-detect by the cell's format alone.
    sections = [_Section(each) for each in _SECTION.findall(code + ";")[:3]]
    return partial(_marked, sections) if any(each.mark for each in sections) else None


def _date(from_1904: bool, days: float) -> float | str:
    if not 0 <= days < _LAST_DAY:
        return days
    # Excel counts a leap day in 1900, which had none.
    epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 31 if 1 <= days < 60 else 30)
    return str(epoch + timedelta(seconds=round(86400 * days))).removesuffix(" 00:00:00")


def _time(days: float) -> float | str:
    if not 0 <= days < _LAST_DAY:
        return days
    minutes, seconds = divmod(round(86400 * days), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


class _Section:
    """A format has up to three for numbers, chosen by condition or else by sign."""

    def __init__(self, code: str) -> None:
        self.condition = _CONDITION.search(code)
        shown = _BRACKETS.sub("", code)
        mark = _MARK.match(shown)
        self.mark = (mark[1] or mark[2]) if mark else ""
        has_digits = re.search("[0#?]|general", re.sub(r'"[^"]*"|\\.', "", shown.lower()))
        #: Such as "<0.5", shown whatever the number is.
        self.text = "" if has_digits else re.sub(r'["\\]', "", shown).strip()

    def takes(self, number: float) -> bool:
        condition = self.condition
        return not condition or _COMPARISONS[condition[1]](number, float(condition[2]))


def _marked(sections: list[_Section], number: float) -> float | str:
    shown = number
    if any(each.condition for each in sections):
        section = next((each for each in sections if each.takes(number)), None)
    elif number < 0 and len(sections) > 1:
        section, shown = sections[1], -number
    else:
        section = sections[2 if number == 0 and len(sections) > 2 else 0]
    if section is None or not section.mark:
        return number
    if re.search(r"\d", section.text):
        return section.text
    # With an exponent, the number cannot be taken for one with a thousands separator.
    text = re.sub(r"^([1-9]\d{0,2}\.\d{3})$", r"\1e0", repr(shown))
    return text + " U" if section.mark == "U" else section.mark + text
