"""The fields of a layer that hold results, in the order of its screening table if it has one."""

from __future__ import annotations

import re
from itertools import islice
from typing import NamedTuple

from qgis.core import QgsFeatureRequest, QgsMapLayer, QgsVectorLayer

from ...algorithms.framework.compatibility import is_null
from ...algorithms.io.layers.analytes import describe_fields
from ...algorithms.io.samples.column_names import companions, is_descriptive
from ...algorithms.measure import Measure
from ...core import MScaleError
from ..text import tr

_COLUMNS = ("field", "unit", "limit", "exceeding")
_ROWS_LOOKED_AT = 500
_RESULT = re.compile(
    r"(?i)\s*([<>≤≥]=?\s*)?[-+]?[.,]?\d[\d.,]*(e[-+]?\d+)?\s*[a-z*]{0,2}\s*|n\.?d\.?"
)


class Analyte(NamedTuple):
    field: str
    unit: str = ""
    #: From the screening table: the limit, in `unit`, and how many detections are above it.
    limit: float | None = None
    exceeding: int | None = None

    @property
    def label(self) -> str:
        measure = Measure.of(self.field, self.unit)
        name = measure.heading(measure.name)
        if self.exceeding is None:
            return name
        return tr("{0}: {1} exceed").format(name, self.exceeding or tr("none"))


def analytes_of(layer: QgsVectorLayer, screening: QgsVectorLayer | None) -> list[Analyte]:
    names = layer.fields().names()
    secondary = companions(names)
    own = [name for name in names if name not in secondary and not is_descriptive(name)]
    ranked = _ranked(screening, names) if screening is not None else {}
    fields = list(dict.fromkeys([*ranked, *_holding_results(layer, own)]))
    try:
        units = {name: told.unit for name, told in describe_fields(layer, fields).items()}
    except MScaleError:
        # Reading the samples gives the same refusal, and shows it.
        units = {}
    found = []
    for name in fields:
        plain = Analyte(name, units.get(name, ""))
        screened = ranked.get(name, plain)
        # A limit in another unit than the field's must never become its action level.
        found.append(screened if screened.unit == plain.unit else plain)
    return found


def is_screening(layer: QgsMapLayer) -> bool:
    return isinstance(layer, QgsVectorLayer) and set(_COLUMNS) <= set(layer.fields().names())


def _ranked(table: QgsVectorLayer, names: list[str]) -> dict[str, Analyte]:
    if not is_screening(table):
        return {}
    found = {}
    for feature in table.getFeatures():
        field, unit, limit, count = (None if is_null(feature[c]) else feature[c] for c in _COLUMNS)
        if field in names:
            found[str(field)] = Analyte(str(field), unit or "", limit, count)
    return found


def _holding_results(layer: QgsVectorLayer, names: list[str]) -> list[str]:
    """Numeric fields, and text whose first values are mostly numbers or non-detects."""
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    rows, found = list(islice(layer.getFeatures(request), _ROWS_LOOKED_AT)), []
    for name in names:
        if not layer.fields().field(name).isNumeric():
            cells = [str(row[name])[:50] for row in rows if not is_null(row[name]) and row[name]]
            if 2 * sum(bool(_RESULT.fullmatch(cell)) for cell in cells) < len(cells):
                continue
        found.append(name)
    return found
