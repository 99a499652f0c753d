"""What a layer is to hold. Its features are made a chunk at a time, whenever they are read."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable, NamedTuple

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsFields, QgsWkbTypes

from ....core.runtime.monitor import checkpoint

_CELLS_AT_ONCE = 500_000
_ROWS_AT_ONCE = 2000


class Content(NamedTuple):
    fields: QgsFields
    wkb_type: QgsWkbTypes.Type
    crs: QgsCoordinateReferenceSystem
    rows: int
    #: Makes the features of a slice of the rows.
    features: Callable[[slice], list[QgsFeature]]
    #: Whether the field fid holds distinct whole numbers, by which another layer knew the rows.
    fid_is_key: bool = False

    def chunks(self) -> Iterator[list[QgsFeature]]:
        """Reports progress, and stops if the run is cancelled."""
        step = max(1, min(_ROWS_AT_ONCE, _CELLS_AT_ONCE // max(1, len(self.fields))))
        for start in range(0, self.rows, step):
            checkpoint(start / self.rows)
            yield self.features(slice(start, min(start + step, self.rows)))
