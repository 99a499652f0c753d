"""One field's cells and flags as measurements, with an account of those that give none."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from ....core.decisions.screening import Measurements
from ....core.units import conversion, scaled
from ...io.samples.column_names import matching
from ...io.samples.lab_values import Kind, read_texts
from ...io.samples.qualifiers import Meaning, marks_detections, meaning_of, meanings_of
from ...wording import counted, quoted
from .columns import Columns

_PLAIN = re.compile(r"[0-9]{1,15}(\.[0-9]*)?")
_NOT_ANALYSED = re.compile(r"(?i)-+|[–—]|n\.?/?[astm]\.?|not (analy[sz]|sampl|test|measur)ed")
_KINDS = {Kind.NUMBER: 1, Kind.NON_DETECT: 2, Kind.ABOVE_RANGE: 3}


class Results(NamedTuple):
    measurements: Measurements
    rejected: int = 0
    unreadable: int = 0
    cautions: tuple[str, ...] = ()

    @property
    def is_mostly_readable(self) -> bool:
        values, non_detect, _, _ = self.measurements
        return int(np.sum(np.isfinite(values) | non_detect)) + self.rejected >= self.unreadable


def read_results(columns: Columns, field: str, decimal_mark: str) -> Results:
    numbers = columns.numbers(field)
    if numbers is not None:
        return Results(Measurements(numbers, *np.zeros((3, len(numbers)), dtype=bool)))
    texts = columns.texts(field)
    kinds, values = _read(texts, decimal_mark)
    lost, rejected, unreadable = np.zeros(len(texts), dtype=bool), 0, []
    for row in np.flatnonzero(kinds == 0).tolist():
        if text := texts[row]:
            lost[row] = not _NOT_ANALYSED.fullmatch(text)
            if meaning_of(text.lstrip("<>0123456789., ")) is Meaning.REJECTED:
                rejected += 1
            else:
                unreadable.append(text)
    cautions = []
    if unreadable:
        has_mark = any(re.search(r"\d[.,]\d{3}", text) for text in unreadable)
        cautions.append(
            f"Left out {counted(len(unreadable), 'unreadable result')}: {quoted(unreadable)}."
            + " For a number such as 1,234, set DECIMAL_MARK." * has_mark
        )
    found = Measurements(values, kinds == 2, kinds == 3, lost)
    return Results(found, rejected, len(unreadable), tuple(cautions))


def _read(texts: list[str], decimal_mark: str) -> tuple[np.ndarray, np.ndarray]:
    """Each text's code in `_KINDS`, or 0; and its value."""
    distinct, known = set(texts) - {""}, {"": (0, math.nan)}
    # Where no comma can be meant, plain numbers need none of the slow reading.
    if decimal_mark == "point" or (decimal_mark == "auto" and "," not in "".join(distinct)):
        known.update((text, (1, float(text))) for text in filter(_PLAIN.fullmatch, distinct))
    readings = read_texts(distinct - known.keys(), decimal_mark)
    for text, reading in readings.items():
        code = _KINDS.get(reading.kind, 0)
        known[text] = (code, reading.value if code else math.nan)
    kinds, values = zip(*map(known.__getitem__, texts))
    return np.array(kinds), np.array(values, dtype=float)


def with_flags(
    results: Results, columns: Columns, field: str, flags: Sequence[str], are_its_own: bool
) -> Results:
    """A flag that is unknown, or that may be another analyte's, leaves a detection in doubt."""
    values, non_detect, above_range, lost = results.measurements
    marked = {meaning: np.zeros(len(values), dtype=bool) for meaning in Meaning}
    confirmed, cautions = np.zeros(len(values), dtype=bool), list(results.cautions)
    for flag in flags:
        texts, yes_is_detected = columns.texts(flag), marks_detections(flag, field)
        # What 1 means in a column that is called only Flag or Q is anybody's guess.
        is_vague = bool(matching([flag], "flag|q"))
        meanings, _ = meanings_of(texts, None if is_vague else yes_is_detected)
        for meaning in set(meanings) - ({Meaning.UNKNOWN} if is_vague else set()):
            rows = np.array([each is meaning for each in meanings])
            marked[meaning if are_its_own or meaning is Meaning.MEASURED else Meaning.UNKNOWN] |= (
                rows
            )
            if meaning is Meaning.MEASURED and yes_is_detected:
                confirmed |= rows & np.array(list(map(bool, texts)))

    if not are_its_own:
        confirmed[:] = False
    has_result = np.isfinite(values) | non_detect
    rejected = marked[Meaning.REJECTED] & ~lost
    non_detect = non_detect | (marked[Meaning.NON_DETECT] & ~lost)
    doubtful = marked[Meaning.UNKNOWN] & has_result & ~(non_detect | confirmed | rejected)
    if doubtful.any():
        shown = [text for flag in flags for text in compress(columns.texts(flag), doubtful) if text]
        why, remedy = "an unknown flag", "Write U for a non-detect, and J or nothing otherwise."
        if not are_its_own:
            why = "a flag that may be another analyte's"
            remedy = f"Name the column after its analyte, as in '{field}_flag'."
        cautions.append(
            f"Left out {counted(int(doubtful.sum()), 'result')} with {why} in {quoted(flags)}: "
            f"{quoted(shown)}. {remedy}"
        )
    dropped = rejected | doubtful
    non_detect &= ~dropped
    values = np.where(dropped | (non_detect & ~(values > 0)), np.nan, values)
    above_range = (above_range | marked[Meaning.ABOVE_RANGE]) & np.isfinite(values) & ~non_detect
    return Results(
        Measurements(values, non_detect, above_range, lost | dropped),
        results.rejected + int(rejected.sum()),
        results.unreadable + int(doubtful.sum()),
        tuple(cautions),
    )


def in_one_unit(results: Results, units: list[str], unit: str) -> Results:
    """Each row's unit converts to `unit`, or is missing."""
    values, non_detect, above_range, lost = results.measurements
    factors = {each: conversion(each, unit) or math.nan for each in set(units)}
    converted = np.array([scaled(v, factors[own]) for v, own in zip(values.tolist(), units)])
    bare = np.isfinite(values) & np.isnan(converted)
    cautions = [*results.cautions, f"Its rows are in several units, and are converted to {unit}."]
    if bare.any():
        cautions.append(f"Left out {counted(int(bare.sum()), 'result')} with no unit.")
    found = Measurements(converted, non_detect & ~bare, above_range & ~bare, lost | bare)
    return Results(found, results.rejected, results.unreadable + int(bare.sum()), tuple(cautions))
