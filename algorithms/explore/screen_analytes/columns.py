"""A layer's columns, read in one pass and held compactly."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import islice

import numpy as np
from qgis.core import QgsProcessingFeatureSource

from ....core.runtime.monitor import checkpoint
from ...io.layers.analytes import AnalyteReader
from ...io.layers.attributes import text_of
from ...io.layers.features import each_feature

_CELLS_AT_ONCE = 100_000


class Columns:
    """Ten million separate strings would fill the memory, so a column's texts are joined."""

    def __init__(
        self, source: QgsProcessingFeatureSource, names: Sequence[str], mixed: Sequence[str]
    ) -> None:
        """For the `mixed` fields, each row's unit is read too."""
        fields, reader = source.fields(), AnalyteReader(source, mixed)
        where = {name: fields.indexOf(name) for name in names}
        self._numbers: dict[str, list[np.ndarray]] = {
            name: [] for name, index in where.items() if fields.at(index).isNumeric()
        }
        self._texts: dict[str, list[str]] = {n: [] for n in where if n not in self._numbers}
        self._units: dict[str, list[str]] = {name: [] for name in mixed}
        self.rows = 0
        features = each_feature(source)
        while batch := list(islice(features, max(_CELLS_AT_ONCE // max(len(fields), 1), 1))):
            checkpoint()
            self.rows += len(batch)
            cells = list(zip(*(feature.attributes() for feature in batch)))
            for name, numbers in self._numbers.items():
                column = (
                    c if isinstance(c, (int, float)) else math.nan for c in cells[where[name]]
                )
                numbers.append(np.fromiter(column, float, len(batch)))
            for name, texts in self._texts.items():
                texts.append(_joined(list(map(text_of, cells[where[name]]))))
            for name, units in self._units.items():
                units.append(_joined([reader.of(feature, name).unit for feature in batch]))

    def numbers(self, name: str) -> np.ndarray | None:
        """None unless the field is numeric."""
        if name not in self._numbers:
            return None
        values = np.concatenate(self._numbers[name])
        return np.where(np.isfinite(values), values, np.nan)

    def texts(self, name: str) -> list[str]:
        numbers = self.numbers(name)
        if numbers is None:
            return "\0".join(self._texts[name]).split("\0")
        return list(map(text_of, numbers.tolist()))

    def units(self, name: str) -> list[str]:
        return "\0".join(self._units[name]).split("\0")


def _joined(texts: list[str]) -> str:
    joined = "\0".join(texts)
    if joined.count("\0") < len(texts):
        return joined
    return "\0".join(text.replace("\0", " ") for text in texts)
