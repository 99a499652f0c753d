"""mscale:polygonmeans"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import shared_settings as shared
from ... import space_settings
from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Group, Settings
from ..method import Ability, MethodSettings
from ..methods import MethodChoice
from ..predictors import MEANINGS, PREDICTORS

if TYPE_CHECKING:
    from ...framework.record import Record


class PolygonMeansSettings(Settings):
    samples = Group(shared.SampleSettings)
    polygons = p.layer(
        "Polygons", "Such as exposure units. Holes and several parts are allowed.", p.POLYGONS
    )
    method = MethodChoice(Ability.UNIT_MEANS, without=[MethodSettings.back_transform])
    compare = p.text(
        "Predictors to set beside it",
        f"Some of {', '.join(PREDICTORS)}, with commas between them. Each adds a field, such as "
        f"mean_ll_d: the mean of its point estimates over the polygon. {MEANINGS}",
    ).advanced()
    uncertainty = shared.uncertainty()
    threshold = shared.threshold()
    bounds = Group(shared.BoundSettings)
    seed = shared.seed()
    interval = Group(space_settings.IntervalSettings)
    output = p.layer_output(
        "Means",
        "The polygons, each with its mean and the mean's 95 % upper confidence limit (UCL).",
        p.POLYGONS,
    )
    name_field = p.field(
        "Name of each polygon",
        "For the report. Unset: polygons are numbered from 1.",
        "POLYGONS",
        optional=True,
    )
    report = p.report_output(
        "Report", "A map, and the spatial and classical UCLs side by side.", by_default=False
    )


class PolygonMeansAlgorithm(Algorithm[PolygonMeansSettings]):
    ID = "polygonmeans"
    TITLE = "Polygon means"
    GROUP = "Estimate"
    TAGS = (
        "exposure unit, block kriging, UCL, 95 % UCL, UCL95, upper confidence limit, EPC, exposure "
        "point concentration, risk assessment, decision unit, action level, zonal, parcels"
    )
    HELP = """
    Estimates the mean over each polygon, such as an exposure unit or a parcel, with its 95 % upper
    confidence limit (UCL). The 95 % UCL serves as the exposure point concentration (EPC) of an
    exposure unit.

    The output is a copy of the polygons with the fields estimate, variance, probability and ucl95
    added. The true mean lies below ucl95, the 95 % UCL, with a probability of 95 %; probability is
    that of the mean being above the action level. Samples outside a polygon count too, so a polygon
    needs none of its own. With a depth field, each mean is over the ground under the polygon,
    through a depth interval: by default, all that was sampled.

    Beside it stand the classical 95 % UCLs of the EPA's ProUCL, from the samples inside the polygon
    alone: ucl_t (Student's t), ucl_gamma and ucl_h (Land's H), with samples, detects and samp_mean.
    They take the samples as independent, and use Kaplan-Meier for non-detects. One that does not
    exist is empty, and the log says why.

    Unless a model is given, the UCL and the probability are averaged over transforms and
    variograms. With kriging so is the estimate; M-Scale and constrained kriging make their own,
    under one model. Under one model and a transform, the estimate is the arithmetic mean of the
    method's map over the polygon, and the UCL comes from 4,000 conditional simulations of the mean,
    based on kriging whatever the method, so it respects the skew.
    """
    LABELS = shared.AUTO_BY_UNCERTAINTY
    SETTINGS = PolygonMeansSettings

    def execute(self, settings: PolygonMeansSettings, record: Record) -> Found:
        from .run import run

        return run(settings, record)
