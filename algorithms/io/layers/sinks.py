"""Writing layers and tables."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np
from qgis.core import QgsFeature, QgsField, QgsFields, QgsGeometry, QgsPoint, QgsWkbTypes

from ....core.runtime.monitor import warn
from ...framework.compatibility import new_field
from ...framework.inputs import InputLayer
from ...framework.writing.content import Content
from ...framework.writing.outputs import LayerOutput
from ..crs import Crs, crs_of
from ..styles.style import Style
from .columns import Column, Columns, cells_of, kind_of

__all__ = ["Column", "Columns", "write_extended", "write_layer"]


def write_layer(
    output: LayerOutput | None,
    columns: Columns,
    geometries: Sequence[QgsGeometry] | np.ndarray | None = None,
    wkb_type: QgsWkbTypes.Type = QgsWkbTypes.Type.NoGeometry,
    crs: Crs | None = None,
    style: Style | None = None,
) -> None:
    """Write new features, or a plain table, unless the output is skipped.

    `geometries` may be an (n, 2) array of points, with NaN for none. Columns are only ever read
    a slice at a time. Progress fills the present stage.
    """
    if output is None:
        return
    values, fields = list(columns.values()), _fields(QgsFields(), columns)
    count = _common_length([*values, *([] if geometries is None else [geometries])])

    def features(rows: slice) -> list[QgsFeature]:
        made = _features(fields, cells_of(values, rows).tolist())
        if isinstance(geometries, np.ndarray):
            for feature, (x, y) in zip(made, geometries[rows].tolist()):
                if math.isfinite(x) and math.isfinite(y):
                    feature.setGeometry(QgsPoint(x, y))
        elif geometries is not None:
            for feature, geometry in zip(made, geometries[rows]):
                feature.setGeometry(geometry)
        return made

    if isinstance(geometries, np.ndarray):
        wkb_type = QgsWkbTypes.Type.Point
    output.write(Content(fields, wkb_type, crs or Crs(), count, features), style)


def write_extended(
    output: LayerOutput | None,
    layer: InputLayer,
    features: Sequence[QgsFeature],
    columns: Columns,
    style: Style | None = None,
) -> None:
    """Write copies of a layer's features with fields added, unless the output is skipped."""
    if output is None:
        return
    source = layer.source
    values, fields = list(columns.values()), _fields(source.fields(), columns)

    def copies(rows: slice) -> list[QgsFeature]:
        pairs = zip(features[rows], cells_of(values, rows).tolist())
        made = _features(fields, [feature.attributes() + added for feature, added in pairs])
        for copy, feature in zip(made, features[rows]):
            copy.setGeometry(feature.geometry())
        return made

    count, is_key = _common_length([features, *values]), _fid_is_key(source.fields(), features)
    output.write(Content(fields, source.wkbType(), crs_of(source), count, copies, is_key), style)


def _common_length(parts: Sequence[Column]) -> int:
    lengths = set(map(len, parts))
    if len(lengths) != 1:
        raise ValueError(f"The columns of a layer must have one length, not {sorted(lengths)}.")
    return lengths.pop()


def _features(fields: QgsFields, rows: list[list[object]]) -> list[QgsFeature]:
    features = [QgsFeature(fields) for _ in rows]
    for feature, cells in zip(features, rows):
        feature.setAttributes(cells)
    return features


def _fields(own: QgsFields, columns: Columns) -> QgsFields:
    """Neither GeoPackage nor QGIS's expressions tell names apart by their case."""
    wanted = [*own, *(new_field(name, kind_of(column)) for name, column in columns.items())]
    reserved = {field.name().lower() for field in wanted}
    fields = QgsFields()
    taken: dict[str, str] = {}
    for field in map(QgsField, wanted):
        name = field.name()
        if name.lower() in taken:
            numbered = (f"{name}_{number}" for number in itertools.count(2))
            field.setName(next(each for each in numbered if each.lower() not in reserved))
            reserved.add(field.name().lower())
            warn(
                f"The layer already has a field '{taken[name.lower()]}', so the new one is "
                f"'{field.name()}'."
            )
        taken[field.name().lower()] = field.name()
        fields.append(field)
    return fields


def _fid_is_key(fields: QgsFields, features: Sequence[QgsFeature]) -> bool:
    index = fields.lookupField("fid")
    if index < 0:
        return False
    keys = [feature.attribute(index) for feature in features]
    return all(type(key) is int and key >= 0 for key in keys) and len(set(keys)) == len(keys)
