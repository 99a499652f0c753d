"""What mscale:assess reads and writes only in three dimensions."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ....core import Assessment, Ground, InputError
from ....core.decisions.assessment import map_site_in_depth
from ....core.decisions.ground import Density
from ....core.decisions.sections import require_crossing, stations_along
from ....core.decisions.site_mapper import SiteMapper
from ....core.geometry.map_area import MapArea
from ....core.geometry.voxels import layer_edges
from ....core.runtime.monitor import note, stage, warn
from ...estimate.maps import Maps
from ...framework.record import Record
from ...framework.settings import Found
from ...framework.writing.outputs import RasterOutput
from ...io.crs import distance_unit
from ...io.rasters.frame import RasterFrame
from ...io.rasters.levels import Levels, read_levels
from ...io.rasters.writer import RasterWriter
from ...io.samples.channel import read_vertices
from ...io.samples.depth_unit import metres_in
from ...io.samples.interval import interval_text, read_interval
from ...io.samples.site import Site
from ...io.styles.ramps import estimate_style
from ...measure import Measure
from ...reports.areas import AreaUnit
from ...wording import number
from . import AssessResults as Results
from . import AssessSettings

NO_SURFACE = (
    "With Z values the surface of the ground is not known. Every volume lies between two level "
    "planes, and includes any air below the upper one. On uneven ground, use depths instead."
)


@dataclass(frozen=True, eq=False)
class InDepth:
    site: Site
    #: The limits of the layers that are summed, and the same ground in words.
    edges: np.ndarray
    span: str
    #: Of the rasters' bands.
    levels: Levels
    density: Density | None
    line: np.ndarray | None

    @property
    def unit(self) -> AreaUnit:
        return AreaUnit.cubed(self.site.crs)

    def depth(self, value: float) -> str:
        return f"{'Z = ' * (self.site.vertical == 'z')}{value:.4g} {self.site.depth_unit.symbol}"

    def tonnes(self, volume: float) -> str:
        """The bare figure, or empty without a density."""
        return number(self.density.tonnes(volume), 3) if self.density else ""


def read_in_depth(settings: AssessSettings, site: Site) -> InDepth | None:
    """None in two dimensions."""
    own, interval = settings.volume, read_interval(settings.interval, site)
    levels = read_levels(own.depths, site)
    if interval is None:
        _refuse_without_depths(settings)
        return None
    ends = (interval.start, interval.end)[:: -1 if site.vertical == "z" else 1]
    edges, span = layer_edges(site.samples, *ends), interval_text(interval, site)
    note(f"Volumes are summed over {len(edges) - 1} layers.")
    if site.vertical == "z":
        warn(NO_SURFACE)
    density = line = None
    if own.density is not None:
        if not distance_unit(site.crs):
            raise InputError(
                "A mass needs the unit of the coordinates, and the layer's CRS has none. Assign a "
                "CRS, or clear DENSITY."
            )
        density = Density(own.density, metres_in(site.crs))
    if own.section_line:
        line = np.array(read_vertices(own.section_line, site.crs))
        if not (settings.report or settings.pdf):
            note("SECTION_LINE is not used, because both reports are skipped.")
    return InDepth(site, edges, span, levels, density, line)


def _refuse_without_depths(settings: AssessSettings) -> None:
    dig = settings.depth
    given = {
        "DENSITY": settings.volume.density is not None,
        "SECTION_LINE": settings.volume.section_line,
        "The DEPTH raster": dig and not dig.is_temporary,
    }
    for name in (name for name, is_given in given.items() if is_given):
        raise InputError(f"{name} needs samples in 3-D. Set DEPTH_FIELD or USE_Z, or clear it.")


def check_line(deep: InDepth, area: MapArea) -> None:
    """Before the long work, and not after it."""
    if deep.line is not None:
        require_crossing(area.holds(stations_along(deep.line)[1]))


def map_in_depth(
    mapper: SiteMapper, maps: Maps, deep: InDepth, settings: AssessSettings
) -> Assessment:
    levels, site = deep.levels, deep.site
    share = 0.8 / (levels.count + len(deep.edges))
    for band, depth in enumerate(levels.values):
        with stage(band * share, (band + 1) * share):
            mapper.level(depth, partial(maps.add, level=band))
    with stage(levels.count * share, 1.0):
        found = map_site_in_depth(
            mapper,
            deep.edges,
            settings.likelihood,
            settings.realizations,
            settings.seed,
            site.depth_unit.factor,
        )
    if found.ground and found.ground.open_area:
        area = AreaUnit.suited_to(site.crs, found.site_area).text(found.ground.open_area)
        warn(
            f"Under {area}, the zone reaches the bottom of the assessed ground, at "
            f"{deep.depth(deep.edges[-1])}. It may go deeper, and nothing deeper is counted."
        )
    return found


def write_dig_depth(output: RasterOutput, ground: Ground, site: Site, record: Record) -> None:
    title, grid = f"{'Z' if site.vertical == 'z' else 'Depth'} to dig to", ground.voxels.grid
    unit = site.depth_unit.symbol
    style = estimate_style(f"{title} ({unit})", measure=Measure(title, unit))
    with RasterWriter(output, RasterFrame.of(grid, site.crs), [title], style) as writer:
        for window in grid.windows():
            writer.write(window, [ground.zone.bottom[window]])
        writer.describe(record.metadata({}))


def volume_results(ground: Ground, density: Density | None) -> Found:
    volumes = Results.volume_lower, Results.volume_median, Results.volume_upper
    found = dict(zip(volumes, ground.interval))
    found.update({Results.zone_volume: ground.zone.volume, Results.dig_volume: ground.dig.area})
    if density:
        masses = Results.mass_lower, Results.mass_median, Results.mass_upper, Results.dig_mass
        found.update(zip(masses, map(density.tonnes, (*ground.interval, ground.dig.area))))
    return found
