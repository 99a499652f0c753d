"""The Matérn correlation, from a table: Bessel functions are too slow to call for every pair."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import kve

# Knots are even in the logarithm of distance over range, where the curve is smooth for any shape.
_LOWEST, _HIGHEST, _KNOTS_PER_UNIT = -28, 6, 100


def _term(x: np.ndarray | float, shape: float, step: int = 0) -> np.ndarray:
    """The correlation at x scales; with `step` 1, minus its slope against log x."""
    logarithm = (1 - shape) * math.log(2) - math.lgamma(shape) + (shape + step) * np.log(x) - x
    return np.exp(np.maximum(logarithm + np.log(kve(shape - step, x)), -200.0))


@lru_cache(maxsize=64)
def range_per_scale(shape: float) -> float:
    return float(brentq(lambda x: _term(x, shape) - math.exp(-3), 1e-3, 50, xtol=1e-14))


@lru_cache(maxsize=16)
def _cubics(shape: float) -> tuple[np.ndarray, ...]:
    """Hermite coefficients between knots, highest power first."""
    knots = np.linspace(_LOWEST, _HIGHEST, (_HIGHEST - _LOWEST) * _KNOTS_PER_UNIT + 1)
    x = np.exp(knots) * range_per_scale(shape)
    value, slope = np.minimum(_term(x, shape), 1.0), -_term(x, shape, 1) / _KNOTS_PER_UNIT
    rise, left, right = np.diff(value), slope[:-1], slope[1:]
    return left + right - 2 * rise, 3 * rise - 2 * left - right, left, value[:-1]


def correlation(distance: np.ndarray, shape: float) -> np.ndarray:
    if shape in (0.5, 1.5, 2.5):
        x = np.minimum(distance * range_per_scale(shape), 200.0)
        polynomial = 1.0 if shape == 0.5 else 1 + x if shape == 1.5 else 1 + x * (1 + x / 3)
        return polynomial * np.exp(-x)
    position = np.log(np.clip(distance, math.exp(_LOWEST), math.exp(_HIGHEST - 1e-6)))
    position -= _LOWEST
    position *= _KNOTS_PER_UNIT
    index = position.astype(np.intp)
    position -= index
    highest, *lower = _cubics(shape)
    result = highest.take(index)
    for coefficients in lower:
        result *= position
        result += coefficients.take(index)
    return np.where(distance == 0, 1.0, result)
