"""METHOD and COMPARE: several methods in one run, each with only its own settings."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...estimate.cokriging import CokrigingAlgorithm
from ...estimate.indicators.probability_kriging import (
    ProbabilityKrigingAlgorithm,
    ProbabilityKrigingSettings,
)
from ...estimate.method import Ability, Chosen, MethodSettings
from ...estimate.methods import METHODS, MethodParameters
from ...estimate.predictors import MEANINGS, PREDICTORS, names_in
from ...framework import parameters as p
from ...framework.settings import Definition, Member, Omitted

if TYPE_CHECKING:
    from ...framework.reader import Reader

_KINDS = {**METHODS, **PREDICTORS}
_COKRIGING, _PROBABILITY = CokrigingAlgorithm.METHOD, ProbabilityKrigingAlgorithm.METHOD


class ComparedMethods(MethodParameters[list[Chosen]]):
    def definitions(self, omitted: Omitted) -> list[Definition]:
        method, *settings = super().definitions(omitted)
        compare = p.text(
            "Methods to compare it with",
            "Names with commas between them, such as mscale, constrained. Each method takes only "
            f"its own settings. The names are: {', '.join(_KINDS)}. {MEANINGS}",
        )
        return [method, *compare.named("compare").definitions(omitted), *settings]

    def read(self, reader: Reader, omitted: Omitted) -> list[Chosen]:
        names = names_in(f"{reader.text('METHOD')} {reader.text('COMPARE')}")
        for name in names:
            if name not in _KINDS:
                reader.refuse(
                    f"'{name}' in COMPARE is not a method. Use some of: {', '.join(_KINDS)}."
                )
        withheld = _withheld_models(reader, names)
        methods = [self._read(reader, _KINDS[name], frozenset(withheld[name])) for name in names]
        self._warn_of_unread(reader, names)
        return methods


def _withheld_models(reader: Reader, names: list[str]) -> dict[str, list[Member[object]]]:
    """One parameter takes a model of the values or of indicators; it cannot be both."""
    withheld: dict[str, list[Member[object]]] = {name: [] for name in names}

    def withhold(name: str, member: Member[object], given: str) -> None:
        withheld[name].append(member)
        reader.note(f"{_KINDS[name].TITLE} does not use {given}, which serves the others.")

    model = ", ".join(name for name in ("MODEL", "MODEL_TEXT") if reader.is_changed(name))
    of_indicators = [name for name in names if Ability.INDICATORS in _KINDS[name].CAN]
    modelled = [name for name in names if model and Ability.MODEL in _KINDS[name].CAN]
    takers = [name for name in modelled if name not in of_indicators]
    if takers:
        for name in of_indicators:
            withhold(name, MethodSettings.model, model)
    # Since 0.1.0 such a run gives the trend to universal kriging alone, and it keeps its results.
    trend = ", ".join(name for name in ("TREND", "COVARIATES") if reader.is_changed(name))
    if model and trend and "universal" in names and not reader.is_changed("STRATA"):
        is_new = "mscale" in names and reader.text("VARIANT") == "sectored"
        for name in [each for each in ("mscale", "constrained")[is_new:] if each in names]:
            withhold(name, MethodSettings.trend, trend)
    if _COKRIGING in names and reader.is_changed("COREGIONALISATION"):
        if len(takers) > 1:
            withhold(_COKRIGING, MethodSettings.model, model)
        if _PROBABILITY in names:
            withhold(
                _PROBABILITY, ProbabilityKrigingSettings.coregionalisation, "COREGIONALISATION"
            )
    return withheld
