"""Variogram families. Each is one correlation function of distance over the practical range."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..errors import InputError


@dataclass(frozen=True)
class Family:
    name: str
    correlation: Callable[[np.ndarray], np.ndarray]
    #: Practical range over the scale parameter of gstat and the textbooks.
    range_per_scale: float
    #: Parabolic at the origin, so that close samples make kriging ill-conditioned.
    smooth: bool = False


def _spherical(distance: np.ndarray) -> np.ndarray:
    inside = np.minimum(distance, 1.0)
    gap = 1.0 - inside
    gap *= gap
    inside *= 0.5
    inside += 1.0
    gap *= inside
    return gap


def _decay(exponent: np.ndarray) -> np.ndarray:
    # The floor keeps results clear of denormal numbers, which slow BLAS many times over.
    return np.exp(np.maximum(exponent, -200.0))


def _exponential(distance: np.ndarray) -> np.ndarray:
    return _decay(-3.0 * distance)


def _gaussian(distance: np.ndarray) -> np.ndarray:
    return _decay(-3.0 * distance * distance)


FAMILIES = {
    family.name: family
    for family in (
        Family("spherical", _spherical, 1.0),
        Family("exponential", _exponential, 3.0),
        Family("gaussian", _gaussian, math.sqrt(3.0), smooth=True),
    )
}


def family_named(name: str) -> Family:
    if name not in FAMILIES:
        raise InputError(f"'{name}' is not a variogram family. Use one of: {', '.join(FAMILIES)}.")
    return FAMILIES[name]
