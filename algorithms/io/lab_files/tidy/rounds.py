"""Reduces the samples that were taken at one place and depth to one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .....core.runtime.monitor import checkpoint, note, warn
from .....core.units import scaled
from ....wording import counted, quoted
from ...samples.column_names import matching
from ...samples.lab_values import Kind
from ..formats.parts import Parts
from ..tables.column import Cell, Column, as_text, grouped
from ..tables.numbers import reading_of
from ..tables.table import Table
from .places import Places
from .results import Results
from .samples import Sampling, first_of

PASSED_OVER = {"latest": "Not the latest result", "highest": "Not the highest result"}


def spots(
    table: Table, parts: Parts, places: Places, sampling: Sampling, samples: np.ndarray
) -> np.ndarray:
    """A number for each place, depth and matrix. A sample with no place goes by its name."""
    points, is_lost = places.coordinates.points, ~places.coordinates.is_placed
    rows = np.flatnonzero(samples >= 0)
    names = first_of(table, parts["location"] or parts["sample"])
    keys = [*points.T, sampling.top, sampling.bottom, sampling.matrix.codes, names.codes * is_lost]
    keys.append(samples * (is_lost & ~names.present))
    # Depths such as shallow and deep have no number.
    keys.append(first_of(table, parts["top"]).codes * np.isnan(sampling.top))
    # Wells of one nest share a place, and differ in name.
    wells = _wells(table, parts, sampling)
    keys.append(wells.codes if places.found is None else places.found)
    kinds = [] if parts["analyte"] else parts["fraction"] + parts["basis"]
    keys += [table.written(name).codes for name in matching(table.names, "z") + kinds]
    found = np.full(len(samples), -1)
    found[rows] = grouped([key[rows] for key in keys])[0]
    note(
        f"ROUNDS reduces {counted(int(samples.max()) + 1, 'sample')} to {found.max() + 1:,}, one "
        "for each place, depth and matrix."
    )
    if not matching(parts["location"][:1], "site.*"):
        _warn_of_moved(wells, points, np.flatnonzero((samples >= 0) & wells.present & ~is_lost))
    return found


def _wells(table: Table, parts: Parts, sampling: Sampling) -> Column:
    """Without a column of locations, a sample's name that returns on another day is a well's."""
    if parts["location"]:
        return table.text(parts["location"][0])
    names = first_of(table, parts["sample"] or matching(table.names, "id|name")[:1])
    visits = names.codes[grouped([names.codes, sampling.days.astype(np.int64)])[1]]
    returns = np.bincount(visits)[names.codes] > 1
    return names.take(np.where(returns, np.arange(len(table)), -1))


def _warn_of_moved(wells: Column, points: np.ndarray, rows: np.ndarray) -> None:
    codes = wells.codes[rows]
    counts = np.bincount(codes[grouped([codes, *points[rows].T])[1]])
    if moved := [wells.texts[code] for code in np.flatnonzero(counts > 1).tolist()]:
        warn(
            f"These have several sets of coordinates, and keep a point for each: {quoted(moved)}. "
            "To reduce all their rounds to one, give each name one place."
        )


def reduced(
    analytes: list[Results], groups: np.ndarray, days: np.ndarray, how: str
) -> tuple[list[Results], np.ndarray]:
    """One result in each group of rows, and which rows went into them."""
    found, is_used, halved = [], np.zeros(len(groups), dtype=bool), 0
    has_result = np.zeros(len(groups), dtype=bool)
    for each in analytes:
        checkpoint()
        each = each.only(np.flatnonzero(each.cells.present))
        own, has_result[each.rows] = groups[each.rows], True
        values = each.cells.array(lambda cell: reading_of(cell).value, float)
        ranks = each.cells.array(_rank, int)
        when = days[each.rows].astype(np.int64) * (how == "latest")
        # Any result beats a rejected one; within a day, a detection beats a limit.
        order = np.lexsort((np.nan_to_num(values, nan=-np.inf), ranks, when, ranks > 0, own))[::-1]
        best = np.sort(order[grouped([own[order]])[1]])
        one = each.only(best)
        is_used[each.rows[ranks > 0] if how == "mean" else one.rows] = True
        if how == "mean":
            cells, count = _means(own, values, ranks, own[best], one.cells)
            one, halved = replace(one, cells=cells), halved + count
        found.append(one)
    if how == "latest" and (undated := int(np.sum(has_result & ~is_used & np.isnat(days)))):
        warn(f"Rows without a date are taken as older than the rest, and left out: {undated:,}.")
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
