"""What the user has said of a file. Whatever is empty or auto is found from the file itself."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date


@dataclass(frozen=True)
class Layout:
    """Where the tables are, and how they are written."""

    format: str = "auto"
    sheet: str = ""
    header_line: int | None = None
    separator: str = ""
    encoding: str = ""
    decimal_mark: str = "auto"
    x: str = ""
    y: str = ""
    #: The columns that play each part. An empty list says that none does.
    parts: Mapping[str, list[str]] = field(default_factory=dict)
    locations: str = ""
    locations_sheet: str = ""
    locations_field: str = ""
    samples_file: str = ""


@dataclass(frozen=True)
class Reading:
    """What the cells mean."""

    #: For a code in lower case, the word for its meaning.
    codes: Mapping[str, str] = field(default_factory=dict)
    #: For an analyte as the user wrote it, or * for the rest, the unit that it is to have.
    units: Mapping[str, str] = field(default_factory=dict)
    date_order: str = "auto"
    negatives: str = "auto"


@dataclass(frozen=True)
class Selection:
    """Which results are wanted."""

    analytes: str = ""
    matrices: str = ""
    first_date: date | None = None
    last_date: date | None = None
    least_depth: float | None = None
    greatest_depth: float | None = None
    rounds: str = "all"
