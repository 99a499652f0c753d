"""Sets aside the flags that a laboratory writes in an AGS file whatever it found."""

from __future__ import annotations

import numpy as np

from .....core.runtime.monitor import warn
from ....wording import counted
from .column import Column, grouped
from .numbers import reading_of
from .table import Table


def set_aside_false_flags(results: Table) -> None:
    """A file may hold several laboratories' results, so each is judged by itself."""
    labs = grouped([results.text(name).codes for name in ("LAB", "GROUP")])[0]

    def anywhere(rows: np.ndarray) -> np.ndarray:
        return np.isin(labs, labs[rows])

    def says(name: str, *codes: str) -> np.ndarray:
        return results.text(name).array(lambda cell: str(cell).lower() in codes)

    shown = results.text("RTXT").otherwise(results.text("RVAL"))
    has_sign = shown.array(lambda cell: str(cell).startswith("<"))
    values, limits = _numbers(shown), _numbers(results.text("RDLM"))
    is_plain = np.isfinite(values) & ~has_sign
    is_above = is_plain & (values > limits)
    # A plain number is a measurement where non-detects have a sign, or where even a pH is flagged.
    is_belied = anywhere(has_sign | (is_plain & says("NAME", "ph", "ph value")))
    is_belied &= anywhere(is_above | (is_plain & np.isnan(limits)))

    is_barred = says("RRES", "n", "no") & ~anywhere(says("RRES", "y", "yes"))
    _set_aside(results, "RRES", is_barred, "is to be reported", "reportable")
    for name, part, flagged in (
        ("DETF", "detection", says("DETF", "n", "no")),
        ("IQLF", "flag", says("IQLF", "<")),
        ("LQLF", "flag", says("LQLF", "<")),
    ):
        flagged &= ~anywhere(is_plain & ~flagged)
        _set_aside(results, name, flagged & is_belied, "was detected", part)
        if part == "flag" and (doubtful := int(np.sum(flagged & ~is_belied & is_above))):
            warn(
                f"'{name}' is '<' for all of a laboratory's numbers, even for "
                f"{counted(doubtful, 'result')} above the limit. They are read as non-detects. If "
                "they are measurements, set COLUMNS to 'flag='."
            )


def _numbers(column: Column) -> np.ndarray:
    return column.array(lambda cell: reading_of(cell).value, float)


def _set_aside(results: Table, name: str, rows: np.ndarray, said: str, part: str) -> None:
    if not rows.any():
        return
    written, copy = results.text(name), f"{name}_AS_WRITTEN"
    results.put(copy, written)
    results.put(name, written.otherwise(Column.filled("", len(results)), rows))
    warn(
        f"'{name}' says that none of a laboratory's results {said}, which cannot be meant, so it "
        f"is ignored in {counted(int(rows.sum()), 'row')}. To follow it, set COLUMNS to "
        f"'{part}={copy}'."
    )
