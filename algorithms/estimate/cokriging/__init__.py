"""mscale:cokriging"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import shared_settings as shared
from ...framework import parameters as p
from ..method import Ability, EstimatorAlgorithm, MethodSettings, Setup

if TYPE_CHECKING:
    from ...study import Study


class CokrigingSettings(MethodSettings):
    input = p.layer("Samples", "They may hold the second variable too.", p.POINTS).borrowed()
    second_input = p.optional_layer(
        "Samples of the second variable",
        "For cokriging: a point layer in any CRS. It may be the samples' own layer, which is "
        "also used if this is unset.",
        p.POINTS,
    )
    second_field = p.field(
        "Second variable's field",
        "Cokriging needs it. Choose the second variable's layer to see its fields.",
        "SECOND_INPUT",
        optional=True,
    )
    second_transform = p.choice(
        "Second variable's transform (auto: log if the first's is, or else none)",
        "For cokriging. auto is log if the first variable's transform is log and the second's "
        "values are all above zero, and otherwise none.",
        ("auto", "none", "log"),
    )
    coregionalisation = shared.coregionalisation()
    second_neighbours = p.integer(
        "Nearest samples of the second variable (0 = all)",
        "For cokriging. Unset: as for the first variable, whose search it shares.",
        minimum=0,
    ).advanced()


class CokrigingAlgorithm(EstimatorAlgorithm[CokrigingSettings]):
    ID = "cokriging"
    METHOD = "cokriging"
    TITLE = "Cokriging"
    TAGS = "interpolation, kriging, secondary, multivariate, coregionalization"
    HELP = """
    Maps a measured quantity with the help of a second one that varies with it, such as laboratory
    results with field screening.

    It gains most where the second variable is well correlated and sampled at more places. It may
    be a field of the same layer, with gaps in either field, or of another layer with its own
    points. Where both are measured at the same places only, ordinary kriging does about as well.

    The joint model is fitted unless you give it. The log shows it as text that you can edit and
    give back, with the correlation that it implies.
    """
    CAN = Ability.LINEAR
    OWN_SETTINGS = CokrigingSettings

    @classmethod
    def setup(cls, settings: CokrigingSettings, study: Study) -> Setup:
        from .setup import cokriging_setup

        return cokriging_setup(settings, study)
