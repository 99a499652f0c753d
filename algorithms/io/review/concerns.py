"""The concerns about one layer, and how they name its rows."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ....core import InputError
from ....core.runtime.monitor import warn
from ...framework.inputs import InputLayer
from ..layers.attributes import text_of
from ..layers.features import each_feature

_MOST_NAMED = 5
# The more telling names come first.
_ID_NAMES = (
    r"(sample|samp|station|well|point|site|loc|location|hole|bore|borehole|core)"
    r"[ _]?(id|no|nr|name|code|number)?",
    r"id|name|label|code",
    r".*[ _]id",
    r"fid|objectid",
)


@dataclass(frozen=True, eq=False)
class Concern:
    #: `stray`, `rounds`, `depths`, `channel`, `barrier`, `distortion` or `degrees`.
    kind: str
    #: What was seen, its effect on the result, and the remedy.
    text: str
    #: Positions among the features that were read. Empty if it concerns the whole layer.
    rows: np.ndarray


class Review:
    """Warns of each concern as it is found, so that no refusal or slow step comes before it."""

    def __init__(self, layer: InputLayer) -> None:
        self.layer = layer
        self.concerns: list[Concern] = []

    def add(self, kind: str, text: str, rows: np.ndarray | None = None) -> None:
        self.concerns.append(Concern(kind, text, np.empty(0, int) if rows is None else rows))
        warn(text)

    @contextmanager
    def blaming_strays(self) -> Iterator[None]:
        """A stray is the likely cause of a refusal in the block, and a dialog shows only that."""
        try:
            yield
        except InputError as error:
            for concern in self.concerns:
                if concern.kind == "stray":
                    raise InputError(f"{concern.text} As it is: {error}") from None
            raise

    def named(self, rows: np.ndarray, most: int = _MOST_NAMED) -> str:
        """The first of these rising rows, as in `row 13 (id 'B7') at 0, 0`."""
        source, wanted = self.layer.source, set(rows[:most].tolist())
        names = source.fields().names()
        ids = [n for form in _ID_NAMES for n in names if re.fullmatch(form, n, re.IGNORECASE)][:1]
        features = each_feature(source, [names.index(name) for name in ids])
        parts = []
        for row, feature in enumerate(islice(features, max(wanted) + 1)):
            if row in wanted:
                name = text_of(feature.attribute(ids[0]), exact=True) if ids else ""
                label = f" ({ids[0]} '{name[:30]}')" if name else ""
                point = feature.geometry().vertexAt(0)
                parts.append(f"row {row + 1}{label} at {point.x():.10g}, {point.y():.10g}")
        return "; ".join(parts) + (f"; and {len(rows) - most:,} more" if len(rows) > most else "")
