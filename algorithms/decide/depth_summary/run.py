"""From probabilities at several depths to a volume, a depth to dig to and a section."""

from __future__ import annotations

from ....core import contaminated_volume
from ....core.decisions.sections import line_through_the_worst
from ....core.runtime.monitor import note, warn
from ...framework.settings import FINDING, Found
from ...io.crs import unit_symbol
from ...io.rasters.reader import row_areas
from ...io.rasters.writer import RasterWriter
from ...io.samples.channel import read_vertices
from ...io.styles.ramps import estimate_style
from ...wording import number
from . import DepthSummaryResults as Results
from . import DepthSummarySettings
from .rasters import LayeredRaster


def run(settings: DepthSummarySettings) -> Found:
    stack = LayeredRaster(settings.probability)
    raster, unit = stack.raster, unit_symbol(stack.raster.crs)
    depths = stack.depth_unit
    found = contaminated_volume(
        stack.cells, stack.levels.values, row_areas(raster) * depths.factor, settings.likelihood
    )
    note(f"The layers' boundaries are {', '.join(f'{edge:g}' for edge in found.edges)}.")
    finding = (
        f"Contaminated volume: {number(found.volume)} {unit}³; expected "
        f"{number(found.expected_volume)} {unit}³. That takes the depths, {found.edges[0]:g} to "
        f"{found.edges[-1]:g}, to be in {depths.symbol}."
    )
    if found.open_cells:
        warn(
            f"{found.open_cells:,} cells are contaminated in the deepest layer, so the "
            "contamination may go deeper than the map."
        )
    if settings.depth:
        stated = f", {depths.symbol}" * depths.is_stated
        title = f"Bottom of contamination ({stack.levels.kind}{stated})"
        with RasterWriter(settings.depth, raster.frame, [title], estimate_style(title)) as writer:
            for window in raster.windows():
                writer.write(window, [found.bottom[window]])
    if settings.plot:
        from .plots import section_figure

        if settings.section_line:
            vertices = read_vertices(settings.section_line, raster.crs)
        else:
            vertices = line_through_the_worst(stack.cells, stack.extent).tolist()
        settings.plot.save_figure(section_figure(stack, found.edges, vertices, settings.likelihood))
    return {
        FINDING: finding,
        Results.volume: found.volume,
        Results.expected_volume: found.expected_volume,
    }
