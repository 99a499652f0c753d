"""The one pass over a layer of samples."""

from __future__ import annotations

from array import array
from typing import NamedTuple

import numpy as np
from qgis.core import QgsFeature, QgsProcessingFeatureSource

from ....core import InputError
from ...framework.inputs import InputLayer
from ..field_units import Analyte
from ..layers.analytes import AnalyteReader
from ..layers.features import each_feature, field_index, point_of, z_of
from .bulk import read_in_bulk
from .depth import DepthReader


class Rows(NamedTuple):
    points: np.ndarray
    cells: list[object]
    #: Empty without a non-detect flag.
    flags: list[object]
    #: Just one where the layer has no column that could tell the rows apart.
    analytes: list[Analyte]


def read_rows(layer: InputLayer, field: str | None, flag: str, depths: DepthReader) -> Rows:
    """Without a field, the value is Z."""
    source = layer.source
    indices = [] if field is None else [field_index(source, field)]
    flag_indices = [field_index(source, flag)] if flag else []
    reader = AnalyteReader(source, [field] if field else [])
    telling = reader.attributes if field else []
    if layer.file and field and not (flag or depths.kind or telling):
        found = read_in_bulk(layer.file, field, source.featureCount())
        if found:
            return Rows(*found, [], [reader.of(QgsFeature(), field)])
    # A list of pairs would take seven times the memory.
    coordinates, cells, flags = array("d"), [], []
    analytes: list[Analyte] = []
    for feature in each_feature(source, [*indices, *flag_indices, *depths.attributes, *telling]):
        coordinates.extend(point_of(feature))
        cells.append(feature.attribute(indices[0]) if indices else z_of(feature))
        if flag:
            flags.append(feature.attribute(flag_indices[0]))
        if depths.kind:
            depths.add(feature)
        if field and (telling or not analytes):
            analytes.append(reader.of(feature, field))
    if not cells:
        raise empty_layer(source)
    points = np.array(coordinates).reshape(-1, 2)
    points = np.column_stack([points, depths.column()]) if depths.kind else points
    return Rows(points, cells, flags, analytes or [Analyte()])


def empty_layer(source: QgsProcessingFeatureSource) -> InputError:
    return InputError(
        f"The layer '{source.sourceName()}' is empty, or none of its features is selected. "
        "Choose a layer with samples, or turn off 'Selected features only'."
    )
