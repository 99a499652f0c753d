"""What a report is made of. All text is plain, whatever it looks like."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Union

from matplotlib.figure import Figure

from .figures import as_png


class Passage(NamedTuple):
    #: subtitle, heading, paragraph or code.
    kind: str
    text: str


class Passages(NamedTuple):
    #: finding or bullets.
    kind: str
    texts: Sequence[str]


class KeyFigure(NamedTuple):
    label: str
    figure: str
    remark: str = ""


class KeyFigures(NamedTuple):
    figures: Sequence[KeyFigure]
    kind: str = "key figures"


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    #: For each column.
    numeric: Sequence[bool]
    kind: str = "table"


@dataclass
class Picture:
    figure: Figure
    caption: str
    dots_per_inch: int
    kind = "figure"

    @cached_property
    def png(self) -> bytes:
        """Drawing is most of a report's time, so the HTML and the PDF share it."""
        return as_png(self.figure, self.dots_per_inch)


Block = Union[Passage, Passages, KeyFigures, Table, Picture]
