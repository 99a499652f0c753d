"""Numbers for reports and logs."""

from __future__ import annotations

import math
from numbers import Integral
from typing import Any


def number(value: Any, digits: int = 4) -> str:
    """A number as a reader wants it: grouped, and without an exponent where that is short."""
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if value is None or math.isnan(value):
        return "–"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if 10 ** (digits - 1) <= abs(rounded) < 1e12 else f"{rounded:,g}"
