"""An estimation method: what it can do, its own settings, and the algorithm that maps with it."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Flag, auto
from functools import cache
from typing import TYPE_CHECKING, Callable, ClassVar, Generic, NamedTuple, TypeVar

from .. import shared_settings as shared
from .. import space_settings
from ..framework import parameters as p
from ..framework.algorithm import Algorithm
from ..framework.settings import (
    Definition,
    Found,
    Group,
    Member,
    Omitted,
    OptionalGroup,
    Parameter,
    Settings,
)

if TYPE_CHECKING:
    import numpy as np

    from ...core import Estimator
    from ..framework.reader import Reader
    from ..framework.record import Record
    from ..study import Study


class Ability(Flag):
    """They decide which settings a method takes, and which algorithms offer it as a METHOD."""

    NONE = 0
    #: It works under a variogram, a transform and a trend.
    MODEL = auto()
    TRANSFORM = auto()
    TREND = auto()
    #: It gives each class of ground its own mean.
    STRATA = auto()
    #: It gives a variance, and so probabilities and quantiles.
    VARIANCE = auto()
    #: It gives those from the indicators of its own thresholds.
    INDICATORS = auto()
    #: It estimates block means; it takes samples in three dimensions.
    BLOCKS = auto()
    DEPTH = auto()
    #: Core's `PolygonMeans`, `Simulator` and `assess` take it.
    UNIT_MEANS = auto()
    SIMULATION = auto()
    ASSESSMENT = auto()
    #: It averages over models itself, so it has no back-transform, and can report the doubt.
    AVERAGING = auto()
    #: Its distances go round barriers.
    BARRIERS = auto()
    #: It allows for composites and the lengths of sections.
    SUPPORTS = auto()
    #: What every weighted sum under a variogram can do.
    LINEAR = MODEL | TRANSFORM | VARIANCE | BLOCKS | DEPTH | BARRIERS


class MethodSettings(Settings):
    """A method with settings of its own derives from this."""

    trend = OptionalGroup(Group(shared.AutomaticTrendSettings))
    strata = OptionalGroup(Group(shared.StrataSettings))
    transform = OptionalGroup(Group(shared.TransformSettings))
    model = Group(shared.ModelSettings)
    search = Group(shared.SearchSettings)
    back_transform = shared.back_transform()


Own = TypeVar("Own", bound=MethodSettings)


class Setup(NamedTuple):
    """A method made ready for one study."""

    #: It takes and gives values in the data's units.
    estimator: Estimator
    #: The models and other settings that the run settled itself, for the rasters' metadata.
    decided: Mapping[str, str]
    #: Those of an indicator method, from the lowest.
    thresholds: tuple[float, ...] = ()
    #: If it was tuned on the samples: gives the estimator as tuned on only some of them.
    tuned_on: Callable[[np.ndarray], Estimator] | None = None


class Chosen(NamedTuple):
    """A method, with the settings that it was given."""

    kind: type[EstimatorAlgorithm]
    settings: MethodSettings

    def setup(self, study: Study) -> Setup:
        return self.kind.setup(self.settings, study)


class _OwnMethod(Member[Chosen]):
    def __init__(self, kind: type[EstimatorAlgorithm]) -> None:
        self._kind = kind

    def definitions(self, omitted: Omitted) -> list[Definition]:
        return self._kind.own_settings().definitions(omitted)

    def read(self, reader: Reader, omitted: Omitted) -> Chosen:
        return Chosen(self._kind, self._kind.own_settings().read(reader, omitted))


class MapSettings(Settings):
    samples = Group(shared.SampleSettings)
    space = Group(space_settings.SpaceSettings)
    depths = space_settings.depths()
    block_height = space_settings.block_height()
    #: Each algorithm puts its own here.
    method: Member[Chosen] = Member()
    scheduler = shared.scheduler()
    threshold = shared.threshold()
    grid = Group(shared.GridSettings)
    block_size = shared.block_size()
    bounds = Group(shared.BoundSettings)
    shares = Group(shared.QuantileSettings)
    maps = Group(shared.MapOutputs)
    report = p.report_output(
        "Report", "The variograms and transforms that the samples leave open.", by_default=False
    )


@cache
def _needing(ability: Ability) -> list[Member[object]]:
    """The settings that need any of these abilities."""
    outputs = shared.MapOutputs.members.values()
    needs: dict[Ability, list[Member[object]]] = {
        Ability.MODEL: [MethodSettings.model],
        Ability.TRANSFORM: [MethodSettings.transform, MethodSettings.back_transform],
        Ability.TREND: [MethodSettings.trend],
        Ability.STRATA: [MethodSettings.strata],
        Ability.AVERAGING: [MapSettings.report],
        Ability.BARRIERS: [space_settings.SpaceSettings.barriers],
        Ability.INDICATORS: [shared.MapOutputs.probability_error],
        Ability.SUPPORTS: [space_settings.SpaceSettings.supports],
        Ability.BLOCKS: [MapSettings.block_size],
        Ability.DEPTH: [
            space_settings.SpaceSettings.depth,
            MapSettings.depths,
            MapSettings.block_height,
        ],
        Ability.VARIANCE: [
            *(MapSettings.threshold, MapSettings.bounds, MapSettings.shares),
            *(each for each in outputs if each is not shared.MapOutputs.estimate),
        ],
    }
    return [each for needed, members in needs.items() if needed in ability for each in members]


class EstimatorAlgorithm(Algorithm[MapSettings], Generic[Own]):
    """A subclass says what it can do, and sets up its estimator. List it in `methods.py`."""

    GROUP = "Estimate"
    #: The method's value of METHOD.
    METHOD: ClassVar[str]
    CAN: ClassVar[Ability]
    OWN_SETTINGS: ClassVar[type[MethodSettings]] = MethodSettings
    #: Whether its estimates go far beyond the samples by design.
    OVERSHOOTS: ClassVar[bool] = False
    #: What TREND=auto means without covariates, classes or a model file's polynomial. If it is
    #: None, the method has no trend unless one is asked for, whatever the model file's.
    USUAL_TREND: ClassVar[str | None] = None
    #: Help for outputs that mean something else with this method.
    OUTPUT_HELP: ClassVar[Mapping[Parameter[object], str]] = {}

    @classmethod
    def setup(cls, settings: Own, study: Study) -> Setup:
        """Import the estimator here, and make it."""
        raise NotImplementedError

    @classmethod
    def own_settings(cls) -> Group[MethodSettings]:
        idle = [MethodSettings.back_transform] if Ability.AVERAGING in cls.CAN else []
        return Group(cls.OWN_SETTINGS, [*_needing(~cls.CAN), *idle])

    def declared(self) -> Group[MapSettings]:
        class WithMethod(MapSettings):
            method = _OwnMethod(type(self))

        # The mean of a distribution between thresholds never leaves the samples' range.
        bounded = [MapSettings.bounds] if Ability.INDICATORS in self.CAN else []
        return Group(WithMethod, [*_needing(~self.CAN), *bounded], self.OUTPUT_HELP)

    def execute(self, settings: MapSettings, record: Record) -> Found:
        from .run import run

        return run(settings, record)
