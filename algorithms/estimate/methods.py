"""Every estimation method, and the METHOD parameter of the algorithms that offer several."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ..framework import parameters as p
from ..framework.settings import Definition, Member, Omitted, Value, as_advanced
from .bayesian_kriging import BayesianKrigingAlgorithm
from .cokriging import CokrigingAlgorithm
from .constrained_kriging import ConstrainedKrigingAlgorithm
from .indicators.indicator_kriging import IndicatorKrigingAlgorithm
from .indicators.probability_kriging import ProbabilityKrigingAlgorithm
from .inverse_distance import InverseDistanceAlgorithm
from .method import Ability, Chosen, EstimatorAlgorithm
from .moving_average import MovingAverageAlgorithm
from .multiscale import MScaleAlgorithm
from .ordinary_kriging import OrdinaryKrigingAlgorithm
from .simple_kriging import SimpleKrigingAlgorithm
from .universal_kriging import UniversalKrigingAlgorithm

if TYPE_CHECKING:
    from ..framework.reader import Reader

#: Each is in the toolbox, and is offered as a METHOD wherever its abilities allow.
METHODS: dict[str, type[EstimatorAlgorithm]] = {
    algorithm.METHOD: algorithm
    for algorithm in (
        OrdinaryKrigingAlgorithm,
        MScaleAlgorithm,
        ConstrainedKrigingAlgorithm,
        SimpleKrigingAlgorithm,
        UniversalKrigingAlgorithm,
        CokrigingAlgorithm,
        IndicatorKrigingAlgorithm,
        ProbabilityKrigingAlgorithm,
        InverseDistanceAlgorithm,
        MovingAverageAlgorithm,
        BayesianKrigingAlgorithm,
    )
}


def offering(ability: Ability) -> list[str]:
    return [name for name, method in METHODS.items() if ability in method.CAN]


class MethodParameters(Member[Value]):
    """METHOD, with each method that has the `ability`, and all of those methods' parameters."""

    def __init__(
        self, ability: Ability = Ability.NONE, without: Iterable[Member[object]] = ()
    ) -> None:
        self._ability, self._without = ability, frozenset(without)

    def definitions(self, omitted: Omitted) -> list[Definition]:
        names = offering(self._ability)
        titles = "; ".join(f"{name}: {METHODS[name].TITLE}" for name in names)
        method = p.choice("Method", f"Each works as its own algorithm does. {titles}.", names)
        return [*method.named("method").definitions(omitted), *self._of_every_method()]

    def _of_every_method(self) -> list[Definition]:
        """Each parameter once. Those that the first method does not take are advanced."""
        found: dict[str, Definition] = {}
        offered = self._without
        for number, name in enumerate(offering(self._ability)):
            own = METHODS[name].own_settings()
            for each in own.definitions(offered):
                found.setdefault(each.name(), as_advanced(each) if number else each)
            # Making the shared ones again for each method would slow QGIS's start.
            offered |= own.members
        return list(found.values())

    def _read(
        self, reader: Reader, kind: type[EstimatorAlgorithm], omitted: Omitted = frozenset()
    ) -> Chosen:
        return Chosen(kind, kind.own_settings().read(reader, self._without | omitted))

    def _warn_of_unread(self, reader: Reader, names: Sequence[str]) -> None:
        listed = " or ".join(f"'{name}'" for name in names)
        for name in (each.name() for each in self._of_every_method()):
            if name not in reader.used and reader.is_changed(name):
                reader.warn(f"{name} is not used by the method {listed}.")


class MethodChoice(MethodParameters[Chosen]):
    """Other methods' settings are set aside, with a warning if they were changed."""

    def read(self, reader: Reader, omitted: Omitted) -> Chosen:
        chosen = self._read(reader, METHODS[reader.text("METHOD")])
        self._warn_of_unread(reader, [chosen.kind.METHOD])
        return chosen
