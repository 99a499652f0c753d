"""mscale:scalestructure"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import shared_settings as shared
from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Group, Settings

if TYPE_CHECKING:
    from ...framework.record import Record


class ScaleStructureSettings(Settings):
    samples = Group(shared.SampleSettings)
    transform = Group(shared.TransformSettings)
    model = Group(shared.ModelSettings)
    search = Group(shared.SearchSettings)
    plates = Group(shared.PlateSettings)
    grid = Group(shared.GridSettings)
    block_size = shared.block_size()
    report = p.report_output("Report", "The tables, plots and maps.")
    table = p.table_output(
        "Table of scales",
        "One row for each pair of plates, with the covariance and correlation of their means.",
    )
    base_scale = p.raster_output(
        "Base scale",
        "The number of each cell's base plate, from 1 for the smallest.",
        by_default=False,
    )
    weights = p.raster_output(
        "Plate weights",
        "One band for each plate, smallest first. A cell's weights sum to one, and may be "
        "negative.",
        by_default=False,
    )


class ScaleStructureAlgorithm(Algorithm[ScaleStructureSettings]):
    ID = "scalestructure"
    TITLE = "M-Scale structure"
    GROUP = "Explore and model"
    TAGS = "multiscale, plates, base scale, weights, covariance, correlation"
    HELP = """
    Shows how much the mean varies at each of M-Scale's scales, how the scales resemble each other,
    and which of them each part of the map rests on.

    Give it the settings that you give 'M-Scale'. Its plates are the nested circles or ellipses over
    which it averages. The covariances and correlations follow from the variogram model and the
    plates. The base scale of a cell is the plate most like the target among those with a sample in
    their outer ring; where it is large, the map can show no detail.
    """
    SETTINGS = ScaleStructureSettings

    def execute(self, settings: ScaleStructureSettings, record: Record) -> Found:
        from .run import run

        return run(settings, record)
