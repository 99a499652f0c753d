"""The removal plan in words, for the log and the report."""

from __future__ import annotations

from ....core import RemovalPlan
from ...io.samples.interval import interval_text
from ...io.samples.site import Site
from ...reports.areas import AreaUnit
from ...wording import counted, exact_percent, number


def findings(plan: RemovalPlan, site: Site) -> tuple[str, str]:
    rule, removed, measure = plan.rule, plan.removed_area, site.measure
    area, percent = AreaUnit.suited_to(site.crs, plan.area), exact_percent(rule.confidence)
    level, residual = (measure.amount(f"{each:g}") for each in (rule.threshold, rule.residual))
    through = dug = ""
    if plan.depths:
        through = f" {interval_text(plan.depths, site)}"
        dug = f" Dug{through}, that is {number(plan.removed_volume)} {site.unit}³ in place."
    goal = (
        f"a mean of {measure.name}{through} below the action level of {level} with at least "
        f"{percent} confidence"
    )
    cells = counted(plan.removed_cells, "cell")
    statuses = [unit.status for unit in plan.units]
    return (
        f"Remove {cells}: {area.text(removed)}, or {100 * plan.removed_share:.3g} % of the whole."
        + dug
        if removed
        else "No cell is marked for removal.",
        f"The clean-up criterion for each exposure unit is {goal}. Of "
        f"{counted(len(statuses), 'exposure unit')}, it is "
        + "; ".join(
            f"{'not met' if status == 'cannot be met' else status} in {statuses.count(status):,}"
            for status in sorted(set(statuses), reverse=True)
        )
        + f". The concentration in a removed cell is taken to become {residual}.",
    )
