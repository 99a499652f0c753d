"""COMPARE: other predictors' means beside METHOD's."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core import InputError, Polygon
from ....core.decisions.map_means import means_of_map
from ....core.runtime.monitor import stage, warn
from ...study import Study
from ...wording import counted
from ..method import Chosen, EstimatorAlgorithm, MethodSettings
from ..predictors import PREDICTORS, names_in
from ..studies_beside import StudiesBeside

Compared = dict[type[EstimatorAlgorithm], np.ndarray]


def predictors_in(text: str) -> list[type[EstimatorAlgorithm]]:
    for name in names_in(text):
        if name not in PREDICTORS:
            raise InputError(
                f"'{name}' in COMPARE is not a predictor. Use some of: {', '.join(PREDICTORS)}."
            )
    return [PREDICTORS[name] for name in names_in(text)]


def compared_means(
    kinds: Sequence[type[EstimatorAlgorithm]],
    method: Chosen,
    study: Study,
    polygons: Sequence[Polygon],
) -> Compared:
    """Each takes `method`'s search."""
    if kinds and study.site.vertical:
        raise InputError("COMPARE gives means in two dimensions only. Clear it, or the depth.")
    studies, settings = StudiesBeside(method, study), MethodSettings(search=method.settings.search)
    found: Compared = {}
    for done, kind in enumerate(kinds):
        with stage(done / len(kinds), (done + 1) / len(kinds)):
            try:
                with stage(0.0, 0.0):
                    estimator = kind.setup(settings, studies.of(kind)).estimator
                    predictor = estimator.fit(study.site.samples)
            except InputError as error:
                raise InputError(f"{kind.TITLE} in COMPARE: {error}") from None
            found[kind] = means_of_map(predictor, polygons)
        if missing := int(np.isnan(found[kind]).sum()):
            warn(
                f"{kind.TITLE} has no mean for {counted(missing, 'polygon')}, where a part has too "
                "few samples in reach. Raise SEARCH_RADIUS."
            )
    return found
