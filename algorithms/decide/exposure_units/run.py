"""Cuts the units into cells, has core plan the removal, and writes the plan."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsRectangle, QgsWkbTypes

from ....core import ClassicalLimits, CleanUpRule, RemovalPlan, plan_removal
from ....core.bayesian.doubt import doubt_of
from ....core.bayesian.kriging import AveragedKriging
from ....core.runtime.monitor import stage, warn
from ...estimate.averaging import setup_under_uncertainty, uncertainty_of
from ...estimate.setup import kriging_of, study_for
from ...framework.record import Record
from ...framework.settings import FINDING, Found
from ...framework.writing.outputs import LayerOutput
from ...io.layers.limits import limit_columns, read_limits
from ...io.layers.sinks import Columns, write_extended, write_layer
from ...io.layers.targets import TargetLayer, names_of, read_target_polygons
from ...io.samples.interval import read_interval, warn_of_thin_layer
from ...io.samples.site import Site
from ...io.styles.symbols import CategoryStyle, OutlineStyle
from ...space_settings import SpaceSettings
from . import ExposureUnitsResults as Results
from . import ExposureUnitsSettings
from .cells import ACTION_COLOURS, Unit, cut_units
from .finding import findings


def run(settings: ExposureUnitsSettings, record: Record) -> Found:
    rule = CleanUpRule(settings.threshold, settings.confidence, settings.backfill)
    count = settings.realizations
    rule.passes_needed(count)
    uncertainty = uncertainty_of(settings.method, settings.uncertainty)
    with stage(0.0, 0.03):
        space = SpaceSettings(depth=settings.interval.depth)
        study = study_for(settings.method, settings.samples, space, uncertainty)
        site = study.site
        depths = read_interval(settings.interval, site)
        warn_of_thin_layer(depths, site, study.trend is not None)
        layer = read_target_polygons(settings.polygons, site.crs)
        cut = cut_units(layer.places, settings.cells, settings.cell_size, site.crs, count)
        units = [Unit(*each) for each in zip(names_of(layer, settings.name_field), cut)]
    with stage(0.03, 0.08):
        kriging = kriging_of(setup_under_uncertainty(settings.method, study))
    with stage(0.08, 0.9):
        ground = [unit.ground for unit in units]
        plan = plan_removal(kriging, site.samples, ground, rule, count, settings.seed, depths)
    _warn_of_outside_units(units, site)
    limits = read_limits(site, layer, depths)
    _write_units(settings.output, layer, plan, limits)
    _write_cells(settings.cleanup, units, plan, site)
    if settings.report:
        from .report import exposure_report

        doubt = doubt_of(kriging, study.given) if isinstance(kriging, AveragedKriging) else None
        exposure_report(plan, units, study, limits, doubt).save(settings.report, record)
    return {
        FINDING: " ".join(findings(plan, site)),
        Results.removed_cells: plan.removed_cells,
        Results.removed_area: plan.removed_area,
        Results.removed_volume: plan.removed_volume,
        Results.unmet_units: plan.unmet_units,
    }


def _warn_of_outside_units(units: list[Unit], site: Site) -> None:
    low, high = site.map_points.min(axis=0).tolist(), site.map_points.max(axis=0).tolist()
    sampled = QgsRectangle(*low, *high)
    outside = sum(
        not any(piece.shape.boundingBox().intersects(sampled) for piece in unit.pieces)
        for unit in units
    )
    if outside:
        warn(
            f"{outside:,} of {len(units):,} exposure units lie outside the samples' extent, so "
            "their plans are extrapolation. Check the layers' CRS, or sample there."
        )


def _write_units(
    output: LayerOutput | None, layer: TargetLayer, plan: RemovalPlan, limits: list[ClassicalLimits]
) -> None:
    units = plan.units
    figures = {
        "rem_cells": [unit.removed_cells for unit in units],
        "rem_area": [unit.removed_area for unit in units],
        "mean_pre": [unit.before.mean for unit in units],
        "ucl_pre": [unit.before.upper for unit in units],
        "conf_pre": [unit.before.confidence for unit in units],
        "mean_post": [unit.after.mean for unit in units],
        "ucl_post": [unit.after.upper for unit in units],
        "conf_post": [unit.after.confidence for unit in units],
    }
    if plan.depths:
        figures["rem_volume"] = [plan.depths.volume(unit.removed_area) for unit in units]
    statuses = (unit.status for unit in units)
    columns: Columns = {
        "status": [next(statuses) if located else None for located in layer.located],
        **{name: layer.column(np.array(values)) for name, values in figures.items()},
        **limit_columns(limits, layer),
    }
    write_extended(output, layer.layer, layer.features, columns, OutlineStyle("Exposure units"))


def _write_cells(
    output: LayerOutput | None, units: list[Unit], plan: RemovalPlan, site: Site
) -> None:
    cells = [
        (unit, own, i)
        for unit, own in zip(units, plan.units)
        for i, piece in enumerate(unit.pieces)
        if piece.cell is not None
    ]
    volumes: Columns = {}
    if depths := plan.depths:
        volumes = {"volume": [depths.volume(own.areas[i]) for _, own, i in cells]}
    fields: Columns = {
        "unit": [unit.name for unit, _, _ in cells],
        "cell": [unit.pieces[i].cell for unit, _, i in cells],
        "area": [own.areas[i] for _, own, i in cells],
        "estimate": [own.estimate[i] for _, own, i in cells],
        "rank": [own.rank[i] for _, own, i in cells],
        "action": ["remove" if own.removed[i] else "leave" for _, own, i in cells],
        **volumes,
    }
    shapes = [unit.pieces[i].shape for unit, _, i in cells]
    style = CategoryStyle(f"Clean-up of {site.measure.name}", "action", ACTION_COLOURS)
    write_layer(output, fields, shapes, QgsWkbTypes.Type.MultiPolygon, site.crs, style)
