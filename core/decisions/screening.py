"""Which analytes, and which samples, lie above their limits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np


class Status(Enum):
    """In the order of the ranking."""

    EXCEEDS = "exceeds"
    INCONCLUSIVE = "inconclusive"
    #: A limit is given, but cannot be applied.
    NOT_COMPARED = "not compared"
    BELOW = "below"
    NO_LIMIT = "no limit"
    NO_RESULTS = "no results"


class Measurements(NamedTuple):
    """One analyte in every sample."""

    #: The result, or the bound that it lies beyond; NaN if there is neither.
    values: np.ndarray
    non_detect: np.ndarray
    #: Detections that are at least their value.
    above_range: np.ndarray
    #: Samples whose result was rejected or cannot be read, and so may be anything.
    lost: np.ndarray


class Screening(NamedTuple):
    """One analyte's figures. Those that need a limit are NaN or None without one."""

    status: Status
    samples: int
    detections: int
    #: Of the detections.
    maximum: float
    #: Whether the true maximum may be higher, as a result lies above the laboratory's range.
    is_open_ended: bool
    limit: float = math.nan
    exceeding: int | None = None
    ratio: float = math.nan
    #: Non-detects whose detection limit lies above the limit.
    non_detects_above: int | None = None
    #: Results that may lie on either side of the limit, those non-detects included.
    undecided: int | None = None
    #: Results that are surely at or below the limit.
    within: int | None = None


class Screen:
    """Takes the analytes one at a time, and keeps a tally for each sample."""

    def __init__(self, samples: int) -> None:
        self.exceeded: list[list[str]] = [[] for _ in range(samples)]
        self.undecided = np.zeros(samples, dtype=int)
        #: The largest ratio of a detection to its limit, and the analyte that has it.
        self.ratio = np.full(samples, np.nan)
        self.worst = np.full(samples, None)
        self.compared = np.zeros(samples, dtype=bool)

    def add(self, name: str, results: Measurements, limit: float | None) -> Screening:
        """`limit` is None if there is none, and NaN if there is one that cannot be applied."""
        values, non_detect, above_range, lost = results
        detected = np.isfinite(values) & ~non_detect
        present = detected | non_detect
        maximum = float(values[detected].max()) if detected.any() else math.nan
        counts = (int(present.sum()), int(detected.sum()), maximum, bool(above_range.any()))
        if limit is None:
            return Screening(Status.NO_LIMIT, *counts)
        if not (present | lost).any():
            return Screening(Status.NO_RESULTS, *counts, limit)
        if math.isnan(limit) or not present.any():
            self.undecided += present | lost
            return Screening(Status.NOT_COMPARED, *counts, limit)

        above = values > limit
        exceeds = detected & above
        undecided = lost | (non_detect & ~(values <= limit)) | (above_range & ~above)
        with np.errstate(over="ignore"):
            ratios = np.where(detected, values / limit, np.nan)
        is_worst = detected & ~(ratios <= self.ratio)
        self.ratio[is_worst], self.worst[is_worst] = ratios[is_worst], name
        self.undecided += undecided
        self.compared |= present
        for row in np.flatnonzero(exceeds).tolist():
            self.exceeded[row].append(name)
        return Screening(
            _status(exceeds.any(), undecided.any(), True),
            *counts,
            limit,
            int(exceeds.sum()),
            maximum / limit,
            int(np.sum(non_detect & above)),
            int(undecided.sum()),
            int(np.sum(present & ~exceeds & ~undecided)),
        )

    def statuses(self) -> list[Status]:
        """Of each sample."""
        return list(map(_status, map(bool, self.exceeded), self.undecided > 0, self.compared))


def _status(exceeds: object, is_undecided: object, is_compared: object) -> Status:
    if exceeds:
        return Status.EXCEEDS
    if is_undecided:
        return Status.INCONCLUSIVE
    return Status.BELOW if is_compared else Status.NOT_COMPARED


def ranking(screenings: Sequence[Screening]) -> list[int]:
    """Their positions, worst first: by status, then largest ratio, then exceedances."""
    statuses = list(Status)

    def key(position: int) -> tuple[int, float, int]:
        each = screenings[position]
        ratio = -math.inf if math.isnan(each.ratio) else each.ratio
        return statuses.index(each.status), -ratio, -(each.exceeding or 0)

    return sorted(range(len(screenings)), key=key)
