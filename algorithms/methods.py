"""The METHOD parameter, for algorithms that work with any estimation method."""

from __future__ import annotations

from collections.abc import Sequence

from . import parameter_groups as groups
from . import parameters as p
from .constrained_kriging import ConstrainedKrigingAlgorithm
from .estimator_algorithm import EstimatorAlgorithm
from .multiscale import MScaleAlgorithm
from .ordinary_kriging import OrdinaryKrigingAlgorithm

METHODS: dict[str, type[EstimatorAlgorithm]] = {
    algorithm.METHOD: algorithm
    for algorithm in (
        OrdinaryKrigingAlgorithm,
        MScaleAlgorithm,
        ConstrainedKrigingAlgorithm,
    )
}


def method_parameters(names: Sequence[str] = tuple(METHODS)) -> list[p.Parameter]:
    """METHOD, and the parameters of every method that it offers."""
    titles = "; ".join(f"{name}: {METHODS[name].TITLE}" for name in names)
    help = f"Each works as its own algorithm does. {titles}."
    return [p.choice("METHOD", "Method", help, names), *settings_of(names)]


def settings_of(names: Sequence[str]) -> list[p.Parameter]:
    """Each parameter once. Those that only some methods use are marked advanced."""
    found = {parameter.name(): parameter for parameter in groups.estimation()}
    for name in names:
        for parameter in METHODS[name].method_parameters():
            found.setdefault(parameter.name(), p.advanced(parameter))
    return list(found.values())
