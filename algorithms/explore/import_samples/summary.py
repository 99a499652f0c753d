"""The account of an import, for the log, the tables and the report."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...io.crs import Crs, crs_name
from ...io.lab_files.fields.building import Layer
from ...io.lab_files.formats.format import Format
from ...io.lab_files.tables.column import as_text
from ...io.lab_files.tidy.account import Outcome
from ...io.lab_files.tidy.reading import Tidy
from ...io.layers.columns import Columns
from ...wording import counted

_PARTS = {
    "top": "depth, or its top",
    "bottom": "bottom of the depth",
    "cas": "CAS number",
    "flag": "qualifier",
    "detection": "detection flag",
    "limit": "detection limit",
    "limit_unit": "unit of the limit",
    "parent": "parent sample",
    "variant": "kind of test",
    "species": "speciation",
}


@dataclass(frozen=True, eq=False)
class Summary:
    format: Format
    tidy: Tidy
    layer: Layer
    #: The names for which no place was found.
    unplaced: list[str]
    crs: Crs

    @cached_property
    def outcomes(self) -> list[Outcome]:
        return self.tidy.account.outcomes(self.tidy.places.coordinates.is_placed)

    @property
    def noun(self) -> str:
        return self.tidy.table.row_noun

    @property
    def read(self) -> int:
        return len(self.tidy.table)

    @property
    def used(self) -> int:
        return sum(len(each.rows) for each in self.outcomes if each.is_used)

    @property
    def finding(self) -> str:
        layer = self.layer
        lost = int(np.sum(~self.tidy.places.coordinates.is_placed[layer.rows]))
        return (
            f"Of {counted(self.read, self.noun)} in the file: {self.used:,} used, "
            f"{self.read - self.used:,} left out. The layer has "
            f"{counted(len(layer.rows), 'sample')}{f' ({lost:,} without a place)' * bool(lost)} "
            f"and {counted(len(layer.analytes), 'field')} of results."
        )

    @property
    def placing(self) -> str:
        found = self.tidy.places.coordinates
        system = crs_name(self.crs) if self.crs.isValid() else "a local grid"
        return f"The samples are placed by '{found.x}' and '{found.y}'. The layer is in {system}."

    def row_table(self) -> Columns:
        texts, is_used = np.empty(self.read, dtype=object), np.zeros(self.read, dtype=int)
        for each in self.outcomes:
            texts[each.rows], is_used[each.rows] = each.text, each.is_used
        return {"line": self.tidy.table.lines, "used": is_used, "outcome": texts}

    def column_table(self) -> Columns:
        table = self.tidy.table
        firsts = (table.first_cells(name).distinct[1:4] for name in table.names)
        return {
            "column": table.names,
            "read_as": [self._read_as(name) for name in table.names],
            "examples": [" | ".join(as_text(cell)[:40] for cell in cells) for cells in firsts],
        }

    def _read_as(self, name: str) -> str:
        found = self.tidy.places.coordinates
        if name in (found.x, found.y):
            axes = ("longitude", "latitude") if found.in_degrees else ("x", "y")
            return axes[name == found.y]
        if own := [each for each in self.layer.analytes.values() if each.column == name]:
            units = " and ".join(each.analyte.unit for each in own if each.analyte.unit)
            return f"results in {units}" if units else "results"
        if name in self.tidy.unwanted:
            return "not in the layer"
        parts = [part for part, names in self.tidy.parts.items() if name in names]
        if parts:
            return _PARTS.get(parts[0], parts[0].replace("_", " "))
        return "not in the layer" if name in self.layer.omitted else "kept as it is"
