"""Colour-blind-safe colours and round legend values, shared by layers and figures."""

from __future__ import annotations

import math
from typing import Callable

# Viridis (CC0); BuPu and RdYlBu from ColorBrewer (Brewer and Harrower, Apache-2.0).
ESTIMATE_COLOURS = ("#440154", "#443983", "#31688e", "#21918c", "#35b779", "#90d743", "#fde725")
VARIANCE_COLOURS = ("#edf8fb", "#b3cde3", "#8c96c6", "#8856a7", "#810f7c")
PROBABILITY_COLOURS = ("#2c7bb6", "#abd9e9", "#ffffbf", "#fdae61", "#d7191c")
# Away from an action level, downwards and upwards; from ColorBrewer's BrBG and YlOrBr.
BELOW_COLOURS = ("#c7eae5", "#80cdc1", "#35978f")
ABOVE_COLOURS = ("#fe9929", "#cc4c02", "#8c2d04")
# Okabe and Ito's set, for lines and symbols.
SERIES_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
SCREENING_COLOURS = {"exceeds": "#d55e00", "inconclusive": "#f0c442", "below": "#0072b2"}

_MOST_CLASSES = 8


def round_breaks(low: float, high: float, logarithmic: bool = False) -> list[float]:
    """Round values that enclose low to high, evenly spaced on a linear or a log scale.

    >>> round_breaks(113, 1839, logarithmic=True)
    [110.0, 200.0, 500.0, 1000.0, 1900.0]
    """
    if high - low <= 1e-9 * abs(high):
        return [low, low + (abs(low) or 1.0)]
    if logarithmic and low >= 0 and high > 5 * low:
        first, last = _two_digits(low or high / 1000, math.floor), _two_digits(high, math.ceil)
        decades = range(math.floor(math.log10(first)), math.ceil(math.log10(last)) + 1)
        steps = (1, 2, 5) if last < 1000 * first else (1,)
        values = (float(f"{step}e{decade}") for decade in decades for step in steps)
        inner = [value for value in values if 1.3 * first < value < last / 1.3]
        return [first if low else 0.0, *inner, last]
    least = (high - low) / _MOST_CLASSES
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(size * decade for size in (1, 2, 2.5, 5, 10) if size * decade >= least)
    multiples = range(math.floor(low / step), math.ceil(high / step) + 1)
    return [float(f"{multiple * step:.12g}") for multiple in multiples]


def _two_digits(value: float, rounding: Callable[[float], int]) -> float:
    exponent = math.floor(math.log10(value)) - 1
    return float(f"{rounding(value / 10.0**exponent)}e{exponent}")
