"""A layer of points to estimate at."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core import InputError
from ...core.monitor import warn
from .crs import Crs, reprojected, transform_between
from .features import POINT, each_feature, point_of, require_geometry
from .values import counted

if TYPE_CHECKING:
    from ..job import Job


@dataclass(frozen=True, eq=False)
class TargetPoints:
    source: Any
    features: list[Any]
    #: Which features have a point.
    located: np.ndarray
    points: np.ndarray

    def column(self, values: np.ndarray | None) -> np.ndarray:
        """Spread one value for each point over all features; the rest are NaN."""
        column = np.full(len(self.features), np.nan)
        if values is not None:
            column[self.located] = values
        return column


def read_target_points(job: Job, name: str, crs: Crs) -> TargetPoints:
    source = job.source(name)
    require_geometry(source, POINT, name)
    features = list(each_feature(source))
    points = np.array([point_of(feature) for feature in features]).reshape(-1, 2)
    located = np.isfinite(points).all(axis=1)
    if not located.any():
        raise InputError(f"The {name} layer has no points. Choose another layer or selection.")
    if not located.all():
        warn(
            f"The {name} layer has {counted(int(np.sum(~located)), 'row')} with an empty geometry "
            "or several points. Those get no result."
        )
    transform = transform_between(source.sourceCrs(), crs, job.context, f"the {name} layer")
    return TargetPoints(source, features, located, reprojected(points[located], transform))
