"""The cells to remove from each exposure unit of a site."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy import sparse

from ..errors import InputError, LimitError
from ..geometry.polygons import Polygon
from ..geometry.prism import DepthInterval, in_ranges, prism_nodes, require_matching
from ..geometry.support import SPOT, Covariance
from ..runtime.monitor import checkpoint, note, stage, warn
from ..samples import Samples
from ..simulation.simulator import Simulable, Simulator
from .removal import CleanUp, CleanUpRule, Draws

MOST_CELLS = 20_000
MOST_VALUES = 50_000_000
_MOST_POINTS = 60_000
_POINTS_IN_A_CELL = 9
_POINTS_IN_A_RANGE = 8
_POINTS_IN_A_RANGE_OF_A_PRISM = 5


@dataclass(frozen=True, eq=False)
class ExposureUnit:
    """Ground whose mean must meet the action level. `Polygon.squares` cuts it into `cells`."""

    #: The parts that can be removed.
    cells: Sequence[Polygon]
    #: Ground that counts towards the mean, and cannot be removed.
    fixed: Polygon | None = None

    @property
    def pieces(self) -> list[Polygon]:
        """The cells, and then any fixed ground."""
        return [*self.cells, *([self.fixed] if self.fixed else [])]


@dataclass(frozen=True, eq=False)
class RemovalPlan:
    """What `plan_removal` decided."""

    rule: CleanUpRule
    realizations: int
    #: One for each unit.
    units: list[CleanUp]
    #: In 3-D, the interval that each removed cell is dug through.
    depths: DepthInterval | None = None

    @property
    def area(self) -> float:
        """The area of all the units."""
        return float(sum(unit.areas.sum() for unit in self.units))

    @property
    def removed_cells(self) -> int:
        """How many cells go, over all units."""
        return sum(unit.removed_cells for unit in self.units)

    @property
    def removed_area(self) -> float:
        """The area of the cells that go."""
        return sum(unit.removed_area for unit in self.units)

    @property
    def removed_volume(self) -> float | None:
        """The volume of the cells that go, in place; None in two dimensions."""
        return self.depths.volume(self.removed_area) if self.depths else None

    @property
    def removed_share(self) -> float:
        """The removed area, as a share of the units'."""
        return self.removed_area / self.area

    @property
    def unmet_units(self) -> int:
        """How many units cannot meet the rule."""
        return sum(not unit.is_met for unit in self.units)

    @property
    def expected_failures(self) -> float:
        """The expected number of units that are still above the action level after cleaning."""
        return sum(1 - unit.after.confidence for unit in self.units)

    @property
    def confidence_error(self) -> float:
        """The standard error of a reported confidence that is near the rule's."""
        wanted = self.rule.confidence
        return math.sqrt(wanted * (1 - wanted) / Draws.of(self.realizations).judging)


def plan_removal(
    estimator: Simulable,
    samples: Samples,
    units: Sequence[ExposureUnit],
    rule: CleanUpRule,
    realizations: int = 2000,
    seed: int = 0,
    depths: DepthInterval | None = None,
) -> RemovalPlan:
    """The work of `mscale:exposureunits`: which cells must go for each unit to meet the `rule`.

    `estimator` is `BayesianKriging`, as the algorithm's is by default; or ordinary, simple or
    universal kriging under any transform, whose model is then taken as known. The units may have
    20,000 cells in all. Samples in 3-D need `depths`: the rule then applies to the mean over each
    unit's prism, and a cell goes through the whole interval.
    """
    require_matching(samples, depths)
    rule.passes_needed(realizations)
    with stage(0.0, 0.05):
        simulator = Simulator(estimator, samples, seed)
    with stage(0.05, 1.0):
        pieces = [piece for unit in units for piece in unit.pieces]
        means = simulate_means(simulator, pieces, realizations, depths)
    plans, ends = [], np.cumsum([len(unit.pieces) for unit in units])
    for unit, own in zip(units, np.split(means, ends[:-1], axis=1)):
        checkpoint()
        areas = np.array([piece.area for piece in unit.pieces])
        plans.append(rule.plan(own, areas, np.arange(len(areas)) < len(unit.cells)))
    found = RemovalPlan(rule, realizations, plans, depths)
    if found.unmet_units:
        warn(
            f"In {found.unmet_units:,} of {len(units):,} exposure units no choice of cells meets "
            "the clean-up criterion, because of ground that lies in no cell. Extend the cells over "
            "it."
        )
    negative = float(np.mean(means < 0))
    if negative > 0.001 and samples.values.min() >= 0:
        warn(
            f"{negative:.1%} of the simulated cell means are negative, though no sample is. "
            "TRANSFORM=log or normal-score avoids that."
        )
    return found


