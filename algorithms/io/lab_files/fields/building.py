"""The layer's fields, from the tidy results."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .....core import LimitError
from .....core.runtime.monitor import checkpoint, note, stage, warn
from ....wording import counted, quoted
from ... import field_units
from ...layers.columns import Sliceable
from ...samples.column_names import USUAL, is_descriptive, matching
from ...samples.lab_values import Kind
from ..tables.column import Column, watched
from ..tables.numbers import reading_of
from ..tables.table import MOST_COLUMNS, unused
from ..tidy.long_table import numbers_rows
from ..tidy.reading import Tidy
from ..tidy.results import Results
from .field import Field
from .units_field import UnitsField, is_told

#: Beyond this many fields, the columns that differ from result to result are left out.
MOST_FIELDS = 1_000
#: A GeoPackage's key, and the field of units.
_FIELDS_TO_COME = 2
MOST_CELLS = 200_000_000
_OF_RESULTS = (
    *("analyte", "result", "result_text", "long_name", "cas", "fraction", "basis", "species"),
    *("unit", "flag", "detection", "limit", "limit_unit", "limit_type"),
    *("result_type", "reportable", "result_id"),
)


@dataclass(frozen=True, eq=False)
class Layer:
    fields: dict[str, Sliceable]
    #: A row of the file for each sample.
    rows: np.ndarray
    #: The fields of results, under the names that they have here.
    analytes: dict[str, Results]
    #: The file's columns that are not in the layer.
    omitted: list[str]


def layer_of(tidy: Tidy) -> Layer:
    return _Builder(tidy).layer()


class _Builder:
    def __init__(self, tidy: Tidy) -> None:
        self._tidy, self._table = tidy, tidy.table
        self._rows = np.flatnonzero(tidy.samples >= 0)
        self._of_row = tidy.samples[self._rows]
        # Each sample is described by its first row, or by its latest where rounds are reduced.
        order = np.arange(len(self._rows))
        if tidy.is_reduced:
            order = np.lexsort(
                (tidy.sampling.days[self._rows].astype(np.int64), tidy.account.kept[self._rows])
            )[::-1]
        self._first = self._rows[order[np.unique(self._of_row[order], return_index=True)[1]]]
        self._count = len(self._first)
        self._fields: dict[str, Sliceable] = {}
        self._taken: set[str] = set()
        self._analytes: dict[str, Results] = {}
        self._described: dict[str, tuple[Field, field_units.Analyte]] = {}

    def layer(self) -> Layer:
        tidy, table = self._tidy, self._table
        self._require_room()
        by_column = {} if tidy.is_long else _by_column(tidy.analytes)
        omitted, varying = self._omitted(), []
        for count, name in enumerate(table.names):
            checkpoint(0.7 * count / len(table.names))
            if name in by_column:
                self._add_results(by_column[name])
            elif name not in omitted and not self._add_if_of_samples(name):
                varying.append(name)
        self._add_dates_and_depths()
        if tidy.is_long:
            self._add_results(tidy.analytes)
            note(
                f"Made a field for each of {counted(len(self._analytes), 'analyte')}: "
                f"{quoted(self._analytes)}."
            )
        with stage(0.7, 1):
            spread = self._add_details(varying) if tidy.is_long and not tidy.is_reduced else []
        self._add_units()
        omitted += [name for name in varying if name not in spread]
        return Layer(self._fields, self._first, self._analytes, omitted)

    def _require_room(self) -> None:
        fields = len(self._tidy.analytes) + len(self._table.names) * self._tidy.is_long
        if fields > MOST_COLUMNS or self._count * len(self._tidy.analytes) > MOST_CELLS:
            raise LimitError(
                f"The layer would have {self._count:,} samples by {fields:,} fields, which is too "
                "large. Choose some of the results, by ANALYTES or by dates."
            )

    def _omitted(self) -> list[str]:
        """Columns that would contradict the results as they now stand."""
        tidy = self._tidy
        parts = ["analyte", "result"] * tidy.is_long
        if tidy.is_reduced or (tidy.is_long and not self._keeps_details):
            parts += _OF_RESULTS if tidy.is_long else ("flag", "limit", "limit_unit")
        kept = tidy.parts["matrix"]
        names = [
            *tidy.unwanted,
            *tidy.outdated,
            *(name for part in parts for name in tidy.parts[part]),
        ]
        return [name for name in dict.fromkeys(names) if name not in kept]

    @property
    def _keeps_details(self) -> bool:
        """A plain table keeps all its columns. Those of a deliverable would bury its results."""
        tidy = self._tidy
        is_usual = matching(tidy.parts["analyte"][:1], *USUAL["analyte"])
        is_plain = not tidy.is_deliverable or (is_usual and not tidy.parts["detection"])
        return bool(is_plain) and tidy.places.names is None and tidy.table.row_noun == "row"

    def _add(self, name: str, values: Sliceable) -> str:
        # GeoPackage would take this name for its own key, which must be a unique whole number.
        if name.lower() == "fid":
            note(f"The column '{name}' is now '{name}_in_file'.")
            name += "_in_file"
        name = unused(self._taken, name)
        self._taken.add(name.casefold())
        self._fields[name] = values
        return name

    def _add_if_of_samples(self, name: str) -> bool:
        """Unless it differs between the results of one sample."""
        tidy = self._tidy
        column = self._cells(name)
        codes = column.codes[self._rows]
        differs = codes != column.codes[self._first][self._of_row]
        rows, is_matrix = self._first, name in tidy.parts["matrix"]
        if tidy.is_reduced and tidy.rounds != "latest":
            rows = np.where(np.bincount(self._of_row, differs) > 0, -1, rows)
        elif differs.any() and not (tidy.is_reduced or is_matrix):
            return False
        own = column.take(rows)
        if own.present.any() or self._keeps_details or not tidy.is_long:
            self._add(name, Field(own, self._count))
        return True

    def _cells(self, name: str) -> Column:
        coordinates, parts = self._tidy.places.coordinates, self._tidy.parts
        column = self._table.typed(name, as_values=name in (coordinates.x, coordinates.y))
        if name in parts["location"] + parts["sample"] and len(column.numbers):
            # As numbers, 1.1 and 1.10 would be one name.
            names = self._table.text(name)
            if len(names.texts) > len(column.texts) + len(column.numbers):
                return names
        return column

    def _add_results(self, analytes: Iterable[Results]) -> None:
        for each in analytes:
            checkpoint()
            field = Field(each.cells, self._count, self._tidy.samples[each.rows])
            name = self._add(each.field, field)
            self._analytes[name], self._described[name] = each, (field, each.analyte)

    def _add_dates_and_depths(self) -> None:
        """Beside the file's own columns, which keep what was written."""
        tidy, sampling = self._tidy, self._tidy.sampling
        days = sampling.days[self._first]
        if tidy.is_reduced and tidy.rounds != "latest":
            differs = sampling.days[self._rows] != days[self._of_row]
            days[np.bincount(self._of_row, differs) > 0] = np.datetime64("NaT")
        if not np.isnat(days).all():
            names = ("date", "sample_date", "sampled_date")
            self._add(next((n for n in names if n not in self._taken), names[-1]), days)
        if not sampling.has_plain_depths:
            for name, depths in (("depth_top", sampling.top), ("depth_bottom", sampling.bottom)):
                if np.isfinite(depths[self._first]).any():
                    self._add(name, depths[self._first])

    def _add_details(self, varying: list[str]) -> list[str]:
        """A field for each analyte of each column that differs between results."""
        table, analytes = self._table, dict(self._analytes)
        if not self._keeps_details:
            return []
        varying = [
            name for name in varying if not (name.lower() == "id" and numbers_rows(table, name))
        ]
        if len(self._fields) + len(varying) * len(analytes) + _FIELDS_TO_COME >= MOST_FIELDS:
            if varying:
                warn(
                    f"The columns {quoted(varying)} differ from result to result. They are left "
                    f"out, as a field for each analyte would make over {MOST_FIELDS:,}. Choose "
                    "fewer ANALYTES to keep them."
                )
            return []
        for count, name in enumerate(varying):
            column = table.typed(name)
            for field, each in analytes.items():
                checkpoint(count / len(varying))
                own = Field(column.take(each.rows), self._count, self._tidy.samples[each.rows])
                self._add(f"{field}_{name}", own)
        return varying

    def _add_units(self) -> None:
        """Only where the other fields do not tell, or would mislead."""
        fields, table, described = self._fields, self._table, dict(self._described)
        for name, field in fields.items():
            is_other = name in table.names and name not in described and not is_descriptive(name)
            if is_other and isinstance(field, Field) and table.holds_values(name):
                described[name] = field, field_units.Analyte(name=name)
        if not all(is_told(name, analyte, fields) for name, (_, analyte) in described.items()):
            fields.pop(field_units.FIELD, None)
            fields[field_units.FIELD] = UnitsField(described, fields, self._count)


def _by_column(analytes: list[Results]) -> dict[str, list[Results]]:
    found: dict[str, list[Results]] = {}
    for each in analytes:
        found.setdefault(each.column, []).append(each)
    return found


def warn_of_text(analytes: dict[str, Results]) -> None:
    censored, worded = [], []
    for field, each in analytes.items():
        texts = watched(each.cells.texts[1:])
        unread = [text for text in texts if reading_of(text).kind is Kind.UNREADABLE]
        if unread := [text for text in unread if text != "R" and not text.endswith(" R")]:
            words = filter(set(unread).__contains__, map(str, each.cells.cells()))
            worded.append(f"'{field}' is kept as text, because it holds {quoted(words)}.")
        elif each.cells.has_text:
            censored.append(field)
    if worded:
        more = f" Likewise {counted(len(worded) - 3, 'other field')}." * (len(worded) > 3)
        warn(" ".join(worded[:3]) + more)
    if censored:
        note(f"Kept as text, with their non-detects and qualifiers: {quoted(censored)}.")
