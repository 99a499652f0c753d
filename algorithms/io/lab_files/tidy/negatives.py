"""Negative results, which geochemical surveys use for non-detects."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from .....core.runtime.monitor import note, warn
from ....wording import quoted
from ...samples.column_names import matching
from ..tables.column import Cell, as_text
from .results import Results

_NO_RESULT = re.compile(r"-9{3,}(\.9+)?")
_SIGNED = (
    r"eh|orp|gw|d\d+[a-z]|log.*|.*(redox|oxidation|temp|delta|balance|anomaly|residuals|potential"
    r"|water(level|table)|swl).*"
)


def read_negatives(analytes: list[Results], meaning: str) -> list[Results]:
    """`meaning` is auto, which only warns, numbers or non-detects."""
    negative = [each for each in analytes if (each.cells.numbers < 0).any()]
    signed = [each for each in negative if matching([each.analyte.name], _SIGNED)]
    negative = [each for each in negative if each not in signed]
    suspects = [each.field for each in negative if _look_like_limits(each.cells.floats())]
    if meaning == "auto" and suspects:
        warn(
            f"The negative values of {quoted(suspects)} are kept as numbers, but look like "
            "non-detects, with -4 for below 4, or codes for no result. If so, set NEGATIVES to "
            "non-detects; if not, to numbers."
        )
    if meaning != "non-detects":
        return analytes
    if negative:
        note(
            f"In {quoted(each.field for each in negative)}, -4 is read as below 4, and a row of "
            "nines such as -9999 as no result."
        )
    if signed:
        note(f"By their names, {quoted(a.field for a in signed)} may be negative, and stay so.")
    if unlike := [each.field for each in negative if each.field not in suspects]:
        warn(
            f"The negative values of {quoted(unlike)} are too varied for limits, but NEGATIVES "
            "makes them non-detects. Check those fields."
        )
    return [replace(a, cells=a.cells.map(_as_limit)) if a in negative else a for a in analytes]


def _look_like_limits(values: np.ndarray) -> bool:
    """Limits are few and round, where values that really cross zero are many and varied."""
    negative = values[values < 0]
    distinct = np.unique(negative).tolist()
    is_round = all(float(f"{v:.2g}") == v or _NO_RESULT.fullmatch(as_text(v)) for v in distinct)
    is_repeated = 3 * len(distinct) <= len(negative)
    if (values > 0).any():
        return is_round or is_repeated
    # Databases and KML write true as -1.
    return is_round and is_repeated and distinct != [-1]


def _as_limit(cell: Cell) -> Cell:
    if isinstance(cell, str) or cell >= 0:
        return cell
    return "" if _NO_RESULT.fullmatch(as_text(cell)) else f"<{as_text(-cell)}"