def most_cells(count: int) -> int:
    """The clean-up cells that a plan of `count` realisations may have."""
    return min(MOST_CELLS, MOST_VALUES // count)


def require_manageable(
    cells: float, count: int, workable: Callable[[], float | None] = lambda: None
) -> None:
    """`workable` gives a cell size that would do, if one is known."""
    if cells > most_cells(count):
        size = workable()
        remedy = f"Use a cell size of {size:g} or more" if size else "Use larger cells"
        raise LimitError(
            f"There are {cells:,.0f} clean-up cells or more; with {count:,} realisations the limit "
            f"is {most_cells(count):,}. {remedy}, or take fewer exposure units at a time."
        )


def _nodes(
    cell: Polygon, depths: DepthInterval | None, model: Covariance, most: float
) -> tuple[np.ndarray, np.ndarray, bool]:
    """Points, their shares of the cell, and whether they are too far apart for the model."""
    if depths:
        (area, thickness), fine = in_ranges(cell, depths, model), _POINTS_IN_A_RANGE_OF_A_PRISM
        wanted = max(area * fine**2, _POINTS_IN_A_CELL) * max(thickness * fine, 2)
        return prism_nodes(cell, depths, model, min(wanted, max(most, 2 * _POINTS_IN_A_CELL)))
    shortest = min(model.ellipse.lengths[:2]) if model.structured_sill else math.inf
    wanted = min(math.sqrt(cell.area / _POINTS_IN_A_CELL), shortest / _POINTS_IN_A_RANGE)
    # The slack keeps a square of three spacings from gaining a sliver of a fourth.
    spacing = max(1.000001 * wanted, cell.spacing_for(max(most, _POINTS_IN_A_CELL)))
    points, areas = cell.nodes(spacing)
    return points, areas / areas.sum(), spacing > shortest / 2


def simulate_means(
    simulator: Simulator, cells: Sequence[Polygon], count: int, depths: DepthInterval | None = None
) -> np.ndarray:
    """The mean over each polygon (columns) in each realisation (rows), in the data's units."""
    require_manageable(len(cells), count)
    total, nodes, coarse = sum(cell.area for cell in cells), [], 0.0
    for cell in cells:
        checkpoint()
        most = _MOST_POINTS * cell.area / total
        places, parts, is_coarse = _nodes(cell, depths, simulator.model, most)
        coarse += cell.area * is_coarse
        nodes.append((places, parts))
    if coarse > total / 10:
        warn(
            "The exposure units are so large beside the variogram's range that their uncertainty "
            "is overstated, and too much may be removed. Take fewer exposure units at a time."
        )
    points = np.concatenate([points for points, _ in nodes])
    shares = np.concatenate([parts for _, parts in nodes])
    starts = np.cumsum([0, *(len(parts) for _, parts in nodes)])
    averaging = sparse.csr_matrix((shares, np.arange(len(points)), starts))
    note(f"{len(points):,} simulated points stand for {len(cells):,} cells.")
    means = np.vstack([(averaging @ each.T).T for each in simulator.batches(points, count, SPOT)])
    missing = np.count_nonzero(~np.isfinite(means).all(axis=0))
    if missing:
        raise InputError(
            f"Kriging gives no estimate in {missing:,} of {len(cells):,} cells, so their exposure "
            "units cannot be judged. Widen the search, extend the covariates, or leave those out."
        )
    return means
