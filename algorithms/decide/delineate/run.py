"""From a probability raster to zones."""

from __future__ import annotations

import numpy as np

from ....core import InputError, LimitError
from ....core.decisions.zones import Costs, compare_zones, in_zone, require_likelihoods
from ....core.runtime.monitor import note, stage, warn
from ...framework.record import Record
from ...framework.settings import FINDING, Found
from ...io.layers.zones import outline, write_zones
from ...io.styles.symbols import CategoryStyle
from ...reports.areas import AreaUnit
from . import DelineateResults as Results
from . import DelineateSettings
from .finding import crs_of_areas, zoning_findings
from .layers import zone_layers
from .rasters import ProbabilityRaster, simulated_areas

MOST_ZONES = 20


def run(settings: DelineateSettings, record: Record) -> Found:
    asked = list(dict.fromkeys(settings.likelihoods))
    costs = _costs(settings.cleaning_cost, settings.missing_cost)
    require_likelihoods(asked)
    if len(asked) > MOST_ZONES:
        raise LimitError(
            f"There are {len(asked)} probabilities in LIKELIHOODS. Give up to {MOST_ZONES}."
        )
    with stage(0.0, 0.2):
        probability = ProbabilityRaster(settings.probability, settings.band, settings.threshold)
    found, areas = compare_zones(probability.cells, asked, probability.row_areas, costs), None
    if settings.simulation:
        with stage(0.3, 0.8):
            areas = simulated_areas(settings.simulation, probability, found.site_area)

    names, zones, colours = zip(*zone_layers(found))
    for zone in zones:
        if not zone.area:
            note(f"No cell reaches a probability of {zone.likelihood:g}, so that zone is empty.")
    if settings.zones:
        cells, raster = probability.cells, probability.raster
        shapes = [outline(in_zone(cells, zone.likelihood), raster.placement) for zone in zones]
        more = {"zone": names, "cost": [costs.expected(z) if costs else np.nan for z in zones]}
        title = f"Zones where {probability.subject}"
        style = CategoryStyle(title, "zone", dict(zip(names, colours)))
        write_zones(settings.zones, zones, shapes, raster.crs, style, more)
    if settings.report:
        from .report import zoning_report

        zoning_report(found, probability, areas).save(settings.report, record)

    first, cheapest = found.zones[0], found.best or found.no_zone
    unit = AreaUnit.suited_to(crs_of_areas(probability.raster.crs), found.site_area)
    return {
        FINDING: " ".join(zoning_findings(found, areas, unit)),
        Results.zone_area: first.area,
        Results.false_positive: first.false_positive,
        Results.false_negative: first.false_negative,
        Results.expected_area: first.expected_area,
        Results.best_likelihood: found.best.likelihood if found.best else None,
        Results.best_area: cheapest.area if costs else None,
        Results.best_cost: costs.expected(cheapest) if costs else None,
        Results.area_lower: areas.interval.lower if areas else None,
        Results.area_median: areas.interval.median if areas else None,
        Results.area_upper: areas.interval.upper if areas else None,
    }


def _costs(cleaning: float | None, missing: float | None) -> Costs | None:
    if cleaning is None and missing is None:
        return None
    if cleaning is None or missing is None:
        raise InputError(
            "Only one cost is given. Give those of clean-up and of missed contamination, or "
            "neither."
        )
    if cleaning > missing > 0:
        warn(
            "Clean-up costs more than missed contamination, so it is cheapest to take no action. "
            "Check that the cost of missed contamination includes the harm done, and any later "
            "clean-up."
        )
    return Costs(cleaning, missing)
