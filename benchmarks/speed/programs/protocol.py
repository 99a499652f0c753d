"""What each program in the race is told, and how it answers.

Arguments: task, family, neighbours (0 is all), the samples' CSV file, and the answer's file. The
answer is raw doubles: the seconds, then the task's columns one after another. Cells run west to
east, from the southern row. A task that is not on the grid finds its places in `targets.csv`,
beside the samples.
"""

from __future__ import annotations

import sys
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np

NUGGET, SILL, RANGE = 22_000.0, 70_000.0, 35.0
X, Y = np.arange(1.0, 261), np.arange(1.0, 301)
CELLS = np.column_stack([np.tile(X, len(Y)), np.repeat(Y, len(X))])
LAGS, MAX_DISTANCE = 15, 130.0
REALIZATIONS = 100
#: The action level of an assessment, and its realisations.
THRESHOLD, AREA_REALIZATIONS = 500.0, 200
#: Every program's time is its best of up to this many runs, begun within this many seconds.
MOST_RUNS, PATIENCE = 5, 2.0


class Task:
    def __init__(self) -> None:
        self.name, self.family, neighbours, self.samples_file, self._answer = sys.argv[1:]
        self.neighbours = int(neighbours)
        rows = np.loadtxt(self.samples_file, delimiter=",", skiprows=1)
        self.points, self.values = rows[:, :2].copy(), rows[:, 2].copy()
        targets = Path(self.samples_file).with_name("targets.csv")
        self.targets = np.loadtxt(targets, delimiter=",") if targets.exists() else CELLS

    def time(self, work: Callable[[Task], Any]) -> None:
        times: list[float] = []
        while len(times) < MOST_RUNS and sum(times) < PATIENCE:
            columns = None
            start = time.perf_counter()
            columns = work(self)
            times.append(time.perf_counter() - start)
        self.answer(min(times), columns)

    def answer(self, seconds: float, columns: Any) -> None:
        with open(self._answer, "wb") as file:
            for column in (seconds, *columns):
                np.array(column, dtype=float).tofile(file)


def serve(tasks: dict[str, Callable[[Task], Any]]) -> None:
    task = Task()
    task.time(tasks[task.name])
