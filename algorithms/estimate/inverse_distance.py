"""mscale:inversedistance"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..framework import parameters as p
from .method import Ability, EstimatorAlgorithm, MethodSettings, Setup

if TYPE_CHECKING:
    from ..study import Study


class InverseDistanceSettings(MethodSettings):
    power = p.number(
        "Power",
        "For inverse distance: the higher it is, the more the nearest sample dominates.",
        default=2,
        minimum=0,
    )


class InverseDistanceAlgorithm(EstimatorAlgorithm[InverseDistanceSettings]):
    ID = "inversedistance"
    METHOD = "inverse-distance"
    TITLE = "Inverse distance"
    TAGS = "interpolation, idw, baseline"
    HELP = """
    Maps a measured quantity as a mean of the samples, weighted by nearness. It needs no variogram.

    Use it as a baseline for the other methods. It gives no variance and so no probability, counts
    clustered samples too heavily, and draws a bull's-eye round each sample.
    """
    CAN = Ability.BLOCKS | Ability.DEPTH | Ability.BARRIERS
    OWN_SETTINGS = InverseDistanceSettings

    @classmethod
    def setup(cls, settings: InverseDistanceSettings, study: Study) -> Setup:
        from ...core import InverseDistance
        from ..io.search import read_neighbourhood

        return Setup(InverseDistance(settings.power, read_neighbourhood(settings.search)), {})
