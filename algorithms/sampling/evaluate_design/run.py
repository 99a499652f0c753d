"""The kriging variance of planned samples, as figures, a raster and a curve."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import ExitStack

from ....core import Block, InputError, design_variance
from ....core.geometry.map_area import map_area
from ....core.geometry.support import NEW_SAMPLE
from ....core.mapping import MapTile, map_tiles
from ....core.runtime.monitor import quietly, stage
from ....core.sampling.evaluation import design_predictor, error_curve
from ....core.sampling.patterns import even_nodes
from ...framework.record import Record
from ...framework.settings import FINDING, Found
from ...io.layers.sinks import Columns, write_layer
from ...io.layers.targets import read_target_points
from ...io.rasters.frame import RasterFrame
from ...io.rasters.writer import RasterWriter
from ...io.styles.palettes import VARIANCE_COLOURS
from ...io.styles.ramps import RampStyle
from ...measure import Measure
from ..ground import flat_crs_of, read_design_model, read_ground
from . import EvaluateDesignResults as Results
from . import EvaluateDesignSettings

_NODES = 3000


def run(settings: EvaluateDesignSettings, record: Record) -> Found:
    size, mask = settings.block_size, settings.grid.mask
    support = Block(size) if size else NEW_SAMPLE
    with stage(0.0, 0.05):
        crs = flat_crs_of(settings.input)
        points = read_target_points(settings.input, crs).places
        model, measure = read_design_model(settings.model, crs)
    if model is None or model.total_sill == 0:
        raise InputError("A design is judged under a variogram. Give MODEL or MODEL_TEXT.")
    with stage(0.05, 0.1):
        site = read_ground(mask, None, crs, points).site
        nodes, weights = even_nodes(site, _NODES)
        error = design_variance(model, points, nodes, weights, support)
    mean, largest = (
        measure.squared.amount(f"{each:.4g}")
        for each in (error.mean_variance, error.largest_variance)
    )
    finding = (
        f"{len(points):,} samples give a mean kriging variance of {mean}, and a largest of "
        f"{largest}."
    )
    if settings.variance or settings.standard_error:
        with stage(0.1, 0.12), quietly():
            area = map_area(points, site, None, settings.grid.cell_size)
            predictor = design_predictor(model, points)
        frame, metadata = (
            RasterFrame.of(area.grid, crs),
            record.metadata({"MODEL": str(model), **measure.metadata}),
        )
        with stage(0.12, 0.5):
            _write_maps(settings, map_tiles(predictor, area, support), frame, metadata, measure)
    if settings.plot or settings.table:
        with stage(0.5, 0.95):
            curve = error_curve(model, site, len(points), nodes, weights, support, settings.seed)
        columns: Columns = {
            "design": ["triangular grid"] * len(curve) + ["this design"],
            "samples": [each.count for each in (*curve, error)],
            "mean_var": [each.mean_variance for each in (*curve, error)],
            "max_var": [each.largest_variance for each in (*curve, error)],
        }
        write_layer(settings.table, columns)
    if settings.plot:
        from .plots import error_curve_figure

        nugget = 0.0 if size else model.nugget
        settings.plot.save_figure(error_curve_figure(curve, error, nugget, measure))
    return {
        FINDING: finding,
        Results.mean_variance: error.mean_variance,
        Results.max_variance: error.largest_variance,
    }


def _write_maps(
    settings: EvaluateDesignSettings,
    tiles: Iterable[MapTile],
    frame: RasterFrame,
    metadata: Mapping[str, str],
    measure: Measure,
) -> None:
    outputs = {"variance": settings.variance, "standard error": settings.standard_error}
    with ExitStack() as files:
        writers = {}
        for name, output in outputs.items():
            if output:
                own = measure.squared if name == "variance" else measure
                title = own.heading(f"Kriging {name} of the design")
                style = RampStyle(title, VARIANCE_COLOURS, measure=own)
                writer = RasterWriter(output, frame, [name.capitalize()], style)
                writers[name] = files.enter_context(writer)
        for window, wanted, found in tiles:
            values = {"variance": found.variance, "standard error": found.standard_error}
            for name, writer in writers.items():
                writer.write(window, [values[name]], wanted)
        for name, writer in writers.items():
            writer.describe(metadata, f"design {name}")
