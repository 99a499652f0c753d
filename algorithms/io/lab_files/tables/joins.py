"""Finds, for each row of one table, the row of another that has the same names."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .column import Cell, Column, as_text, grouped, watched


def rows_matching(keys: Sequence[Column], others: Sequence[Column]) -> np.ndarray:
    """The first such row, or -1. Letter case and spacing count only where they tell rows apart."""
    exact: dict[tuple[Cell, ...], int] = {}
    for row, key in enumerate(watched(zip(*(column.cells() for column in others)))):
        if any(cell != "" for cell in key):
            exact.setdefault(key, row)
    loose: dict[tuple[str, ...], int] = {}
    for key, row in watched(exact.items()):
        loose[_folded(key)] = -1 if _folded(key) in loose else row
    groups, first = grouped([column.codes for column in keys])
    wanted = watched(zip(*(column.take(first).cells() for column in keys)))
    found = [exact[key] if key in exact else loose.get(_folded(key), -1) for key in wanted]
    return np.array(found, dtype=int)[groups]


def _folded(key: tuple[Cell, ...]) -> tuple[str, ...]:
    return tuple(" ".join(as_text(cell).casefold().split()) for cell in key)
