"""A format is a description: the names of its columns, and its codes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum


class Says(Enum):
    """What a code says of its row. The values are the words that users give in CODES."""

    DETECTED = "detected"
    NON_DETECT = "non-detect"
    ABOVE_RANGE = "above-range"
    REJECTED = "rejected"
    NO_RESULT = "no-result"
    SAMPLE = "sample"
    CONTROL = "control"
    SURROGATE = "surrogate"
    SUPERSEDED = "superseded"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Format:
    """Patterns are for names as `column_names.bare` gives them, and for codes in lower case."""

    id: str
    title: str
    #: A table is of this format if each pattern fits one of its columns.
    marks: Sequence[str] = ()
    #: For each part, the names that are tried before the usual ones.
    names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: Names of the result, each with that of its own unit.
    results: Sequence[tuple[str, str]] = ()
    #: Names of limits that are in another column's unit, each with the name of that column.
    limit_units: Sequence[tuple[str, str]] = ()
    coordinates: Sequence[tuple[str, str]] = ()
    #: For each part, the codes that are tried before the usual ones.
    codes: Mapping[str, Mapping[Says, str]] = field(default_factory=dict)
    #: How its dates are written, where they could be read both ways.
    date_order: str = ""
    #: What turns the name of its file of results into that of its file of samples.
    sample_files: Sequence[tuple[str, str]] = ()
    #: Whether blanks stand among its samples, so that only their type tells them apart.
    holds_blanks: bool = False
    #: Whether the matrix is the test's, such as a leachate of the sample, and not the sample's.
    matrix_is_of_test: bool = False
