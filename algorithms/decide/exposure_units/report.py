"""The report of mscale:exposureunits."""

from __future__ import annotations

from matplotlib.figure import Figure
from matplotlib.patches import Patch
from qgis.core import QgsGeometry

from ....core import ClassicalLimits, CleanUp, RemovalPlan
from ....core.bayesian.doubt import Doubt
from ....core.decisions.removal import Draws
from ...io.samples.site import Site
from ...reports.areas import AreaUnit
from ...reports.document import Report
from ...reports.doubt_report import add_doubt, doubted
from ...reports.limit_table import add_limits
from ...reports.unit_map import finish_unit_map, new_unit_map, patch_of
from ...study import Study
from ...wording import exact_percent, number
from .cells import ACTION_COLOURS, Unit
from .finding import findings


def exposure_report(
    plan: RemovalPlan,
    units: list[Unit],
    study: Study,
    limits: list[ClassicalLimits],
    doubt: Doubt | None,
) -> Report:
    site = study.site
    rule, whole = plan.rule, plan.area
    area, percent = AreaUnit.suited_to(site.crs, whole), exact_percent(rule.confidence)
    measure = site.measure
    level = measure.amount(f"{rule.threshold:g}")
    report = Report(f"Clean-up of {measure.name} by exposure unit")
    report.finding(*findings(plan, site))
    report.figure(
        _plan_map(plan, units, site),
        "The cells to remove. Heavy lines are the exposure units' boundaries.",
    )
    report.heading("Each exposure unit, before and after clean-up")
    report.paragraph(
        f"The true mean lies below its {percent} upper confidence limit (UCL) with a probability "
        f"of {percent}. The UCL serves as the exposure point concentration (EPC). Confidence is "
        f"the probability that the true mean lies below the action level of {level}."
    )
    levels = [
        heading
        for when in ("before", "after")
        for heading in (
            measure.heading(f"Mean {when}"),
            measure.heading(f"{percent} UCL {when}"),
            f"Confidence (%) {when}",
        )
    ]
    sizes = [f"Area removed ({area.symbol})"]
    if plan.depths:
        sizes.append(f"Volume removed ({site.unit}³)")
    report.table(
        ["Exposure unit", "Criterion", "Cells removed", *sizes, *levels],
        (
            [unit.name, own.status, own.removed_cells, *_sizes(own, plan, area), *_levels(own)]
            for unit, own in zip(units, plan.units)
        ),
    )
    report.heading("The limits side by side, before clean-up")
    means, uppers = zip(*((own.before.mean, own.before.upper) for own in plan.units))
    names = (unit.name for unit in units)
    add_limits(report, measure, names, means, uppers, limits, rule.confidence, bool(plan.depths))
    count, draws = plan.realizations, Draws.of(plan.realizations)
    report.heading("How the cells were chosen")
    report.paragraph(
        f"{count:,} equally likely maps (realisations) were simulated from {len(site.samples):,} "
        f"samples. The first {draws.ranking:,} ranked each exposure unit's cells by expected "
        "concentration. Cells were removed in that order until the exposure unit's mean was below "
        f"the action level in {rule.passes_needed(count):,} of the next {draws.deciding:,}, which "
        f"leaves a margin for chance. The table comes from the last {draws.judging:,}, which "
        f"played no part in the choice. A confidence near {percent} has a standard error of "
        f"{number(100 * plan.confidence_error, 2)} percentage points, so it may read slightly "
        "lower."
    )
    if doubt:
        add_doubt(report, doubt, study)
    report.heading("Caveats")
    report.bullets(
        [
            "The confidence holds for each exposure unit, not for all at once. The expected number "
            "of exposure units whose mean is still above the action level after clean-up is "
            f"{number(plan.expected_failures, 2)}.",
            f"The confidence allows for doubt about {doubted(study)}. Where a hot spot escaped "
            "every sample, or samples favour clean or contaminated areas, the true confidence "
            "differs."
            if doubt
            else "The variogram and the transform are taken as known. Where they are wrong, or "
            "samples favour clean or contaminated areas, the true confidence differs.",
            "The criterion applies to a mean. Single locations above the action level may remain.",
            "A cell across an exposure unit's boundary is cut there, and each part is decided by "
            "itself.",
        ]
    )
    return report


def _sizes(own: CleanUp, plan: RemovalPlan, area: AreaUnit) -> list[float]:
    volume = [plan.depths.volume(own.removed_area)] if plan.depths else []
    return [own.removed_area / area.size, *volume]


def _levels(plan: CleanUp) -> list[float]:
    levels = (plan.before, plan.after)
    return [each for level in levels for each in (level.mean, level.upper, 100 * level.confidence)]


def _plan_map(plan: RemovalPlan, units: list[Unit], site: Site) -> Figure:
    outlines = [QgsGeometry.unaryUnion([p.shape for p in unit.pieces]) for unit in units]
    figure, axes = new_unit_map(outlines)
    handles = []
    for action, colour in ACTION_COLOURS.items():
        shapes = [
            piece.shape
            for unit, own in zip(units, plan.units)
            for piece, removed in zip(unit.pieces, own.removed)
            if piece.cell is not None and removed == (action == "remove")
        ]
        look = {"facecolor": colour, "edgecolor": "0.7", "linewidth": 0.3}
        handles.append(Patch(label=action.capitalize(), **look))
        if shapes:
            axes.add_artist(patch_of(shapes, **look))
    names = [unit.name for unit in units]
    finish_unit_map(axes, outlines, names, site, plan.rule.threshold, handles, plan.depths)
    return figure
