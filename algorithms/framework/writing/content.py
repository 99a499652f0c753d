"""What a layer is to hold. Its features are made a chunk at a time, whenever they are read."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable, NamedTuple

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsFields, QgsWkbTypes

from ....core.runtime.monitor import checkpoint

#: So few features are freed before Python's garbage collector walks them, which saves a fifth.
_ROWS_AT_ONCE = 100
#: Each slice of a column costs time too, so a wide layer takes as many rows as it has fields.
_MOST_ROWS_AT_ONCE = 500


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
        step = min(max(_ROWS_AT_ONCE, len(self.fields)), _MOST_ROWS_AT_ONCE)
        for start in range(0, self.rows, step):
            checkpoint(start / self.rows)
            yield self.features(slice(start, min(start + step, self.rows)))
