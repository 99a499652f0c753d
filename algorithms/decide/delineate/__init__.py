"""mscale:delineate"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Settings

if TYPE_CHECKING:
    from ...framework.record import Record


class DelineateSettings(Settings):
    probability = p.raster("Exceedance probability", "From 0 to 1, by any method.")
    band = p.band(
        "Band",
        "Indicator and probability kriging write a band for each action level.",
        "PROBABILITY",
    )
    likelihoods = p.numbers(
        "Probabilities that define the zones",
        "Each zone is where the probability of exceeding the action level is at least one of "
        "these, such as 0.1, 0.5, 0.9. A lower value draws a larger, safer zone. The numeric "
        "outputs describe the first.",
        [0.5],
    )
    cleaning_cost = p.number(
        "Cost of clean-up, per unit of area",
        "Paid on all of the zone, whether contaminated or not.",
        minimum=0,
    )
    missing_cost = p.number(
        "Cost of missed contamination, per unit of area",
        "Paid on contaminated ground outside the zone. Include any later clean-up of it.",
        minimum=0,
    )
    simulation = p.optional_raster(
        "Simulation raster",
        "A band for each realisation, in the data's units, as 'Simulate' writes them.",
    )
    threshold = (
        p.number(
            "Action level",
            "Applied to the realisations. Unset: the one that the probability raster records.",
        )
        .advanced()
        .in_data_units()
    )
    zones = p.layer_output(
        "Zones", "One feature for each probability, with its areas.", p.POLYGONS, optional=True
    )
    report = p.report_output("Report", "One self-contained file.")


class DelineateResults:
    zone_area = p.number_result("The area of the first zone")
    false_positive = p.number_result("The expected area inside it that is below the action level")
    false_negative = p.number_result("The expected area outside it that is above")
    expected_area = p.number_result("The expected area above the action level")
    best_likelihood = p.number_result(
        "The probability that defines the zone of least expected cost"
    )
    best_area = p.number_result("The area of its zone")
    best_cost = p.number_result("Its expected cost")
    area_lower = p.number_result("The simulated area above the action level: its 5th percentile")
    area_median = p.number_result("Its median")
    area_upper = p.number_result("Its 95th percentile")


class DelineateAlgorithm(Algorithm[DelineateSettings]):
    ID = "delineate"
    TITLE = "Delineate"
    GROUP = "Decide"
    TAGS = (
        "zone, area, probability, likelihood, false positive, false negative, cost, remediation, "
        "clean-up, cleanup, delineation, action level, threshold"
    )
    HELP = """
    Draws the zone where the probability of exceeding an action level is at least a chosen value,
    and gives the areas that it is expected to clean up needlessly (false positive) and to miss
    (false negative).

    With two costs it adds the zone of least expected cost. Clean-up is paid on the whole zone,
    contaminated or not; the second cost is paid on contamination missed outside it. The best
    probability is then the first cost divided by the second.

    With realisations from 'Simulate' it gives the distribution of the total area above the action
    level. Areas are in the square of the CRS's unit, or in square metres for a raster in degrees.
    """
    SETTINGS = DelineateSettings
    RESULTS = DelineateResults

    def execute(self, settings: DelineateSettings, record: Record) -> Found:
        from .run import run

        return run(settings, record)
