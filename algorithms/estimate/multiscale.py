"""mscale:mscale"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from .. import shared_settings as shared
from ..framework import parameters as p
from ..framework.settings import Group
from .method import Ability, EstimatorAlgorithm, MethodSettings, Setup

if TYPE_CHECKING:
    from ..study import Study


class MScaleSettings(MethodSettings):
    plates = Group(shared.PlateSettings)
    tune_plates = (
        p.flag(
            "Tune the plates",
            "For M-Scale: try other sizes and shapes by cross-validation on two thirds of "
            "the samples. The automatic plates are kept unless the winner also does better on the "
            "other third, and the log gives both errors.",
        )
        .optional()
        .advanced()
    )


class MScaleAlgorithm(EstimatorAlgorithm[MScaleSettings]):
    ID = "mscale"
    METHOD = "mscale"
    TITLE = "M-Scale"
    TAGS = "interpolation, multiscale, rings, plates, hot spots"
    HELP = """
    Maps a measured quantity from its averages over nested circles or ellipses (plates) round each
    cell, and keeps more of its highs and lows than kriging does.

    Choose the samples and a field. For concentrations, set the transform to log. Add an action
    level to map the probability of exceeding it, and a block size if decisions are made on the mean
    over an exposure unit.

    The price of the sharper map is a larger error than that of ordinary kriging, most of all on
    steep gradients, and rings round samples where they pass from one plate to the next. The
    sectored variant pays least. Compare the two by cross-validation. The method is that of Li
    (2008).
    """
    CAN = (
        Ability.LINEAR & ~Ability.BARRIERS
        | Ability.TREND
        | Ability.STRATA
        | Ability.SUPPORTS
        | Ability.UNIT_MEANS
        | Ability.ASSESSMENT
    )
    OWN_SETTINGS = MScaleSettings

    @classmethod
    def setup(cls, settings: MScaleSettings, study: Study) -> Setup:
        from ...core import InputError, MScale
        from ..io.saved.plate_file import given_plates
        from .setup import linear_setup, tuned_setup

        plates, variant = given_plates(settings.plates, study.site.crs), settings.plates.variant
        if settings.tune_plates and plates is not None:
            raise InputError(
                "Plates are given, and are also to be tuned. Clear PLATES and PLATES_FILE, or "
                "TUNE_PLATES."
            )
        make = partial(MScale, plates=plates, variant=variant, trend=study.trend)
        return (tuned_setup if settings.tune_plates else linear_setup)(make, settings, study)
