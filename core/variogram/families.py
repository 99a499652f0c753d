"""Variogram families. Each is one correlation function of distance over the practical range."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.optimize import brentq
from scipy.special import j0

from ..errors import InputError
from . import matern

_AT_RANGE = math.exp(-3)
_SINE_RANGE = float(brentq(lambda x: math.sin(x) / x - _AT_RANGE, 1, 4, xtol=1e-14))
_BESSEL_RANGE = float(brentq(lambda x: j0(x) - _AT_RANGE, 1, 3, xtol=1e-14))


@dataclass(frozen=True)
class Family:
    """Both functions take the shape, which is 1 in a family that has none."""

    name: str
    correlation: Callable[[np.ndarray, float], np.ndarray]
    #: Practical range over the scale parameter of gstat and the textbooks.
    range_per_scale: Callable[[float], float]
    #: From this shape up it is so smooth that close samples make kriging ill-conditioned.
    smooth_from: float = math.inf
    #: The least and greatest shape, if the family has one.
    shapes: tuple[float, float] | None = None
    #: Without a sill, the "correlation" is one less the semivariance, and falls without limit.
    has_sill: bool = True
    #: A product of one correlation along each axis.
    separable: bool = False
    #: In more dimensions than this it is no valid covariance.
    most_dimensions: float = math.inf
    #: The correlation is exactly zero beyond the range.
    ends_at_range: bool = False


def _spherical(distance: np.ndarray, shape: float) -> np.ndarray:
    inside = np.minimum(distance, 1.0)
    gap = 1.0 - inside
    gap *= gap
    inside *= 0.5
    inside += 1.0
    gap *= inside
    return gap


def _decay(exponent: np.ndarray) -> np.ndarray:
    # The floor keeps results clear of denormal numbers, which slow BLAS many times over.
    exponent = np.asarray(exponent)
    return np.exp(np.maximum(exponent, -200.0, out=exponent), out=exponent)


def _exponential(distance: np.ndarray, shape: float) -> np.ndarray:
    return _decay(-3.0 * distance)


def _gaussian(distance: np.ndarray, shape: float) -> np.ndarray:
    return _decay(-3.0 * distance * distance)


def _stable(distance: np.ndarray, shape: float) -> np.ndarray:
    return _decay(-3.0 * distance**shape)


def _stable_range(shape: float) -> float:
    return float(3.0 ** (1 / shape))


def _cardinal_sine(distance: np.ndarray, shape: float) -> np.ndarray:
    return np.sinc(distance * (_SINE_RANGE / math.pi))


def _bessel(distance: np.ndarray, shape: float) -> np.ndarray:
    return j0(distance * _BESSEL_RANGE)


def _rational_quadratic(distance: np.ndarray, shape: float) -> np.ndarray:
    return 1.0 / (1.0 + math.expm1(3) * distance * distance)


def _power(distance: np.ndarray, shape: float) -> np.ndarray:
    return 1.0 - distance**shape


FAMILIES = {
    family.name: family
    for family in (
        Family("spherical", _spherical, lambda _: 1.0, most_dimensions=3, ends_at_range=True),
        Family("exponential", _exponential, lambda _: 3.0),
        Family("gaussian", _gaussian, lambda _: math.sqrt(3.0), 0),
        Family("matern", matern.correlation, matern.range_per_scale, 1.0, (0.05, 20.0)),
        Family("stable", _stable, _stable_range, 1.8, (0.05, 2.0)),
        Family("rational_quadratic", _rational_quadratic, lambda _: math.sqrt(math.expm1(3)), 0),
        Family("cardinal_sine", _cardinal_sine, lambda _: _SINE_RANGE, 0, most_dimensions=3),
        Family("bessel", _bessel, lambda _: _BESSEL_RANGE, 0, most_dimensions=2),
        Family(
            "product", _stable, _stable_range, 1.8, (0.05, 2.0), separable=True, most_dimensions=3
        ),
        Family("power", _power, lambda _: 1.0, shapes=(0.01, 1.99), has_sill=False),
        Family("linear", _power, lambda _: 1.0, has_sill=False),
    )
}


def family_named(name: str) -> Family:
    if name not in FAMILIES:
        raise InputError(f"'{name}' is not a variogram family. Use one of: {', '.join(FAMILIES)}.")
    return FAMILIES[name]
