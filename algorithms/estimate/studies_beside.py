"""The studies of the predictors that COMPARE sets beside a run's METHOD."""

from __future__ import annotations

from ...core.runtime.monitor import note
from ...core.transforms.base import IDENTITY
from ...core.transforms.notation import fitted_transform
from ..study import Study
from .method import Ability, Chosen, EstimatorAlgorithm
from .predictors import KrigingPredictor


class StudiesBeside:
    """Predictors on one scale share a study, and so one fitted model."""

    def __init__(self, method: Chosen, study: Study) -> None:
        self._method, self._study = method, study
        self._known: dict[str, Study] = {}

    def of(self, kind: type[EstimatorAlgorithm]) -> Study:
        if not issubclass(kind, KrigingPredictor):
            return Study(self._study.site, IDENTITY)
        if kind.TRANSFORM not in self._known:
            self._known[kind.TRANSFORM] = self._on_scale_of(kind)
        return self._known[kind.TRANSFORM]

    def _on_scale_of(self, kind: type[KrigingPredictor]) -> Study:
        """The method's model serves if it is of the same values; otherwise one will be fitted."""
        study, can = self._study, self._method.kind.CAN
        is_alike = Ability.TRANSFORM in can and study.transform.name == kind.TRANSFORM
        if is_alike and study.trend is None:
            if study.in_data_units and not study.is_averaged:
                return study
            return Study(study.site, study.transform, study.given, study.saved)
        if study.given:
            note(f"The given model is not of the values that {kind.TITLE} needs, so one is fitted.")
        return Study(study.site, fitted_transform(kind.TRANSFORM, study.site.samples, None, None))
