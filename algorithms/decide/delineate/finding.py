"""The zones in words, for the log and the report."""

from __future__ import annotations

from ....core.decisions.areas import SimulatedAreas
from ....core.decisions.zones import Zoning
from ...io.crs import Crs
from ...reports.areas import AreaUnit
from ...wording import number


def crs_of_areas(crs: Crs) -> Crs:
    """Areas of a raster in degrees are in square metres, as those of any metric CRS are."""
    return Crs("EPSG:6933") if crs.isGeographic() else crs


def zoning_findings(found: Zoning, simulated: SimulatedAreas | None, unit: AreaUnit) -> list[str]:
    first = found.zones[0]
    findings = [
        f"Of the {unit.text(found.site_area)} mapped, {unit.text(first.expected_area)} is expected "
        "to be above the action level.",
        f"The zone with a probability of at least {100 * first.likelihood:g} % covers "
        f"{unit.text(first.area)}. It is expected to include {unit.text(first.false_positive)} "
        f"that is below the action level, and to miss {unit.text(first.false_negative)} that is "
        "above.",
    ]
    if simulated:
        low, _, high = simulated.interval
        findings[0] += (
            f" Simulation gives a 90 % interval of {unit.number(low)} to {unit.text(high)}."
        )
    if found.costs and found.best:
        findings.append(
            f"The expected cost is least, {number(found.costs.expected(found.best))}, if the site "
            f"is cleaned up where the probability is at least {100 * found.best.likelihood:.3g} %: "
            f"{unit.text(found.best.area)}."
        )
    elif found.costs:
        findings.append(
            "Clean-up costs more than missed contamination, so it is cheapest to take no action."
        )
    return findings
