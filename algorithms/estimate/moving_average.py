"""mscale:movingaverage"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .. import shared_settings as shared
from ..framework import parameters as p
from ..framework.settings import Group
from .method import Ability, EstimatorAlgorithm, MethodSettings, Setup

if TYPE_CHECKING:
    from ..study import Study


class _Reach(shared.SearchSettings):
    search_radius = p.number(
        "Search radius",
        "Samples within this distance are averaged. Unset: one that holds about eight.",
        minimum=0,
    )


class MovingAverageSettings(MethodSettings):
    search = Group(_Reach, [_Reach.neighbours, _Reach.sectors])


class MovingAverageAlgorithm(EstimatorAlgorithm[MovingAverageSettings]):
    ID = "movingaverage"
    METHOD = "moving-average"
    TITLE = "Moving average"
    TAGS = "interpolation, baseline, N-d"
    HELP = """
    Maps the plain mean of all samples within a distance of each cell. It needs no variogram.

    Use it as a baseline for the other methods; it is the N-d of Abt, Welch and Sacks (1998). It
    gives no variance and so no probability. Cells with no sample within reach are no-data.
    """
    CAN = Ability.BLOCKS | Ability.DEPTH | Ability.BARRIERS
    OWN_SETTINGS = MovingAverageSettings

    @classmethod
    def setup(cls, settings: MovingAverageSettings, study: Study) -> Setup:
        from ...core import Ellipse, MovingAverage
        from ...core.baselines import covering_radius
        from ...core.runtime.monitor import note
        from ..io.search import read_search_ellipse

        site, search = study.site, settings.search
        ellipse = read_search_ellipse(search) or Ellipse(covering_radius(site.samples))
        note(f"Samples are averaged within a radius of {ellipse.major:g} {site.unit}.")
        return Setup(MovingAverage(ellipse, search.min_neighbours), {})
