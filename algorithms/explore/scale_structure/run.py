"""M-Scale's scales as a table, and its base scale and plate weights over a map."""

from __future__ import annotations

from contextlib import ExitStack

import numpy as np

from ....core import MScale, Support
from ....core.geometry.map_area import MapArea
from ....core.multiscale.estimator import MScalePredictor
from ....core.multiscale.structure import ScaleStructure, scale_overview, scale_structure
from ....core.runtime.monitor import stage, warn
from ....core.runtime.tiles import each_with_progress
from ...framework.record import Record
from ...framework.settings import FINDING, Found
from ...framework.writing.outputs import RasterOutput
from ...io.layers.sinks import Columns, write_layer
from ...io.rasters.frame import RasterFrame
from ...io.rasters.map_area import read_map_area
from ...io.rasters.writer import RasterWriter
from ...io.saved.plate_file import given_plates
from ...io.search import read_neighbourhood
from ...io.styles.palettes import ESTIMATE_COLOURS
from ...io.styles.ramps import BandStyle, ClassStyle
from ...io.styles.style import Style
from ...study import Study, read_study, read_support
from . import ScaleStructureSettings
from .finding import finding_of


def run(settings: ScaleStructureSettings, record: Record) -> Found:
    with stage(0.0, 0.05):
        study = read_study(settings.samples, None, settings.transform, settings.model)
        area, support = (
            read_map_area(settings.grid, study.site),
            read_support(study.site, settings.block_size),
        )
    with stage(0.05, 0.15):
        model = study.model
    with stage(0.15, 0.2):
        plates, search = (
            given_plates(settings.plates, study.site.crs),
            read_neighbourhood(settings.search),
        )
        estimator = MScale(model, search, plates, settings.plates.variant)
        structure = scale_structure(estimator, study.transformed, support)
    labels = [f"{diameter:,.10g} {study.site.unit}" for diameter in structure.diameters]

    write_layer(
        settings.table, _columns(structure), style=Style(f"Scales of {study.transformed_name}")
    )
    if settings.base_scale or settings.weights:
        with stage(0.2, 0.8):
            _write_rasters(settings, record, study, area, support, structure.predictor, labels)
    with stage(0.8, 0.95):
        overview = scale_overview(structure, area, support)
    if settings.report:
        from .report import structure_report

        structure_report(study, structure, overview, labels).save(settings.report, record)
    return {FINDING: finding_of(structure, overview, labels)}


def _columns(structure: ScaleStructure) -> Columns:
    first, second = np.triu_indices(len(structure.diameters))
    return {
        "diameter_1": structure.diameters[first],
        "diameter_2": structure.diameters[second],
        "covariance": structure.covariance[first, second],
        "correlation": structure.correlation[first, second],
    }


def _write_rasters(
    settings: ScaleStructureSettings,
    record: Record,
    study: Study,
    area: MapArea,
    support: Support,
    predictor: MScalePredictor,
    labels: list[str],
) -> None:
    frame, subject = RasterFrame.of(area.grid, study.site.crs), study.transformed_name
    bands = [f"Weight of plate {text}" for text in labels]
    counts = np.zeros(len(labels) + 1, dtype=int)
    with ExitStack() as files:

        def opened(output: RasterOutput | None, names: list[str]) -> RasterWriter | None:
            return files.enter_context(RasterWriter(output, frame, names)) if output else None

        of_base, of_weights = (
            opened(settings.base_scale, ["Base scale"]),
            opened(settings.weights, bands),
        )
        for window in each_with_progress(area.grid.windows()):
            wanted, centres = area.cells(window)
            with stage(0.0, 0.0):
                base, weights = predictor.plate_weights(centres, support)
            counts += np.bincount(base + 1, minlength=len(counts))
            if of_base:
                of_base.write(window, [np.where(base < 0, np.nan, base + 1)], wanted)
            if of_weights:
                of_weights.write(window, [*weights.T], wanted)
        if counts[0]:
            warn(f"{counts[0]:,} of {counts.sum():,} cells are no-data. {predictor.why_missing}")
        decided = {"MODEL": str(study.model), "METHOD": "M-Scale", "PLATES": str(predictor.plates)}
        for writer in filter(None, (of_base, of_weights)):
            writer.describe(record.metadata({**study.decided, **decided}))

    if settings.base_scale:
        settings.base_scale.show_as(
            ClassStyle(f"Base scale for {subject}", ESTIMATE_COLOURS, labels=labels)
        )
    if settings.weights:
        shown = int(counts[1:].argmax())
        settings.weights.show_as(
            BandStyle(f"{bands[shown]} for {subject}", ESTIMATE_COLOURS, band=shown + 1)
        )
