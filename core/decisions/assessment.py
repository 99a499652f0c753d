"""Where a site is above an action level, how much of it is, and how sure that is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np

from ..barriers.review import open_area, reviewed_water
from ..barriers.walls import Barriers
from ..bayesian.paired import PairedPredictor
from ..geometry.cell_limit import CellLimit
from ..geometry.grid import Extent, Grid
from ..geometry.layout import require_spread
from ..geometry.map_area import MapArea, map_area
from ..geometry.neighbourhood import Neighbourhood
from ..geometry.polygons import Polygon
from ..geometry.support import POINT, Block, Support
from ..mapping import MapTile, map_tiles, needs_double
from ..multiscale.plates import Plates
from ..runtime.monitor import quietly, stage
from ..samples import Samples, Targets, Working
from ..strata import Strata
from ..summary.estimates import EstimateReview
from ..transforms.base import IDENTITY
from ..trend import Trend
from ..variogram.model import Variogram
from .approach import BAYESIAN, Approach, choose_approach
from .areas import Interval, SimulatedAreas, area_where, simulate_areas
from .exceeding import exceeding_samples
from .patches import Patch, describe_patches, number_patches, patch_at
from .reliance import find_reliance
from .remarks import Remarks
from .zones import Delineation, delineate, in_zone, require_likelihoods

MOST_CELLS = 25_000_000
CELL_LIMIT = CellLimit(f"and an assessment takes {MOST_CELLS:,}", MOST_CELLS)


@dataclass(frozen=True, eq=False)
class Assessment:
    """What `assess` found. Maps are rows from the north by columns, with NaN outside the site."""

    #: The transform, model and method, with the evidence for them.
    approach: Approach
    grid: Grid
    estimate: np.ndarray
    variance: np.ndarray
    #: The probability of exceeding the action level.
    probability: np.ndarray
    #: The zone's area, and what it is expected to miss and to clean needlessly.
    zone: Delineation
    #: Its `draws` are the area above the action level in each realisation.
    simulated_areas: SimulatedAreas
    #: Turns places on the map into the samples' coordinates, which differ among barriers.
    working: Working = np.asarray

    @property
    def area_interval(self) -> Interval:
        """The 5 %, 50 % and 95 % points of the area above the action level."""
        return self.simulated_areas.interval

    @cached_property
    def site_area(self) -> float:
        """The area of all mapped cells."""
        return area_where(np.isfinite(self.probability), 1) * self.grid.cell_size**2

    @property
    def share_above(self) -> float:
        """The median area above the action level, as a share of the site."""
        return self.area_interval.median / (self.site_area or math.nan)

    @property
    def zone_cells(self) -> np.ndarray:
        """A map that is true in the zone."""
        return in_zone(self.probability, self.zone.likelihood)

    @cached_property
    def patch_cells(self) -> np.ndarray:
        """A map of each cell's patch number, with 0 outside the zone."""
        return number_patches(self.probability, self.zone.likelihood)

    @cached_property
    def patches(self) -> list[Patch]:
        """The separate parts of the zone, from the largest."""
        samples = self.approach.samples
        return describe_patches(self.patch_cells, self.probability, self.grid, samples)

    @property
    def sample_patches(self) -> np.ndarray:
        """Each sample's patch number, or 0."""
        return patch_at(self.patch_cells, self.grid, self.approach.samples.coordinates)

    @property
    def estimate_range(self) -> tuple[float, float]:
        """The lowest and the highest estimate; zeros if there is none."""
        known = self.estimate[np.isfinite(self.estimate)]
        return (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)

    def zones(self, likelihoods: Sequence[float]) -> list[Delineation]:
        """The zones that other probabilities would draw."""
        return delineate(self.probability, likelihoods, self.grid.cell_size**2)


