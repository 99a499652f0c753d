"""mscale:exceedance"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import shared_settings as shared
from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Settings

if TYPE_CHECKING:
    from ...framework.record import Record


class ExceedanceSettings(Settings):
    estimate = p.raster("Estimate", "The estimate raster of an earlier run.")
    variance = p.raster("Variance", "The variance raster of the same run, with all bands.")
    threshold = shared.required_threshold()
    transform = p.choice(
        "Scale of the rasters (auto: as they record it, or else none)",
        "auto reads it from the rasters' metadata, and is none if they have none.",
        shared.TRANSFORMS,
    ).advanced()
    box_cox_exponent = shared.box_cox_exponent("Needed only for rasters from other software.")
    probability = shared.probability_output(optional=False)


class ExceedanceAlgorithm(Algorithm[ExceedanceSettings]):
    ID = "exceedance"
    TITLE = "Exceedance probability"
    GROUP = "Decide"
    TAGS = "action level, screening level, clean-up goal, threshold, limit, risk, likelihood"
    HELP = """
    Maps the probability that the true value is above an action level, from an estimate raster and
    its variance raster.

    Use it to try other action levels without estimating again. Give both rasters from one run, and
    the action level in the data's units. Rasters from this plugin record their transform, so the
    result equals the estimator's own.

    For rasters from other software, errors are taken to be Gaussian. If those rasters hold natural
    logarithms, set the transform to log; if Box-Cox values, to box-cox with its exponent.
    """
    SETTINGS = ExceedanceSettings

    def execute(self, settings: ExceedanceSettings, record: Record) -> Found:
        from .run import run

        return run(settings)
