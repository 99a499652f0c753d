"""Runs the programs one at a time: ours and the fastest peer by turns, and the other peers once."""

from __future__ import annotations

import math
import os
import statistics
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from measure import ROOT, measured

PROGRAMS = Path(__file__).parent / "programs"
PEERS_PYTHON = ROOT / "build" / "peers" / "bin" / "python"
OURS = "mscale"
COMMANDS = {
    OURS: [sys.executable, PROGRAMS / "with_mscale.py"],
    "gstat": ["Rscript", PROGRAMS / "with_gstat.R"],
    "SAGA": [sys.executable, PROGRAMS / "with_saga.py"],
    "PyKrige": [PEERS_PYTHON, PROGRAMS / "with_pykrige.py"],
    "GSTools": [PEERS_PYTHON, PROGRAMS / "with_gstools.py"],
    "gstlearn": [PEERS_PYTHON, PROGRAMS / "with_gstlearn.py"],
    "gpboost": [PEERS_PYTHON, PROGRAMS / "with_gpboost.py"],
}
ROUNDS = 3
#: A peer's run of so many seconds stands for every round, and for every row with the same task.
LONG = 10.0
#: A peer is stopped after so many seconds, if another has finished in less.
PATIENCE = 15.0
#: The seconds that any program may take.
LIMIT = 1800.0


@dataclass(frozen=True)
class Entry:
    """A program and its arguments, as `programs/protocol.py` describes them."""

    program: str
    task: str
    family: str = "auto"
    neighbours: int = 0


@dataclass(frozen=True)
class Result:
    seconds: float
    megabytes: float
    answer: np.ndarray
    #: With the program's start, and its repeats.
    whole_seconds: float


@dataclass(frozen=True)
class Outcome:
    #: Each finisher's runs, in the order of the rounds.
    runs: Mapping[str, Sequence[Result]]
    #: Why each of the others has no result.
    excuses: Mapping[str, str]
    fastest: str | None

    @property
    def ratio(self) -> str:
        """The fastest peer's time over ours, from the lowest round to the highest."""
        if self.fastest is None:
            return ""
        rounds = zip(self.runs[self.fastest], self.runs[OURS])
        ratios = [theirs.seconds / ours.seconds for theirs, ours in rounds]
        return f"**{min(ratios):.1f} to {max(ratios):.1f}x**"

    def seconds(self, program: str) -> float:
        return statistics.median(each.seconds for each in self.runs[program])

    def cost(self, program: str) -> str:
        if program not in self.runs:
            return self.excuses.get(program, "")
        megabytes = max(each.megabytes for each in self.runs[program])
        return f"{self.seconds(program):.3g} s, {megabytes:,.0f} MB"


class Race:
    """A `thorough` race stops no peer early, and repeats long runs too."""

    def __init__(self, folder: Path, thorough: bool = False) -> None:
        self._folder, self.thorough = folder, thorough
        (folder / "mscale").symlink_to(ROOT)
        self._long_runs: dict[Entry, Result] = {}
        self.faults: list[str] = []

    def give(self, samples: np.ndarray, targets: np.ndarray | None = None) -> None:
        """Rows of x, y and the value; and rows of x, y, for a task that is not on the grid."""
        self._long_runs.clear()
        np.savetxt(self._folder / "samples.csv", samples, "%.6f", ",", header="x,y,v", comments="")
        if targets is not None:
            np.savetxt(self._folder / "targets.csv", targets, "%.6f", ",")

    def run(self, ours: Entry, peers: Sequence[Entry]) -> Outcome:
        """It is quickest with the fastest peer first, whose time then limits the others'."""
        runs, excuses = {OURS: [self._required(ours)]}, {}
        fastest, limit = None, LIMIT
        for peer in peers:
            found = self._result(peer, limit)
            if isinstance(found, str):
                excuses[peer.program] = found
                continue
            runs[peer.program] = [found]
            if fastest is None or found.seconds < runs[fastest.program][0].seconds:
                fastest = peer
                limit = LIMIT if self.thorough else max(PATIENCE, math.ceil(found.whole_seconds))
        for _ in range(ROUNDS - 1):
            for entry in filter(None, (ours, fastest)):
                runs[entry.program].append(self._required(entry))
        return Outcome(runs, excuses, fastest.program if fastest else None)

    def _required(self, entry: Entry) -> Result:
        found = self._result(entry, LIMIT)
        if isinstance(found, str):
            raise SystemExit(f"{entry}: {found}")
        return found

    def _result(self, entry: Entry, limit: float) -> Result | str:
        """The result, or why there is none."""
        if entry in self._long_runs:
            return self._long_runs[entry]
        samples, answer = self._folder / "samples.csv", self._folder / "answer"
        arguments = entry.task, entry.family, entry.neighbours, samples, answer
        environment = {**os.environ, "PYTHONPATH": str(self._folder)}
        run = measured([*COMMANDS[entry.program], *arguments], environment, limit)
        if run.status and run.seconds >= limit:
            return f"over {limit:g} s"
        if run.status:
            print(run.printed[-2000:], file=sys.stderr)
            self.faults.append(f"{entry.program} failed: {entry.task}, {entry.family}")
            return "failed"
        numbers = np.fromfile(answer)
        found = Result(numbers[0], run.megabytes, numbers[1:], run.seconds)
        if found.seconds >= LONG and entry.program != OURS and not self.thorough:
            self._long_runs[entry] = found
        return found
