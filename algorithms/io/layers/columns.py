"""Columns of numbers, dates or text, as the values that QGIS takes."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Protocol, Union

import numpy as np
from qgis.PyQt.QtCore import QDate

_JULIAN_DAY_OF_1970 = 2_440_588


class Sliceable(Protocol):
    """An array, or anything that expands to one a slice at a time."""

    @property
    def dtype(self) -> np.dtype[Any]: ...
    def __len__(self) -> int: ...
    def __getitem__(self, rows: slice, /) -> np.ndarray: ...


#: One value for every row. NaN, NaT, None and masked values are NULL; datetime64[D] is a date.
Column = Union[Sliceable, Sequence[object]]
Columns = Mapping[str, Column]


def kind_of(column: Column) -> type:
    dtype = column.dtype if hasattr(column, "dtype") else np.asarray(column).dtype
    if dtype.kind == "M" and dtype != "datetime64[D]":
        raise TypeError(f"A column of dates must be datetime64[D], not {dtype}.")
    return {"f": float, "i": int, "u": int, "b": int, "M": date}.get(dtype.kind, str)


def cells_of(columns: Sequence[Column], rows: slice) -> np.ndarray:
    """Python's own objects, since a sink rejects numpy's: a row of them for each feature."""
    cells = np.empty((len(columns), rows.stop - rows.start), dtype=object)
    for own, column in zip(cells, columns):
        part = column[rows]
        if not isinstance(part, np.ndarray) or part.dtype.kind not in "fiubM":
            is_plain = set(map(type, part)) <= {str, type(None)}
            own[:] = part if is_plain else [_plain(value) for value in part]
        elif part.dtype.kind == "M":
            known = ~np.isnat(part)
            days = part[known].astype(np.int64) + _JULIAN_DAY_OF_1970
            own[known] = list(map(QDate.fromJulianDay, days.tolist()))
        else:
            known = np.isfinite(np.asarray(part)) & ~np.ma.getmaskarray(part)
            own[known] = part[known].astype(int) if part.dtype.kind == "b" else part[known]
    return cells.T


def _plain(value: object) -> object:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return int(value) if type(value) is bool else value
