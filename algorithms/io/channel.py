"""CENTRE_LINE and BANKS, read as a river channel."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from .crs import Crs

if TYPE_CHECKING:
    from ..job import Job


class Channel(Protocol):
    #: The water, as QGIS polygons in the site's CRS.
    polygons: list[Any]

    def to_stream(self, points: np.ndarray) -> np.ndarray: ...


def read_channel(job: Job, crs: Crs, points: np.ndarray) -> Channel | None:
    return None
