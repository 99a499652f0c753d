"""The report of mscale:delineate."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.transforms import Affine2D

from ....core.decisions.areas import SimulatedAreas
from ....core.decisions.zones import Zoning, in_zone
from ...io.crs import unit_symbol
from ...io.styles.palettes import SERIES_COLOURS
from ...reports.area_plot import area_figure
from ...reports.areas import AreaUnit
from ...reports.cell_shapes import fill_cells, outline_cells
from ...reports.document import Report
from ...reports.figures import new_figure, tidy
from ...reports.map_plot import MOST_PIXELS_ALONG, draw_north_arrow, draw_scale_bar, map_and_margin
from ...wording import number
from .finding import crs_of_areas, zoning_findings
from .layers import zone_layers
from .rasters import ProbabilityRaster

_METRES_IN_A_DEGREE = 111_195.0


def zoning_report(
    found: Zoning, probability: ProbabilityRaster, simulated: SimulatedAreas | None
) -> Report:
    crs, site, costs = probability.raster.crs, found.site_area, found.costs
    flat = crs_of_areas(crs)
    unit = AreaUnit.suited_to(flat, site)
    report = Report(f"Where {probability.subject}")
    report.finding(*zoning_findings(found, simulated, unit))
    report.figure(
        _zone_map(found, probability, unit_symbol(flat)),
        "Zones by probability of exceedance. Each includes those of higher probability.",
    )
    report.heading("The zones")
    areas = ("Area", "Expected false positive", "Expected false negative")
    report.table(
        ["Zone", *(f"{name} ({unit.symbol})" for name in areas), *["Expected cost"] * bool(costs)],
        (
            [
                name,
                *(a / unit.size for a in (zone.area, zone.false_positive, zone.false_negative)),
                *([costs.expected(zone)] if costs else []),
            ]
            for name, zone, _ in zone_layers(found)
        ),
    )
    report.paragraph(
        "A false positive is area inside the zone that is below the action level. A false negative "
        "is area outside it that is above. Both are only as good as the probabilities: check those "
        "by cross-validation."
    )
    if costs:
        report.paragraph(
            f"For each {AreaUnit.suited_to(flat, 0).symbol.removesuffix('s')}, "
            f"{number(costs.cleaning, 8)} is paid on the whole zone, contaminated or not, and "
            f"{number(costs.missing, 8)} on the false negative. Taking no action is expected to "
            f"cost {number(costs.expected(found.no_zone))}, and cleaning up everything costs "
            f"{number(costs.expected(found.whole_site))}."
        )
    report.figure(_trade_off(found, unit), "What each choice of probability would give.")
    if simulated:
        report.heading("The total area above the action level")
        shares = [0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95]
        report.table(
            ["Probability that it is smaller", *(f"{100 * share:g} %" for share in shares)],
            [[f"Area ({unit.symbol})", *(a / unit.size for a in simulated.quantiles(shares))]],
        )
        report.figure(
            area_figure(simulated, unit),
            f"{len(simulated.draws):,} realisations, with their median and 90 % interval. "
            "The interval leaves out any error in the variogram and the transform.",
        )
    return report


def _zone_map(found: Zoning, probability: ProbabilityRaster, length_unit: str) -> Figure:
    raster = probability.raster
    step = max(raster.shape) // MOST_PIXELS_ALONG + 1
    cells = probability.cells[::step, ::step]
    _, width, turn_x, north, turn_y, height = raster.placement
    placement = Affine2D().scale(step) + Affine2D.from_values(width, turn_y, turn_x, height, 0, 0)
    rows, columns = cells.shape
    corners = [(0, 0), (columns, 0), (columns, rows), (0, rows)]
    if raster.crs.isGeographic():
        shrinking = math.cos(math.radians(north + placement.transform(corners)[:, 1].mean()))
        placement += Affine2D().scale(_METRES_IN_A_DEGREE * shrinking, _METRES_IN_A_DEGREE)
    x, y = placement.transform(corners).T
    figure = new_figure(7.5, float(np.clip(5.5 * np.ptp(y) / np.ptp(x), 2, 6)) + 0.5)
    axes, beside = map_and_margin(figure, 2)
    gap = 0.005 * max(np.ptp(x), np.ptp(y))
    axes.set(xlim=(x.min() - gap, x.max() + gap), ylim=(y.min() - gap, y.max() + gap))
    handles = []
    areas = [(name, in_zone(cells, zone.likelihood), c) for name, zone, c in zone_layers(found)]
    for name, inside, colour in [("Outside the zones", np.isfinite(cells), "0.9"), *areas]:
        hatch, fill = None if colour else "///", colour or "none"
        handles.append(
            Patch(facecolor=fill, edgecolor="black", linewidth=0.4, hatch=hatch, label=name)
        )
        if inside.any():
            fill_cells(axes, inside, placement, fill, hatch)
            outline_cells(axes, inside, placement, "black", 0.4)
    axes.set_aspect("equal")
    axes.set_axis_off()
    draw_scale_bar(axes, length_unit)
    draw_north_arrow(axes)
    beside.legend(handles=handles, loc="center left", frameon=False, title="Probability")
    return figure


def _trade_off(found: Zoning, unit: AreaUnit) -> Figure:
    figure, costs = new_figure(7.5, 3.2), found.costs
    panels = figure.subplots(1, 2 if costs else 1, squeeze=False)[0]
    percent = [100 * zone.likelihood for zone in found.curve]
    label = "Probability that defines the zone (%)"
    areas = np.array([(z.area, z.false_positive, z.false_negative) for z in found.curve]).T
    names = ("Zone", "False positive", "False negative")
    for name, area, colour, style in zip(names, areas, SERIES_COLOURS, ("-", "--", "-.")):
        panels[0].plot(percent, area / unit.size, style, color=colour, label=name)
    panels[0].legend(frameon=False)
    tidy(panels[0], label, f"Area ({unit.symbol})")
    if costs:
        panels[1].plot(percent, [costs.expected(zone) for zone in found.curve], color="black")
        if found.best:
            least = 100 * found.best.likelihood, costs.expected(found.best)
            panels[1].plot(*least, "o", color=SERIES_COLOURS[1], label="Least cost")
            panels[1].legend(frameon=False)
        panels[1].yaxis.set_major_formatter("{x:,.12g}")
        tidy(panels[1], label, "Expected cost")
    return figure
