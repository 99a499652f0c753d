"""One column of attributes as numbers, with an account of every row that gives none."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ....core import InputError
from ....core.runtime.monitor import note, warn
from ....core.units import scaled
from ...framework.compatibility import is_null
from ...wording import counted, quoted
from .lab_values import Kind, read_texts
from .qualifiers import Meaning, marks_detections, meanings_of

_NO_DATA_CODES = (-9, -99, -999, -9999, -99999, -999999, -999.25, -32768, 9999, 99999, 999999)


def read_plain_numbers(cells: Sequence[object], decimal_mark: str) -> np.ndarray:
    """NaN for whatever is not simply a number."""
    readings = read_texts((cell for cell in cells if isinstance(cell, str)), decimal_mark)
    texts = {text: value for text, (kind, value) in readings.items() if kind is Kind.NUMBER}
    numbers = [c if isinstance(c, (int, float)) else texts.get(str(c), math.nan) for c in cells]
    return np.where(np.isfinite(numbers), numbers, np.nan)


def read_values(
    cells: list[object],
    field: str,
    decimal_mark: str,
    flags: Sequence[object] = (),
    non_detects: str = "",
    flag_field: str = "",
    factors: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The values, with NaN for a row to leave out; and which of them are detection limits.

    `factors` bring the rows to one unit.
    """
    values = np.array([cell if isinstance(cell, (int, float)) else np.nan for cell in cells], float)
    values[np.isinf(values)] = np.nan
    texts: dict[int, str] = {}
    for row in np.flatnonzero(np.isnan(values)).tolist():
        cell = cells[row]
        if not (isinstance(cell, float) or is_null(cell)) and str(cell).strip():
            texts[row] = cell if isinstance(cell, str) else f"({type(cell).__name__})"
    empty = int(np.isnan(values).sum()) - len(texts)
    if empty:
        warn(f"Skipped {counted(empty, 'row')} with no value (NULL) in '{field}'.")

    readings = read_texts(texts.values(), decimal_mark)
    rows: dict[Kind, list[int]] = {kind: [] for kind in Kind}
    for row, text in texts.items():
        rows[readings[text].kind].append(row)
        values[row] = readings[text].value
    for kind, what, remedy in (
        (Kind.UNREADABLE, "text that is not a number", "Correct it to use those rows."),
        (
            Kind.AMBIGUOUS,
            "an ambiguous number",
            "The mark could be a decimal mark or a thousands separator: set DECIMAL_MARK.",
        ),
    ):
        if rows[kind]:
            warn(
                f"Skipped {counted(len(rows[kind]), 'row')} with {what} in '{field}': "
                f"{quoted(texts[row] for row in rows[kind])}. {remedy}"
            )
    if rows[Kind.ABOVE_RANGE]:
        warn(
            f"Read {counted(len(rows[Kind.ABOVE_RANGE]), 'value')} above the laboratory's range as "
            "the upper quantitation limit itself: "
            f"{quoted(texts[row] for row in rows[Kind.ABOVE_RANGE])}. The map understates those "
            "hot spots."
        )
    as_written = values
    if factors is not None:
        values = np.array(list(map(scaled, values.tolist(), factors.tolist())))
    censored = np.zeros(len(cells), dtype=bool)
    if len(flags):
        censored = _flagged(flags, values, field, flag_field)
    censored[rows[Kind.NON_DETECT]] = True
    _supply_limits(values, np.array(rows[Kind.NON_DETECT], dtype=int), censored, texts)
    warn_of_no_data_codes(as_written[np.isfinite(values + as_written)], field)
    censored &= np.isfinite(values)
    if not censored.any():
        return values, censored
    limits = values[censored]
    if limits.min() <= 0:
        raise InputError(
            f"{counted(int(np.sum(limits <= 0)), 'non-detect')} in '{field}' have a detection "
            "limit of zero or less. Put each one's detection limit in that field."
        )
    found = f"{counted(len(limits), 'non-detect')}"
    span = f"{limits.min():g}" + (f" to {limits.max():g}" if np.ptp(limits) else "")
    if non_detects in ("half", "whole"):
        values[censored] /= 2 if non_detects == "half" else 1
        share = "half the" if non_detects == "half" else "the whole"
        warn(f"Read {found} as {share} detection limit ({span}).")
        return values, np.zeros(len(values), dtype=bool)
    note(
        f"Read {found}, with detection limits of {span}. Each is taken as an unknown value below "
        "its detection limit."
    )
    return values, censored


def _flagged(
    flags: Sequence[object], values: np.ndarray, field: str, flag_field: str
) -> np.ndarray:
    """Which rows the flags mark as non-detects. Rejected values become NaN."""
    texts = ["" if is_null(flag) else str(flag) for flag in flags]
    yes_is_detected = marks_detections(flag_field, field)
    found, unknown = meanings_of(texts, yes_is_detected)
    meanings = np.array(found)
    if unknown:
        raise InputError(
            f"The non-detect flag of '{field}' holds {quoted(unknown)}. Mark a non-detect by 1, "
            "true, yes, <, ND or U, and a detected value by 0, false, no, =, J or nothing."
        )
    if yes_is_detected:
        note(f"By its name, '{flag_field}' marks detections: 0, false and no are the non-detects.")
    if rejected := int(np.sum(meanings == Meaning.REJECTED)):
        warn(f"Skipped {counted(rejected, 'row')} that '{flag_field}' marks as rejected (R).")
        values[meanings == Meaning.REJECTED] = np.nan
    if above := int(np.sum(meanings == Meaning.ABOVE_RANGE)):
        warn(
            f"Read {counted(above, 'value')} marked > as the upper quantitation limit itself, "
            "which understates it."
        )
    censored = meanings == Meaning.NON_DETECT
    limits, measured = (values[rows & np.isfinite(values)] for rows in (censored, ~censored))
    if min(len(limits), len(measured)) >= 5 and np.median(limits) > np.quantile(measured, 0.75):
        warn(
            f"Most rows that '{flag_field}' marks as non-detects are higher than most measured "
            "ones. If it marks detections, the map is wrong: rename it to 'detected'."
        )
    return censored


def _supply_limits(
    values: np.ndarray, rows: np.ndarray, censored: np.ndarray, texts: dict[int, str]
) -> None:
    unlimited = rows[np.isnan(values[rows])]
    if not len(unlimited):
        return
    found = f"{counted(len(unlimited), 'non-detect')} with no detection limit"
    found += f" ({quoted(texts[row] for row in unlimited)})"
    limits, positive = values[censored & np.isfinite(values)], values[values > 0]
    if not len(positive):
        warn(f"Skipped {found}. Write the detection limit, as in '<0.5'.")
        return
    values[unlimited] = np.median(limits) if len(limits) else positive.min()
    basis = (
        ("the median of the other detection limits") if len(limits) else "the lowest detected value"
    )
    warn(
        f"For {found}, the detection limit is taken as {values[unlimited[0]]:g}, {basis}. To set "
        "it yourself, write it as in '<0.5'."
    )


def warn_of_no_data_codes(values: np.ndarray, field: str) -> None:
    is_code = np.isin(values, _NO_DATA_CODES) | (np.abs(values) >= 1e30)
    others = values[~is_code]
    if not len(others):
        return
    low, high = others.min(), others.max()
    for code, count in Counter(values[is_code].tolist()).most_common(5):
        if code < 0 <= low or max(low - code, code - high) > 3 * (high - low):
            warn(
                f"The value {code:g} in {counted(count, 'row')} of '{field}' looks like a "
                "no-data code, but it was used as a measurement. If it is a code, set it to NULL."
            )
