"""A polygon's mean as the average of point estimates (Abt, Welch and Sacks 1998)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..estimator import Predictor
from ..geometry.polygons import Polygon
from ..geometry.support import SPOT
from ..runtime.monitor import quietly, stage

_NODES = 500


def means_of_map(predictor: Predictor, polygons: Sequence[Polygon]) -> np.ndarray:
    """NaN for a polygon with a part that gets no estimate."""
    means = np.empty(len(polygons))
    for number, polygon in enumerate(polygons):
        points, areas = polygon.nodes(polygon.spacing_for(_NODES))
        with stage(number / len(polygons), (number + 1) / len(polygons)), quietly():
            means[number] = np.average(predictor.predict(points, SPOT).estimate, weights=areas)
    return means
