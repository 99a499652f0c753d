"""Synthetic sites in three dimensions. Each is thin slices from the top, by the cells of a map."""

from __future__ import annotations

from typing import Callable

import numpy as np
from sites import SIDE, Generator, along_and_across, field

DEPTH, SLICES = 4.0, 32
#: Of each slice's middle, as a column.
DEPTHS = (np.arange(SLICES)[:, None] + 0.5) * DEPTH / SLICES


def deep_field(rng: Generator, reach: float, vertical: float, power: float = 1.0) -> np.ndarray:
    """Standard Gaussian. Its correlation is a product of two, which no ellipsoid can match."""
    kept = np.exp(-3 * DEPTH / SLICES / vertical)
    slices = [field(rng, reach, power)]
    for _ in range(SLICES - 1):
        slices.append(kept * slices[-1] + np.sqrt(1 - kept**2) * field(rng, reach, power))
    return np.array(slices)


def lognormal(rng: Generator) -> np.ndarray:
    pattern = deep_field(rng, rng.uniform(15, 50), rng.uniform(1, 4), rng.uniform(1, 1.9))
    return 50 * np.exp(rng.uniform(0.7, 1.5) * pattern)


def layered_fill(rng: Generator) -> np.ndarray:
    """Fill of uneven thickness on clean ground, at times under a clean cover."""
    cover = rng.choice([0, 0.5])
    base = cover + rng.uniform(0.8, 1.6) + rng.uniform(0.3, 0.7) * field(rng, 45, 1.9)
    pattern = deep_field(rng, 20, 1.5)
    is_fill = (cover < DEPTHS) & (base > DEPTHS)
    return np.where(is_fill, 300 * np.exp(0.6 * pattern), 25 * np.exp(0.3 * pattern))


def sinking_plume(rng: Generator) -> np.ndarray:
    """From a spill at the surface, it drifts, widens and weakens on its way down."""
    along, across = along_and_across(rng, rng.uniform(20, 40, 2))
    width = rng.uniform(5, 9) + rng.uniform(0.5, 2) * DEPTHS
    squares = ((along - rng.uniform(1, 5) * DEPTHS) / 1.4) ** 2 + across**2
    strength = 2000 * np.exp(-DEPTHS / rng.uniform(0.7, 2) - squares / width**2 / 2)
    return (5 + strength) * np.exp(0.4 * deep_field(rng, 15, 1.5))


def surface_deposit(rng: Generator) -> np.ndarray:
    """Fallout that fades downwards, faster in some places than in others."""
    fading = rng.uniform(0.3, 0.7) * np.exp(0.3 * field(rng, 30, 1.5))
    deposit = 600 * np.exp(0.8 * field(rng, rng.uniform(20, 50), 1.5) - DEPTHS / fading)
    return (20 + deposit) * np.exp(0.25 * deep_field(rng, 15, 1))


def buried_pits(rng: Generator) -> np.ndarray:
    """A few tips of waste with sharp sides, each between depths of its own."""
    is_waste = np.zeros((SLICES, SIDE**2), dtype=bool)
    for _ in range(rng.integers(3, 7)):
        along, across = along_and_across(rng, rng.uniform(5, 55, 2))
        inside = (np.abs(along) < rng.uniform(8, 18)) & (np.abs(across) < rng.uniform(6, 12))
        is_waste |= inside & (np.abs(DEPTHS - rng.uniform(0.8, 2.8)) < rng.uniform(0.5, 1.2))
    return np.where(is_waste, 400, 30) * np.exp(0.5 * deep_field(rng, 15, 1.5))


KINDS: dict[str, Callable[[Generator], np.ndarray]] = {
    "lognormal field": lognormal,
    "layered fill": layered_fill,
    "sinking plume": sinking_plume,
    "surface deposit": surface_deposit,
    "buried pits": buried_pits,
}
