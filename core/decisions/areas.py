"""The total area or volume above an action level, from realisations."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..bayesian.kriging import AveragedKriging
from ..geometry.grid import Grid
from ..geometry.support import POINT, Support
from ..geometry.voxels import Voxels
from ..samples import Samples, Working
from ..simulation.simulator import MOST_REALIZATIONS, Simulable, Simulator

_MOST_SIMULATED_POINTS = 80_000
_FEWEST_SIMULATED_CELLS = 100
# Doubt about the model gives the area long tails, whose ends need more realisations. Those are
# spread over fewer points, whose own sampling error stays small beside the interval.
_MORE_WHEN_AVERAGED = 5
_FEWEST_AVERAGED_POINTS, _POINTS_FOR_A_SAMPLE = 900, 8
# In depth, points are always taken where the answer is open, from up to so many cells.
_MOST_CANDIDATES, _POINTS_UNDER_ONE_MODEL = 500_000, 10_000


class Interval(NamedTuple):
    """The 5 %, 50 % and 95 % points of a distribution: its median, in a 90 % interval."""

    lower: float
    median: float
    upper: float


@dataclass(frozen=True, eq=False)
class SimulatedAreas:
    #: The area, or volume, above the action level in each realisation.
    draws: np.ndarray

    def quantiles(self, shares: Sequence[float]) -> list[float]:
        return np.quantile(self.draws, shares).tolist()

    @property
    def interval(self) -> Interval:
        return Interval(*self.quantiles([0.05, 0.5, 0.95]))


def area_where(is_counted: np.ndarray, cell_area: float | np.ndarray) -> float:
    """`cell_area` is one number, or broadcasts to the cells."""
    return float(np.sum(is_counted * cell_area))


def simulate_areas(
    kriging: Simulable,
    samples: Samples,
    grid: Grid,
    probability: np.ndarray,
    threshold: float,
    count: int,
    support: Support = POINT,
    seed: int = 0,
    working: Working = np.asarray,
) -> SimulatedAreas:
    """On every nth cell of the map of `probability`, which hardly changes a share of the site."""
    is_site = np.isfinite(probability)
    cells = int(is_site.sum())
    if not cells:
        return SimulatedAreas(np.zeros(1))
    simulator = Simulator(kriging, samples, seed)
    nodes = len(support.nodes(simulator.model, 2).weights)
    for step in range(math.ceil(math.sqrt(cells * nodes / _MOST_SIMULATED_POINTS)), 0, -1):
        rows, columns = np.nonzero(is_site[step // 2 :: step, step // 2 :: step])
        if len(rows) >= min(cells, _FEWEST_SIMULATED_CELLS):
            break
    rows, columns = rows * step + step // 2, columns * step + step // 2
    targets = working(grid.centres_at(rows, columns))
    if not isinstance(kriging, AveragedKriging):
        batches = simulator.batches(targets, count, support)
        shares = np.concatenate([np.mean(batch > threshold, axis=1) for batch in batches])
        return SimulatedAreas(shares * cells * grid.cell_size**2)

    chance = probability[rows, columns].astype(float)
    wanted, count = _effort_of_an_average(samples, count)
    shares = _shares(
        simulator, targets, chance, threshold, wanted / math.sqrt(nodes), count, support
    )
    return SimulatedAreas(shares * cells * grid.cell_size**2)


def simulate_volumes(
    kriging: Simulable,
    samples: Samples,
    voxels: Voxels,
    probability: np.ndarray,
    threshold: float,
    count: int,
    support: Support = POINT,
    seed: int = 0,
) -> SimulatedAreas:
    """On every layer of `probability`, in all columns or an even part of them."""
    is_ground = np.isfinite(probability)
    cells = int(is_ground.sum())
    if not cells:
        return SimulatedAreas(np.zeros(1))
    simulator = Simulator(kriging, samples, seed)
    nodes = len(support.nodes(simulator.model, 3).weights)
    columns = evenly_among(is_ground.any(axis=0), _MOST_CANDIDATES // len(probability))
    layers, which = np.nonzero(is_ground[(slice(None), *columns)])
    chosen = layers, columns[0][which], columns[1][which]
    wanted = _POINTS_UNDER_ONE_MODEL
    if isinstance(kriging, AveragedKriging):
        wanted, count = _effort_of_an_average(samples, count)
    targets, chance = voxels.centres_at(*chosen), probability[chosen].astype(float)
    shares = _shares(
        simulator, targets, chance, threshold, wanted / math.sqrt(nodes), count, support
    )
    return SimulatedAreas(shares * cells * voxels.cell_volume)


def evenly_among(is_site: np.ndarray, most: int) -> tuple[np.ndarray, ...]:
    """The indices, along each axis, of up to so many of the site's cells."""
    cells = np.flatnonzero(is_site)
    if len(cells) > most:
        # Steps of the golden ratio fall into line with no grid's rows.
        shares = np.arange(most) * (math.sqrt(5) - 1) / 2 % 1
        cells = cells[((np.arange(most) + shares) * len(cells) / most).astype(int)]
    return np.unravel_index(cells, is_site.shape)


def _effort_of_an_average(samples: Samples, count: int) -> tuple[int, int]:
    """How many points, and how many realisations."""
    points = max(_FEWEST_AVERAGED_POINTS, _POINTS_FOR_A_SAMPLE * len(samples))
    return points, min(count * _MORE_WHEN_AVERAGED, max(count, MOST_REALIZATIONS))


def _shares(
    simulator: Simulator,
    targets: np.ndarray,
    chance: np.ndarray,
    threshold: float,
    wanted: float,
    count: int,
    support: Support,
) -> np.ndarray:
    """The share of the targets above the threshold in each realisation, from about `wanted`."""
    taken, weights = _where_in_doubt(targets, chance, wanted)
    # Each cell counts as it most likely is, and those taken stand for the surprises.
    likely = np.sum(chance > 0.5) - (chance[taken] > 0.5) @ weights
    batches = simulator.batches(targets[taken], count, support)
    above = np.concatenate([likely + (batch > threshold) @ weights for batch in batches])
    return np.clip(above / len(chance), 0, 1)


def _where_in_doubt(
    points: np.ndarray, chance: np.ndarray, wanted: float
) -> tuple[np.ndarray, np.ndarray]:
    """About `wanted` points, denser where the answer is open, and how many each stands for."""
    doubt = np.sqrt(np.maximum(chance * (1 - chance), 1e-8))
    inclusion = np.minimum(doubt * wanted / doubt.sum() + (len(points) <= wanted), 1.0)
    # Even steps along narrow strips spread them in both directions, a layer at a time.
    depth = points[:, 2] if points.shape[1] == 3 else np.zeros(len(points))
    height = np.ptp(points[:, 1]) / math.sqrt(wanted / len(np.unique(depth))) or 1.0
    strip = (points[:, 1] - points[:, 1].min()) // height
    order = np.lexsort((points[:, 1], points[:, 0], strip, depth))
    taken = order[np.diff(np.floor(np.cumsum(inclusion[order]) + 0.5), prepend=0) > 0]
    return taken, 1 / inclusion[taken]
