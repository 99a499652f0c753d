"""The patches, contours and samples of an assessment, as layers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from qgis.core import QgsGeometry, QgsWkbTypes

from ....core import Assessment, Polygon
from ....core.runtime.monitor import note, stage
from ...framework.writing.outputs import LayerOutput
from ...io.layers.contours import contour
from ...io.layers.features import as_geometry
from ...io.layers.sinks import Columns, write_layer
from ...io.layers.zones import outline, outlines, write_zones
from ...io.rasters.frame import RasterFrame
from ...io.samples.site import Site
from ...io.styles.legend import Legend, estimate_legend, level_text
from ...io.styles.symbols import ZoneStyle
from ...study import Study
from ...wording import number
from .looks import CONTOURS, PATCHES, SAMPLES


def write_zone(output: LayerOutput, found: Assessment, site: Site) -> None:
    shape = outline(found.zone_cells, RasterFrame.of(found.grid, site.crs).placement)
    name, volumes = "Zone", {}
    if ground := found.ground:
        name = "Footprint of the zone"
        volumes = {
            "volume": [ground.zone.volume],
            "dig_volume": [ground.dig.area],
            "dug_clean": [ground.dig.false_positive],
            "left_above": [ground.dig.false_negative],
        }
    style = ZoneStyle(f"{name} where {site.measure.exceeds(found.approach.threshold)}")
    write_zones(output, [found.zone], [shape], site.crs, style, volumes)


def write_patches(output: LayerOutput, found: Assessment, site: Site, names: Sequence[str]) -> None:
    patches = found.patches
    if not patches:
        note("PATCHES is empty, because no cell is in the zone.")
    highest = [patch.highest_sample for patch in patches]
    columns: Columns = {
        "patch": np.array([patch.number for patch in patches], dtype=int),
        "area": np.array([patch.area for patch in patches], dtype=float),
        "mean_prob": np.array([patch.mean_probability for patch in patches], dtype=float),
        "samples": np.array([patch.sample_count for patch in patches], dtype=int),
        "highest": np.array([patch.highest_value for patch in patches], dtype=float),
        "unit": np.full(len(patches), site.measure.unit, dtype=object),
        "sample": np.array([None if at is None else names[at] for at in highest], dtype=object),
    }
    if found.ground:
        volumes, deepest = found.ground.patch_figures(found.patch_cells)
        columns = {**columns, "dig_volume": volumes, "deepest": deepest}
    shapes = outlines(found.patch_cells, RasterFrame.of(found.grid, site.crs).placement)
    write_layer(output, columns, shapes, QgsWkbTypes.Type.MultiPolygon, site.crs, PATCHES)


def write_samples(output: LayerOutput, found: Assessment, site: Site, names: Sequence[str]) -> None:
    columns: Columns = {
        "sample": names,
        "row": site.rows + 1,
        "value": site.samples.values,
        "unit": [site.measure.unit] * len(names),
        "status": found.statuses,
        "patch": np.ma.masked_equal(found.sample_patches, 0),
    }
    if site.vertical:
        columns = {**columns, site.vertical: site.samples.coordinates[:, 2]}
    write_layer(output, columns, site.map_points, crs=site.crs, style=SAMPLES)


def legend_of(found: Assessment, study: Study) -> Legend:
    """The classes of the estimate's map, whose breaks are its contours too."""
    return estimate_legend(*found.estimate_range, found.approach.threshold, study.logarithmic)


def write_contours(
    output: LayerOutput,
    found: Assessment,
    study: Study,
    asked: Sequence[float],
    boundary: Polygon | None,
) -> None:
    measure, threshold = study.site.measure, found.approach.threshold
    levels = sorted({threshold, *(asked or legend_of(found, study).breaks)})
    # A mask's polygons may overlap.
    site = boundary and QgsGeometry.unaryUnion(as_geometry(boundary).asGeometryCollection())
    lines = {}
    for done, level in enumerate(levels):
        with stage(0.9 * done / len(levels), 0.9 * (done + 1) / len(levels)):
            if not (line := contour(found.estimate, found.grid, level, site)).isEmpty():
                lines[level] = line
    _note_missing(found, study, [each for each in sorted({threshold, *asked}) if each not in lines])
    drawn = np.array(list(lines), dtype=float)
    columns: Columns = {
        "level": drawn,
        "unit": np.full(len(lines), measure.unit, dtype=object),
        "is_action": drawn == threshold,
        "label": np.array([measure.amount(level_text(level)) for level in lines], dtype=object),
    }
    kind = QgsWkbTypes.Type.MultiLineString
    title = "Contours of the highest estimate at any depth" if found.ground else CONTOURS.title
    with stage(0.9, 1.0):
        style = replace(CONTOURS, title=title)
        write_layer(output, columns, list(lines.values()), kind, study.site.crs, style)


def _note_missing(found: Assessment, study: Study, levels: Sequence[float]) -> None:
    amount, threshold = study.site.measure.amount, found.approach.threshold
    estimate = "the highest estimate in a column" if found.ground else "the estimate"
    low, high = found.estimate_range
    if threshold in levels:
        why = "does not cross it within the site"
        if high <= threshold:
            why = (
                f"never rises above it: its highest is {amount(number(high))}. Estimates are "
                "smoother than the ground, so see the probability before taking the site as clean"
            )
        elif low > threshold:
            why = f"is above it everywhere: its lowest is {amount(number(low))}"
        level = amount(level_text(threshold))
        note(f"There is no contour at the action level, {level}, because {estimate} {why}.")
    if others := [level_text(level) for level in levels if level != threshold]:
        note(
            f"There is no contour at {amount('; '.join(others))}, which {estimate} does not "
            f"cross. It runs from {number(low)} to {amount(number(high))}."
        )
