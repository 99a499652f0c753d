"""Sites whose truth is known on every cell. Most break the assumptions of a Gaussian field."""

from __future__ import annotations

from functools import cache, partial
from pathlib import Path
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

SIDE = 60
ROOT = Path(__file__).resolve().parents[2]
#: Each cell's x and y in cells, in reading order from the north-west.
CENTRES = np.indices((SIDE, SIDE))[::-1].reshape(2, -1).T * [1, -1] + [0.5, SIDE - 0.5]
Generator = np.random.Generator


def field(rng: Generator, reach: float, power: float = 1.0, ratio: float = 1.0) -> np.ndarray:
    """Standard Gaussian, with the correlation exp(-3 (h / reach)^power) and any azimuth."""
    steps = np.fft.fftfreq(4 * SIDE, 1 / (4 * SIDE))
    lags = (steps[None] + 1j * steps[:, None]) * np.exp(1j * rng.uniform(0, np.pi))
    distance = np.sqrt(lags.real**2 / ratio + lags.imag**2 * ratio) / reach
    spectrum = np.maximum(np.fft.fft2(np.exp(-3 * distance**power)).real, 0)
    noise = np.fft.fft2(rng.standard_normal(distance.shape))
    return np.fft.ifft2(noise * np.sqrt(spectrum)).real[:SIDE, :SIDE].ravel()


def noise(rng: Generator, size: float) -> np.ndarray:
    return size * rng.standard_normal(SIDE**2)


def rough(rng: Generator) -> np.ndarray:
    share = rng.uniform(0.02, 0.4)
    shaped = field(rng, rng.uniform(10, 50), rng.uniform(1, 1.9), rng.uniform(1, 2.5))
    return np.sqrt(1 - share) * shaped + noise(rng, np.sqrt(share))


def along_and_across(rng: Generator, middle: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    turned = (CENTRES - middle) @ [1, 1j] * np.exp(1j * rng.uniform(0, 2 * np.pi))
    return turned.real, turned.imag


def lognormal(rng: Generator) -> np.ndarray:
    return 50 * np.exp(rng.uniform(0.7, 1.5) * rough(rng))


def mildly_skewed(rng: Generator) -> np.ndarray:
    return (10 + rng.uniform(1, 2.2) * rough(rng)) ** 2


def fallout(rng: Generator) -> np.ndarray:
    along, across = along_and_across(rng, rng.uniform(12, 48, 2))
    distance = np.hypot(np.where(along > 0, along / 2, along), across)
    deposit = rng.uniform(300, 2000) / (1 + (distance / rng.uniform(3, 7)) ** 2)
    return (20 + deposit) * np.exp(0.25 * field(rng, 15) + noise(rng, rng.uniform(0.1, 0.4)))


def spills(rng: Generator) -> np.ndarray:
    total = 10 * np.exp(0.3 * field(rng, 20))
    for _ in range(rng.integers(3, 9)):
        along, across = along_and_across(rng, rng.uniform(3, 57, 2))
        squares = (along / rng.uniform(2.5, 7)) ** 2 + (across / rng.uniform(2, 4.5)) ** 2
        total += 200 * rng.lognormal(0, 0.8) * np.exp(-squares / 2)
    return total * np.exp(noise(rng, rng.uniform(0.1, 0.4)))


def filled_cells(rng: Generator) -> np.ndarray:
    outline = field(rng, rng.uniform(30, 60), 1.9)
    return outline > np.quantile(outline, rng.uniform(0.55, 0.8))


def made_ground(rng: Generator) -> np.ndarray:
    is_fill = filled_cells(rng)
    fill = 300 * np.exp(0.5 * field(rng, 12) + noise(rng, rng.uniform(0.3, 0.7)))
    return np.where(is_fill, fill, 25 * np.exp(0.25 * field(rng, 25) + noise(rng, 0.25)))


def plume(rng: Generator) -> np.ndarray:
    along, across = along_and_across(rng, rng.uniform(20, 40, 2))
    travelled = np.maximum(along + 18, 0.5)
    wander = across - 3 * field(rng, 45, 1.9)
    width = 2 + 0.15 * travelled
    strength = 3000 / width * np.exp(-travelled / 35 - (wander / width) ** 2 / 2)
    behind = np.exp(-np.maximum(-18 - along, 0))
    return (1 + strength * behind) * np.exp(noise(rng, rng.uniform(0.15, 0.5)))


def roadside(rng: Generator) -> np.ndarray:
    roads = (np.abs(along_and_across(rng, rng.uniform(10, 50, 2))[1]) for _ in range(2))
    deposit = sum(rng.uniform(150, 500) * np.exp(-each / rng.uniform(2, 5)) for each in roads)
    return (30 + deposit) * np.exp(0.3 * field(rng, 20) + noise(rng, 0.3))


def plots(rng: Generator) -> np.ndarray:
    """Parcels, each with a level of its own."""
    count = rng.integers(12, 40)
    owner = cKDTree(rng.uniform(0, SIDE, (count, 2))).query(CENTRES, p=np.inf)[1]
    return 60 * np.exp(rng.normal(0, 0.9, count)[owner] + noise(rng, rng.uniform(0.2, 0.5)))


def flakes(rng: Generator) -> np.ndarray:
    """A weak pattern, with rare grains such as paint or shot."""
    grains = (rng.random(SIDE**2) < 0.04) * rng.lognormal(5.5, 0.7, SIDE**2)
    return 40 * np.exp(0.35 * field(rng, 30) + noise(rng, 0.35)) + grains


@cache
def _grid(name: str) -> np.ndarray:
    if name == "walker":
        path = ROOT / "tests" / "data" / "walker_exhaustive.csv.gz"
        x, y, value = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1, 2)).T
        return value[np.lexsort((x, -y))].reshape(300, 260)[::3, ::3]
    return np.loadtxt(Path(__file__).parent / "data" / f"{name}.csv.gz", delimiter=",")


def window_of(name: str, rng: Generator) -> np.ndarray:
    """A random part of a real grid, of which at least a third is above its lowest value."""
    grid = _grid(name)
    while True:
        row, column = rng.integers(np.array(grid.shape) - SIDE + 1)
        part = grid[row : row + SIDE, column : column + SIDE].ravel()
        if np.mean(part > part.min()) > 1 / 3:
            return part


#: The priors were tuned on these kinds, with other seeds.
TUNED: dict[str, Callable[[Generator], np.ndarray]] = {
    "lognormal field": lognormal,
    "mildly skewed field": mildly_skewed,
    "fallout round a stack": fallout,
    "spills": spills,
    "made ground": made_ground,
    "daily rain (real)": partial(window_of, "rain_day"),
}
UNSEEN: dict[str, Callable[[Generator], np.ndarray]] = {
    "plume": plume,
    "roadside": roadside,
    "parcels": plots,
    "grains": flakes,
    "Walker Lake (real)": partial(window_of, "walker"),
    "uranium (real)": partial(window_of, "uranium"),
    "hourly rain (real)": partial(window_of, "rain_hour"),
}
KINDS = {**TUNED, **UNSEEN}
