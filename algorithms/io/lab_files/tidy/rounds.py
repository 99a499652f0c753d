"""Reduces the samples that were taken at one place and depth to one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .....core.runtime.monitor import checkpoint, warn
from .....core.units import scaled
from ...samples.lab_values import Kind
from ..tables.column import Cell, Column, as_text, grouped
from ..tables.numbers import reading_of
from .results import Results

PASSED_OVER = {"latest": "Not the latest result", "highest": "Not the highest result"}


def reduced(
    analytes: list[Results], groups: np.ndarray, days: np.ndarray, how: str
) -> tuple[list[Results], np.ndarray]:
    """One result in each group of rows, and which rows went into them."""
    found, is_used, halved = [], np.zeros(len(groups), dtype=bool), 0
    for each in analytes:
        checkpoint()
        each = each.only(np.flatnonzero(each.cells.present))
        own = groups[each.rows]
        values = each.cells.array(lambda cell: reading_of(cell).value, float)
        ranks = each.cells.array(_rank, int)
        when = days[each.rows].astype(int) * (how == "latest")
        # Any result beats a rejected one; within a day, a detection beats a limit.
        order = np.lexsort((np.nan_to_num(values, nan=-np.inf), ranks, when, ranks > 0, own))[::-1]
        best = np.sort(order[grouped([own[order]])[1]])
        one = each.only(best)
        is_used[each.rows[ranks > 0] if how == "mean" else one.rows] = True
        if how == "mean":
            cells, count = _means(own, values, ranks, own[best], one.cells)
            one, halved = replace(one, cells=cells), halved + count
        found.append(one)
    if halved:
        warn(
            f"Means that join detections and non-detects count each non-detect as half its limit, "
            f"or as 0 if it has none: {halved:,}."
        )
    return found, is_used


def _rank(cell: Cell) -> int:
    kind = reading_of(cell).kind
    return {Kind.NON_DETECT: 1, Kind.NUMBER: 2, Kind.ABOVE_RANGE: 2}.get(kind, 0)


def _means(
    groups: np.ndarray, values: np.ndarray, ranks: np.ndarray, wanted: np.ndarray, best: Column
) -> tuple[Column, int]:
    """And how many of them mix detections with non-detects."""

    def total(weights: np.ndarray) -> list[float]:
        return np.bincount(groups, weights)[wanted].tolist()

    known = np.nan_to_num(values)
    sums = zip(
        *(total(each) for each in (ranks == 2, ranks == 1, (ranks == 1) & (known > 0))),
        *(total(known * (ranks == rank)) for rank in (2, 1)),
        best.cells(),
    )
    cells: list[Cell] = []
    mixed = 0
    for detected, below, limited, of_detected, of_limits, highest in sums:
        if detected:
            mean = scaled(of_detected + of_limits / 2, 1 / (detected + below))
            is_open = reading_of(highest).kind is Kind.ABOVE_RANGE
            cells.append(f">{as_text(mean)}" if is_open else mean)
            mixed += below > 0
        else:
            cells.append(f"<{as_text(scaled(of_limits, 1 / limited))}" if limited else highest)
    return Column.of(cells), mixed