def assess(
    samples: Samples,
    threshold: float,
    *,
    boundary: Polygon | None = None,
    extent: Extent | None = None,
    cell_size: float | None = None,
    block_size: float | None = None,
    likelihood: float = 0.5,
    method: str = "auto",
    transform: str = "auto",
    box_cox_exponent: float | None = None,
    model: Variogram | None = None,
    neighbours: Neighbourhood | int | None = None,
    realizations: int = 200,
    seed: int = 0,
    uncertainty: str = "auto",
    plates: Plates | Sequence[float] | None = None,
    barriers: Barriers | None = None,
    strata: Strata | None = None,
    variant: str = "auto",
) -> Assessment:
    """The work of `mscale:assess`, with the same defaults and results.

    `threshold` is the action level, in the data's units. The zone is the ground whose probability
    of exceeding it is at least `likelihood`. Without a `boundary` or an `extent` (west, south,
    east, north), the site is the samples' convex hull, widened by half their spacing. Coordinates
    must be flat and in two dimensions, and the map may have 25 million cells.

    `uncertainty` is `averaged` over transforms and variograms, or from a `single-model` that is
    taken as known. `auto` averages unless a `model` is given. `plates` are M-Scale's. Distance goes
    round any `barriers`, whose `boundary` is also the site's unless one is given. Each class of
    `strata` has its own mean; `approach.classes` lists them.
    `variant` is M-Scale's: `auto` is `sectored`, or `cluster-aware` if a `model` is given.
    """
    require_spread(samples)
    boundary = boundary or (barriers.boundary if barriers else None)
    area = map_area(
        samples.coordinates, boundary, extent, cell_size, within_hull=True, limit=CELL_LIMIT
    )
    require_likelihoods([likelihood])
    if strata is not None:
        strata.review(samples)
    working: Working = np.asarray
    if barriers is not None:
        water = reviewed_water(barriers, samples.coordinates)
        samples, area, working = water.samples(samples), open_area(water, area), water.working
    with stage(0.0, 0.4):
        approach = choose_approach(
            samples,
            threshold,
            method,
            transform,
            box_cox_exponent,
            model,
            neighbours,
            uncertainty,
            plates,
            trend=Trend(strata=strata) if strata else None,
            variant=variant,
        )
    with stage(0.4, 1.0):
        support = Block(block_size) if block_size else POINT
        found = map_site(approach, area, likelihood, support, realizations, seed, working=working)
    with stage(1.0, 1.0):
        remarks_on(found, support).log()
    return found


def remarks_on(found: Assessment, support: Support) -> Remarks:
    """Sets the samples against the maps, which were made for this `support`."""
    maps = found.approach, found.grid, found.probability, found.zone.likelihood
    return Remarks(
        found.approach,
        exceeding_samples(*maps),
        find_reliance(*maps, support, found.working),
        support != POINT,
    )


def map_site(
    approach: Approach,
    area: MapArea,
    likelihood: float,
    support: Support,
    realizations: int,
    seed: int,
    watch: Callable[[MapTile], None] | None = None,
    working: Working = np.asarray,
) -> Assessment:
    """`watch` sees each tile of the map, with its whole distribution."""
    samples, threshold, grid = approach.samples, approach.threshold, area.grid
    precision = np.float64 if needs_double(samples.values) else np.float32
    estimate, variance = np.full((2, *grid.shape), np.nan, dtype=precision)
    probability = np.full(grid.shape, np.nan, dtype=np.float32)
    if approach.request.trend and support != POINT:
        is_transformed = approach.average is not None or approach.transform != IDENTITY
        approach.request.trend.warn_of_mixed_blocks(is_transformed)
    scale = IDENTITY if approach.method == BAYESIAN else approach.transform
    review = EstimateReview(
        samples,
        scale,
        "cells",
        overshoots=approach.method == "constrained",
        is_averaged=approach.method == BAYESIAN,
    )
    with stage(0.0, 0.5):
        predictor = approach.estimators[approach.method].fit(samples)
        if approach.average and approach.method != BAYESIAN:
            predictor = PairedPredictor(predictor, approach.average.fit(samples))
        with closing(map_tiles(predictor, area, support, lambda xy: Targets(working(xy)))) as tiles:
            for tile in tiles:
                found = review.check(tile.prediction)
                cells = tile.wanted.reshape(estimate[tile.window].shape)
                with np.errstate(over="ignore"):
                    estimate[tile.window][cells] = found.estimate
                    variance[tile.window][cells] = found.variance
                probability[tile.window][cells] = found.exceedance(threshold)
                if watch:
                    watch(tile)
    review.report(predictor.why_missing)
    (zone,) = delineate(probability, [likelihood], grid.cell_size**2)
    with stage(0.5, 1.0), quietly():
        areas = simulate_areas(
            approach.simulated,
            samples,
            grid,
            probability,
            threshold,
            realizations,
            support,
            seed,
            working,
        )
    return Assessment(approach, grid, estimate, variance, probability, zone, areas, working)
