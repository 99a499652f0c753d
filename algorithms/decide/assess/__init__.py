"""mscale:assess"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import shared_settings as shared
from ... import space_settings
from ...estimate.method import Ability
from ...estimate.methods import offering
from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Group, Settings

if TYPE_CHECKING:
    from qgis.core import QgsProcessingContext, QgsProcessingFeedback

    from ...framework.record import Record


class LayerOutputs(Settings):
    patches = p.layer_output(
        "Patches",
        "Each separate part of the zone, numbered from the largest, with its area, its mean "
        "probability, its count of samples and the highest of them.",
        p.POLYGONS,
        optional=True,
        by_default=False,
    )
    contours = p.layer_output(
        "Contours",
        "Of the estimate, with the action level among them. That line is not the edge of the "
        "zone, which follows the probability.",
        p.LINES,
        optional=True,
        by_default=False,
    )
    samples = p.layer_output(
        "Samples used",
        "Each with its value, and marked as exceeding, below, not detected, or not detected with "
        "a limit above the action level.",
        p.POINTS,
        optional=True,
        by_default=False,
    )


class VolumeSettings(Settings):
    depths = space_settings.depths()
    block_height = space_settings.block_height()
    density = p.number(
        "Density of the ground (t/m³)",
        "For samples in 3-D: it turns volumes into tonnes, whatever the CRS's unit. Soil in place "
        "is near 1.8.",
        minimum=0,
    ).advanced()
    section_line = p.optional_layer(
        "Section line",
        "For samples in 3-D: one line for the reports' sections. Unset: west to east through the "
        "worst ground.",
        p.LINES,
    ).advanced()


class AssessSettings(Settings):
    samples = Group(shared.SampleSettings)
    threshold = shared.required_threshold()
    unit = p.text(
        "Unit of the values",
        "Such as mg/kg. It labels the outputs, and converts nothing. Unset: the layer's own.",
    )
    likelihood = p.number(
        "Probability that defines the zone",
        "The zone is where the probability of exceeding the action level is at least this. 0.5 "
        "misclassifies the least area. A lower value draws a larger, safer zone.",
        default=0.5,
        minimum=0.001,
        maximum=1,
    )
    method = p.choice(
        "Method",
        "For the map of values. auto is bayesian when the uncertainty is averaged. Under a single "
        "model it takes ordinary kriging, unless cross-validation clearly favours another.",
        ("auto", *offering(Ability.ASSESSMENT)),
    )
    uncertainty = shared.uncertainty()
    grid = Group(shared.GridSettings)
    barriers = Group(space_settings.BarrierSettings)
    strata = Group(shared.StrataSettings)
    interval = Group(
        space_settings.IntervalSettings,
        helps={
            space_settings.IntervalSettings.depth_from: "With depths or Z values, volumes are of "
            "the ground between this and the bottom, in their unit. Unset: the top of the highest "
            "sample."
        },
    )
    volume = Group(VolumeSettings)
    block_size = shared.block_size()
    transform = Group(
        shared.TransformSettings,
        helps={
            shared.TransformSettings.transform: "auto averages over transforms. Under a single "
            "model it chooses from the values' shape. It is none if model text is given."
        },
        advanced=True,
    )
    # MODEL is an output here.
    model_file = p.file(
        "Variogram model file to use",
        "A file from 'Fit variogram' or the variogram dialog, which brings its transform. With "
        "neither a file nor model text, the samples decide.",
        p.MODEL_FILES,
    )
    given = Group(shared.ModelSettings, without=[shared.ModelSettings.model], advanced=True)
    plates = Group(shared.PlateSettings, without=[shared.PlateSettings.variant])
    variant = (
        p.choice(
            "M-Scale variant",
            "For the comparison, and for the map if M-Scale makes it. auto is sectored, the most "
            "accurate. With a given model it is cluster-aware, so that earlier runs repeat.",
            ("auto", "sectored", "cluster-aware", "published"),
        )
        .optional()
        .advanced()
    )
    search = Group(shared.SearchSettings)
    realizations = p.integer(
        "Realisations",
        "How many simulated maps give the interval for the area above the action level. An "
        "average over models draws five times as many, up to 10,000.",
        default=200,
        minimum=20,
        maximum=10_000,
    ).advanced()
    seed = shared.seed()
    scheduler = shared.scheduler()
    site_name = p.text("Name of the site", "It heads the reports. Unset: the layer's name.")
    paper = p.choice("Paper size", "For the PDF report.", ("a4", "letter")).optional()
    contour_levels = p.numbers(
        "Contour levels",
        "In the data's units, such as 100, 200, 1000. The action level is always added. Unset: "
        "the round levels of the estimate's legend.",
    ).advanced()
    maps = Group(
        shared.MapOutputs,
        without=[
            shared.MapOutputs.quantile,
            shared.MapOutputs.lower,
            shared.MapOutputs.upper,
            shared.MapOutputs.probability_error,
        ],
    )
    zones = p.layer_output(
        "Zone",
        "With its area and its expected false-positive and false-negative areas. In 3-D it is the "
        "footprint, with volumes in place of those errors.",
        p.POLYGONS,
        optional=True,
    )
    layers = Group(LayerOutputs)
    depth = p.raster_output(
        "Depth to dig",
        "For samples in 3-D: the bottom of the zone in each column; no-data where there is none.",
        by_default=False,
    )
    model = p.model_output(
        "Model file",
        "The given or the best single model, for the other algorithms' MODEL. Averaged results do "
        "not rest on it alone. To give a model, use MODEL_FILE.",
    )
    report = p.report_output("Report", "One self-contained file.")
    pdf = p.pdf_output("PDF report", "The same report on numbered pages, to print or to send.")


class AssessResults:
    chosen_method = p.text_result("The method of the map of values")
    zone_area = p.number_result("The zone's area, in the CRS's units squared")
    area_median = p.number_result("The area above the action level: its median")
    area_lower = p.number_result("The lower end of its 90 % interval")
    area_upper = p.number_result("The upper end of its 90 % interval")
    volume_median = p.number_result("In 3-D, the volume above the action level: its median")
    volume_lower = p.number_result("The lower end of the volume's 90 % interval")
    volume_upper = p.number_result("The upper end of the volume's 90 % interval")
    zone_volume = p.number_result("The zone's volume, in the CRS's units cubed")
    dig_volume = p.number_result("The volume from the top down to the zone's bottom")
    mass_median = p.number_result("With a density, the tonnes of ground above the action level")
    mass_lower = p.number_result("The lower end of the mass's 90 % interval")
    mass_upper = p.number_result("The upper end of the mass's 90 % interval")
    dig_mass = p.number_result("The tonnes of ground to dig")


class AssessAlgorithm(Algorithm[AssessSettings]):
    ID = "assess"
    TITLE = "Assess a site"
    GROUP = "Decide"
    TAGS = (
        "report, wizard, automatic, contamination, clean-up, cleanup, remediation, delineation, "
        "start, action level, screening level, threshold, exceedance"
    )
    HELP = """
    Answers in one run where a site is above an action level, how much of it is, and how sure that
    is.

    Give the samples, a field and the action level. It examines the values, averages over the
    transforms and variograms that suit them, maps, and draws the zone. It checks the result by
    cross-validation, beside M-Scale and ordinary and constrained kriging. The report states the
    finding first, and then the evidence, the caveats and every setting.

    Give the site's boundary as the mask, because all areas depend on it. Without a mask or an
    extent, the site is the samples' convex hull, widened by half their spacing. With a block size,
    the action level applies to the mean over a block of that size.

    With a depth field, among the advanced parameters, it gives the volume above the action level,
    its mass, the depth to dig and sections. The zone, its patches and the contours are then seen
    from above.
    """
    LABELS = shared.AUTO_CHOOSES
    SETTINGS = AssessSettings
    RESULTS = AssessResults

    def execute(self, settings: AssessSettings, record: Record) -> Found:
        from .run import run

        return run(settings, record)

    def processAlgorithm(
        self,
        parameters: dict[str, object],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, object]:
        results = super().processAlgorithm(parameters, context, feedback)
        # The layout shows one band, which in 3-D is not the finding's.
        is_flat = AssessResults.volume_median.name not in results
        if (
            is_flat
            and results.get("PDF")
            and context.layersToLoadOnCompletion()
            and self.provider()
        ):
            self.provider().assessed_for_print.emit(results)
        return results
