"""What a layer's attributes say of its fields of results: unit, CAS number and name."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from qgis.core import QgsFeature, QgsFeatureRequest, QgsFeatureSource, QgsProcessingFeatureSource

from ....core.runtime.monitor import checkpoint
from ....core.units import conversion, read_unit, unit_in_name
from ..field_units import FIELD, Analyte, cas_field, decoded, is_own, takes_shared, unit_field
from .attributes import text_of

_PLAIN_RESULT = re.compile(r"(?i)result|value|measure")


class _Told(NamedTuple):
    """Where one field is described. An index is -1 where the layer has no such column."""

    value: int
    unit: int
    cas: int
    by_name: Analyte


def describe_fields(source: QgsFeatureSource, fields: Sequence[str]) -> dict[str, Analyte]:
    """`name` is always filled.

    Where a field's rows are in several units, `unit` lists them ("mg/kg or µg/kg"), and so converts
    to nothing. `AnalyteReader` then gives each row's.
    """
    found = AnalyteReader(source, fields).distinct()
    return {field: _merged(field, analytes) for field, analytes in found.items()}


def different_units(units: Iterable[str]) -> list[str]:
    """One spelling of each, so that ppm and mg/kg count once. Blanks are left out."""
    kept: list[str] = []
    for unit in dict.fromkeys(units):
        if unit and not any(conversion(unit, other) == 1 for other in kept):
            kept.append(unit)
    return kept


def _merged(field: str, analytes: Sequence[Analyte]) -> Analyte:
    def agreed(texts: Iterable[str]) -> str:
        known = set(texts) - {""}
        return known.pop() if len(known) == 1 else ""

    return Analyte(
        " or ".join(different_units(each.unit for each in analytes)),
        agreed(each.cas for each in analytes),
        agreed(each.fraction for each in analytes),
        agreed(each.name for each in analytes) or unit_in_name(field)[0],
    )


class AnalyteReader:
    """Describes `fields` row by row.

    The field `field_units` comes first, then a column of units or CAS numbers, then the field's
    name. A unit in the name wins over a column that all fields share.
    """

    def __init__(self, source: QgsFeatureSource, fields: Sequence[str]) -> None:
        self._source, self._columns = source, source.fields()
        self._json = self._index(FIELD)
        self._texts = lru_cache(maxsize=None)(self._distinct_texts)
        self._decoded = lru_cache(maxsize=4096)(decoded)
        self._told = {field: self._find(field) for field in fields}

    @property
    def attributes(self) -> list[int]:
        """The columns that `of` reads. With none, all rows are alike."""
        columns = {index for told in self._told.values() for index in (told.unit, told.cas)}
        return sorted((columns | {self._json}) - {-1})

    def of(self, feature: QgsFeature, field: str) -> Analyte:
        """For a row in which the field has a value."""
        told = self._told[field]
        saved, unit, cas = (
            text_of(feature.attribute(index)) if index >= 0 else ""
            for index in (self._json, told.unit, told.cas)
        )
        return _filled(self._decoded(saved).get(field), unit, cas, told.by_name)

    def distinct(self) -> dict[str, list[Analyte]]:
        """Each field's descriptions. Rows are read only where distinct values leave a doubt."""
        saved: dict[str, dict[Analyte, None]] = {field: {} for field in self._told}
        for text in self._texts(self._json):
            checkpoint()
            for field, analyte in decoded(text).items():
                if field in saved:
                    saved[field][analyte] = None
        found, doubtful = {}, []
        for field, told in self._told.items():
            units, numbers = self._texts(told.unit), self._texts(told.cas)
            unit, cas = "".join(units[:1]), "".join(numbers[:1])
            found[field] = [_filled(each, unit, cas, told.by_name) for each in saved[field]] or [
                _filled(None, unit, cas, told.by_name)
            ]
            named = [*units, told.by_name.unit, *(each.unit for each in saved[field])]
            if len(different_units(named)) > 1 or len(numbers) > 1 or len(found[field]) > 1:
                doubtful.append(field)
        return {**found, **self._row_by_row(doubtful)} if doubtful else found

    def _row_by_row(self, fields: list[str]) -> dict[str, list[Analyte]]:
        values = {field: self._told[field].value for field in fields}
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
        request.setSubsetOfAttributes([*self.attributes, *values.values()])
        unchecked = []
        if isinstance(self._source, QgsProcessingFeatureSource):
            unchecked = [QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks]
        found: dict[str, dict[Analyte, None]] = {field: {} for field in fields}
        for count, feature in enumerate(self._source.getFeatures(request, *unchecked)):
            if count % 2000 == 0:
                checkpoint()
            for field, index in values.items():
                if text_of(feature.attribute(index)):
                    found[field][self.of(feature, field)] = None
        return {field: list(each) or [self._told[field].by_name] for field, each in found.items()}

    def _find(self, field: str) -> _Told:
        names = self._columns.names()
        name, named_unit = unit_in_name(field)
        unit, cas = unit_field(names, field), cas_field(names, field)
        is_result = takes_shared(field)
        if unit and not is_own(unit, field):
            unit = unit if is_result and not named_unit and self._holds_units(unit, field) else ""
        if not (is_result or is_own(cas, field)):
            cas = ""
        by_name = Analyte(named_unit, name=name)
        return _Told(self._index(field), self._index(unit), self._index(cas), by_name)

    def _holds_units(self, column: str, field: str) -> bool:
        """Not geological or exposure units, whose codes (`Ng`, `S`) may pass for simple units."""
        units = [read_unit(text) for text in self._texts(self._index(column))]
        if any(unit and "/" in unit.quantity for unit in units):
            return True
        return all(units) and bool(_PLAIN_RESULT.search(field))

    def _index(self, name: str) -> int:
        return self._columns.lookupField(name) if name else -1

    def _distinct_texts(self, index: int) -> list[str]:
        cells = self._source.uniqueValues(index) if index >= 0 else ()
        return sorted({text_of(cell) for cell in cells} - {""})


@lru_cache(maxsize=4096)
def _filled(saved: Analyte | None, unit: str, cas: str, by_name: Analyte) -> Analyte:
    if saved and not any(saved[:-1]):
        # Saved with no facts, as moisture is beside a `Unit` that speaks of the analytes.
        unit = cas = ""
    saved = saved or Analyte()
    return Analyte(
        saved.unit or unit or by_name.unit,
        saved.cas or cas,
        saved.fraction,
        unit_in_name(saved.name)[0] or by_name.name,
    )
