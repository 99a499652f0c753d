"""mscale:depthsummary"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Settings

if TYPE_CHECKING:
    from ...framework.record import Record


class DepthSummarySettings(Settings):
    probability = p.raster("Probability raster", "With a band for each depth.")
    likelihood = p.number(
        "Probability that defines the zone",
        "A cell counts as contaminated if its probability of exceeding the action level is at "
        "least this.",
        default=0.5,
        minimum=0,
        maximum=1,
    )
    section_line = p.optional_layer(
        "Section line",
        "One line, such as a river's centre line. Unset: west to east through the cell "
        "with the thickest contamination.",
        p.LINES,
    )
    depth = p.raster_output(
        "Depth of contamination",
        "The bottom of the deepest contaminated layer; no-data where none is.",
    )
    plot = p.plot_output("Section", "Probabilities along the line.")


class DepthSummaryResults:
    volume = p.number_result("Volume of the zone")
    expected_volume = p.number_result("Expected volume above the action level")


class DepthSummaryAlgorithm(Algorithm[DepthSummarySettings]):
    ID = "depthsummary"
    TITLE = "Volume and depth of contamination"
    GROUP = "Decide"
    TAGS = "3d, volume, dredging, excavation, section, cores, remediation, action level"
    HELP = """
    Turns probabilities at several depths into a volume, a depth to dig to, and a vertical section.

    Make the raster with any estimator, giving it a depth field and an action level. Each mapped
    depth stands for the layer that reaches halfway to its neighbours; the outer ones reach as far
    outwards.

    Volumes are in the CRS's unit cubed. The raster records the unit of its depths, if the
    estimator was told it; otherwise they are taken to be in the CRS's unit.
    """
    SETTINGS = DepthSummarySettings
    RESULTS = DepthSummaryResults

    def execute(self, settings: DepthSummarySettings, record: Record) -> Found:
        from .run import run

        return run(settings)
