"""What a cell of codes says: by the user's word, else the format's list, else common use."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ...samples.qualifiers import Meaning, meaning_of
from ..tables.column import watched
from .format import Format, Says

_NAMED_CONTROL = (
    r"((trip|field|equip(ment)?|method|lab|rinse)[ _-]?)?(blank|spike)[ _-]?[\d-]*"
    r"|rinsate.*|qc(tb|fb|eb)([ _\d-].*)?"
    r"|(.*[\W_])?((trip|field|equip(ment)?|method|rins(at)?e)[ _-]?blank|[fet]blank)([\W_\d].*)?"
)
_USUAL: dict[str, dict[Says, str]] = {
    "sample_type": {
        Says.SAMPLE: r"n|fd|normal|reg(ular)?|routine|primary|(field[ _-]?)?dup(licate)?|field_d",
        Says.CONTROL: r".*(blank|spike|rinsate|lab\w*[ _-]?(control|dup|rep|split)|control sample"
        r"|reference material|calibration).*|(tb|fb|eb|mb|msd|lcsd?|[cs]rm)\d*|(trip|field)_[bs]",
    },
    "result_type": {Says.SURROGATE: "surr?|surrogates?|is|istd|internal standard|sc|spike"},
    "reportable": {Says.SUPERSEDED: "no?|false|0", Says.DETECTED: "y(es)?|true|1"},
    "location": {Says.CONTROL: _NAMED_CONTROL},
    "sample": {Says.CONTROL: _NAMED_CONTROL},
    "analyte": {Says.SURROGATE: r".*\b(surr|surrogate)\b.*"},
    "unit": {Says.SURROGATE: r"(%|percent) ?rec(overy)?\.?"},
}
# Elsewhere these may stand for marine sediment, sediment or river bank.
_CONTROLS_AMONG_CODES = re.compile(r"(ms|sd|lb|bs|bd|lr|rb|ab)\d*")
_OF_MEANING = {
    Meaning.MEASURED: Says.DETECTED,
    Meaning.NON_DETECT: Says.NON_DETECT,
    Meaning.ABOVE_RANGE: Says.ABOVE_RANGE,
    Meaning.REJECTED: Says.REJECTED,
    Meaning.UNKNOWN: Says.UNKNOWN,
}
#: Of several things that are said of one result, the last of these counts.
BY_WEIGHT = (
    *(Says.SAMPLE, Says.DETECTED, Says.UNKNOWN, Says.ABOVE_RANGE, Says.NON_DETECT),
    *(Says.NO_RESULT, Says.REJECTED, Says.SUPERSEDED, Says.SURROGATE, Says.CONTROL),
)


@dataclass(frozen=True)
class Codes:
    format: Format
    given: Mapping[str, str]

    def of_column(
        self, part: str, texts: list[str], yes_is_detected: bool | None = None
    ) -> list[Says]:
        found = [self._of(part, text.lower(), yes_is_detected) for text in watched(texts)]
        is_coded = any(says in (Says.SAMPLE, Says.CONTROL) for says in found)
        if part == "sample_type" and is_coded:
            for place, text in enumerate(texts):
                if found[place] is Says.UNKNOWN and _CONTROLS_AMONG_CODES.fullmatch(text.lower()):
                    found[place] = Says.CONTROL
        return found

    def _of(self, part: str, code: str, yes_is_detected: bool | None) -> Says:
        if not code:
            return Says.DETECTED
        if code in self.given and self._applies(part, Says(self.given[code])):
            return Says(self.given[code])
        if part == "flag" and re.search("[;,]", code):
            each = (self._of(part, one.strip(), None) for one in re.split("[;,]", code))
            return max(each, key=BY_WEIGHT.index)
        for codes in (self.format.codes, _USUAL):
            for says, pattern in codes.get(part, {}).items():
                if re.fullmatch(pattern, code[:200]):
                    return says
        if part in ("flag", "detection"):
            return _OF_MEANING[meaning_of(code, yes_is_detected)]
        return Says.UNKNOWN

    @staticmethod
    def _applies(part: str, says: Says) -> bool:
        """So that N may be both a normal sample and a non-detect."""
        of_results = (Says.DETECTED, Says.NON_DETECT, Says.ABOVE_RANGE, Says.REJECTED)
        if part in ("flag", "detection"):
            return says not in (Says.SAMPLE, Says.CONTROL)
        return says not in (*of_results, Says.NO_RESULT)
