"""Where a site is above an action level, how much of it is, and how sure that is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..barriers.review import open_area, reviewed_water
from ..barriers.walls import Barriers
from ..bayesian.answers import Questions
from ..errors import InputError
from ..geometry.cell_limit import CellLimit
from ..geometry.grid import Extent, Grid
from ..geometry.layout import require_spread
from ..geometry.map_area import MapArea, map_area
from ..geometry.neighbourhood import Neighbourhood
from ..geometry.polygons import Polygon
from ..geometry.support import POINT, Block, Support
from ..geometry.voxels import Voxels, layer_edges
from ..mapping import MapTile
from ..multiscale.plates import Plates
from ..runtime.monitor import quietly, stage
from ..samples import Samples, Working
from ..strata import Strata
from ..trend import Trend
from ..variogram.model import Variogram
from .approach import Approach, choose_approach
from .areas import Interval, SimulatedAreas, area_where, simulate_areas
from .exceeding import exceeding_samples, sample_statuses
from .ground import Ground, column_limit, map_ground
from .patches import Patch, describe_patches, number_patches, patch_at
from .reliance import find_reliance
from .remarks import Remarks, in_map_units
from .sections import Section, section_through
from .site_mapper import SiteMapper
from .zones import Delineation, delineate, in_zone, require_likelihoods

MOST_CELLS = 25_000_000
CELL_LIMIT = CellLimit(f"and an assessment takes {MOST_CELLS:,}", MOST_CELLS)


@dataclass(frozen=True, eq=False)
class Assessment:
    """What `assess` found. Maps are rows from the north by columns, with NaN outside the site.

    In three dimensions the findings are in `ground`, and the maps are seen from above: each
    column's highest estimate and probability, and the zone's footprint. The zone's errors and
    `area_interval` are then NaN.
    """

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
    #: The volumes and the depth to dig; None in two dimensions.
    ground: Ground | None = None

    @property
    def volume_interval(self) -> Interval:
        """The 5 %, 50 % and 95 % points of the volume above the action level."""
        return self._in_depth.interval

    def section(self, line: ArrayLike | None = None) -> Section:
        """Along rows of x, y, or else from west to east through the worst ground."""
        return section_through(self.approach, self._in_depth, line)

    @property
    def _in_depth(self) -> Ground:
        if self.ground is None:
            raise InputError("The samples have no depths. Give them a third coordinate.")
        return self.ground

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
    def statuses(self) -> np.ndarray:
        """Each sample's place beside the action level, in words."""
        return sample_statuses(self.approach.samples, self.approach.threshold)

    @property
    def estimate_range(self) -> tuple[float, float]:
        """The lowest and the highest estimate; zeros if there is none."""
        known = self.estimate[np.isfinite(self.estimate)]
        return (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)

    def zones(self, likelihoods: Sequence[float]) -> list[Delineation]:
        """The zones that other probabilities would draw."""
        zones = delineate(self.probability, likelihoods, self.grid.cell_size**2)
        return [_footprint(zone) for zone in zones] if self.ground else zones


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
    top: float | None = None,
    bottom: float | None = None,
    block_height: float | None = None,
) -> Assessment:
    """The work of `mscale:assess`, with the same defaults and results.

    `threshold` is the action level, in the data's units. The zone is the ground whose probability
    of exceeding it is at least `likelihood`. Without a `boundary` or an `extent` (west, south,
    east, north), the site is the samples' convex hull, widened by half their spacing. Coordinates
    must be flat, and the map may have 25 million cells.

    `uncertainty` is `averaged` over transforms and variograms, or from a `single-model` that is
    taken as known. `auto` averages unless a `model` is given. `plates` are M-Scale's. Distance goes
    round any `barriers`, whose `boundary` is also the site's unless one is given. Each class of
    `strata` has its own mean; `approach.classes` lists them.
    `variant` is M-Scale's: `auto` is `sectored`, or `cluster-aware` if a `model` is given.

    A third coordinate, in the same unit, gives the volume between `top` and `bottom`: by default
    its least and its greatest value, as for depths. For heights, give the greater as `top`.
    """
    require_spread(samples)
    edges, limit = None, CELL_LIMIT
    support: Support = Block(block_size) if block_size else POINT
    if block_height and not (block_size and samples.dimensions == 3):
        raise InputError("A block's height needs its size, and samples with depths. Give them.")
    if samples.dimensions == 3:
        edges = layer_edges(samples, top, bottom)
        limit = column_limit(edges, bool(block_size))
        support = Block.level(block_size, block_height) if block_size else POINT
    elif top is not None or bottom is not None:
        raise InputError("A top or a bottom needs samples with depths. Give those, or clear it.")
    boundary = boundary or (barriers.boundary if barriers else None)
    area = map_area(samples.coordinates, boundary, extent, cell_size, within_hull=True, limit=limit)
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
        if edges is None:
            found = map_site(
                approach, area, likelihood, support, realizations, seed, working=working
            )
        else:
            mapper = SiteMapper(approach, area, support)
            found = map_site_in_depth(mapper, edges, likelihood, realizations, seed)
    with stage(1.0, 1.0):
        remarks_on(found, support).log()
    return found


def remarks_on(found: Assessment, support: Support) -> Remarks:
    """Sets the samples against the maps, which were made for this `support`."""
    approach, ground, likelihood = found.approach, found.ground, found.zone.likelihood
    cells = ground.voxels if ground else found.grid
    maps = approach, cells, (ground or found).probability, likelihood
    return Remarks(
        approach,
        exceeding_samples(*maps),
        find_reliance(*maps, support, found.working),
        support != POINT,
        area=partial(in_map_units, power="cubic" if ground else "square"),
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
    asked: Questions | None = None,
) -> Assessment:
    """`watch` sees each tile of the map, whose distribution answers what is `asked`."""
    samples, threshold, grid = approach.samples, approach.threshold, area.grid
    mapper = SiteMapper(approach, area, support, asked)
    with stage(0.0, 0.5):
        estimate, variance, probability = mapper.maps(working, watch)
    mapper.report()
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


def map_site_in_depth(
    mapper: SiteMapper,
    edges: np.ndarray,
    likelihood: float,
    realizations: int,
    seed: int,
    scale: float = 1.0,
) -> Assessment:
    """`edges` are the limits of the layers, from the top down, in units of `scale`."""
    grid = mapper.area.grid
    maps, ground = map_ground(mapper, Voxels(grid, edges, scale), likelihood, realizations, seed)
    (zone,) = delineate(maps.probability, [likelihood], grid.cell_size**2)
    # The area that exceeds at some depth or other grows without end as the layers get thinner.
    no_areas = SimulatedAreas(np.array([math.nan]))
    return Assessment(mapper.approach, grid, *maps, _footprint(zone), no_areas, ground=ground)


def _footprint(zone: Delineation) -> Delineation:
    """A column's highest probability is not that of its exceeding somewhere."""
    return Delineation(zone.likelihood, zone.area, math.nan, math.nan)
