"""mscale:exposureunits"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import shared_settings as shared
from ... import space_settings
from ...estimate.method import Ability, MethodSettings
from ...estimate.methods import MethodChoice
from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Group, Settings

if TYPE_CHECKING:
    from ...framework.record import Record


class ExposureUnitsSettings(Settings):
    samples = Group(shared.SampleSettings)
    polygons = p.layer("Exposure units", "The action level applies to each one's mean.", p.POLYGONS)
    name_field = p.field(
        "Name of each exposure unit",
        "For the report and the cells. Unset: exposure units are numbered from 1.",
        "POLYGONS",
        optional=True,
    )
    threshold = p.required_number(
        "Action level",
        "The value that an exposure unit's mean must not exceed, in the data's units.",
    )
    confidence = p.number(
        "Confidence",
        "The required probability, between 0 and 1, that an exposure unit's mean is below the "
        "action level after clean-up. 0.95 gives the 95 % upper confidence limit (UCL).",
        default=0.95,
        minimum=0,
        maximum=1,
    )
    backfill = p.number(
        "Concentration after clean-up",
        "What a removed cell holds afterwards, such as the backfill's concentration.",
        default=0,
    ).in_data_units()
    cell_size = p.number(
        "Clean-up cell size",
        "A square's side, in the samples' units, or metres for longitude/latitude. Unset: a round "
        "size that gives some tens of cells in an exposure unit.",
        minimum=0,
    )
    cells = p.optional_layer(
        "Clean-up cell polygons",
        "In place of a size. Ground that they leave out cannot be removed.",
        p.POLYGONS,
    )
    method = MethodChoice(Ability.SIMULATION, without=[MethodSettings.back_transform])
    uncertainty = shared.uncertainty()
    realizations = shared.realizations(
        "With fewer, a wider margin is kept against chance, and more is removed.", 2000
    )
    seed = shared.seed()
    interval = Group(space_settings.IntervalSettings)
    output = p.layer_output(
        "Exposure unit results",
        "The exposure units, each with its mean, upper confidence limit (UCL) and confidence, "
        "before and after clean-up.",
        p.POLYGONS,
    )
    cleanup = p.layer_output(
        "Clean-up cells",
        "Every cell, with its rank and whether to remove it.",
        p.POLYGONS,
        optional=True,
    )
    report = p.report_output("Report", "One self-contained file.")


class ExposureUnitsResults:
    removed_cells = p.number_result("How many cells, or parts of cells, are removed")
    removed_area = p.number_result("Their area, in the CRS's units squared")
    removed_volume = p.number_result("With depths, their volume, in the CRS's units cubed")
    unmet_units = p.number_result("How many exposure units cannot meet the clean-up criterion")


class ExposureUnitsAlgorithm(Algorithm[ExposureUnitsSettings]):
    ID = "exposureunits"
    TITLE = "Clean up exposure units"
    GROUP = "Decide"
    TAGS = (
        "remediation, excavation, removal, hill-topping, Piazza Road, decision unit, exposure "
        "unit, cleanup, action level, threshold, UCL, 95 % UCL, UCL95, upper confidence limit, "
        "EPC, exposure point concentration, risk assessment"
    )
    HELP = """
    Chooses the cells to remove so that each exposure unit's mean falls below an action level, with
    the confidence that you ask for. That is, the upper confidence limit (UCL) of the mean must be
    below the action level: by default, the 95 % UCL. The UCL serves as the exposure point
    concentration (EPC), and is given before and after clean-up in the fields ucl_pre and ucl_post.
    The fields ucl_t, ucl_gamma and ucl_h hold the classical 95 % UCLs before clean-up, as in
    Polygon means. They play no part in the plan.

    Cells are cut at the exposure units' edges, and each part counts by its area. In each exposure
    unit they are removed in order of expected concentration until that criterion is met. A quarter
    of the realisations rank the cells, a half decide how many are removed, and the last quarter
    check the result, so the confidence reported is not inflated by the choice.

    With a depth field, the mean is over the ground under each exposure unit, through a depth
    interval: by default, all that was sampled. A removed cell is dug through the whole interval,
    and the fields rem_volume and volume give the volumes.

    The confidence holds for each exposure unit by itself. Unless a model is given, it is averaged
    over transforms and variograms. Under one model it holds only if that and the transform suit the
    site; for concentrations then choose log or normal-score. A run takes up to 20,000 cells.
    """
    LABELS = shared.AUTO_BY_UNCERTAINTY
    SETTINGS = ExposureUnitsSettings
    RESULTS = ExposureUnitsResults

    def execute(self, settings: ExposureUnitsSettings, record: Record) -> Found:
        from .run import run

        return run(settings, record)
