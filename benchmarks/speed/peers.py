"""Races mscale.core against its peers on Walker Lake's grid. Run it with `make bench`.

Words after the command choose jobs, families and peers: `make bench ARGS="global spherical gstat"`.
"""

from __future__ import annotations

import os
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from agreement import gap
from markdown_table import header, row
from measure import ROOT, hardware, measured, walker_lake

PROGRAMS = Path(__file__).parent / "programs"
PEERS_PYTHON = ROOT / "build" / "peers" / "bin" / "python"
COMMANDS = {
    "mscale": [sys.executable, PROGRAMS / "with_mscale.py"],
    "gstat": ["Rscript", PROGRAMS / "with_gstat.R"],
    "SAGA": [sys.executable, PROGRAMS / "with_saga.py"],
    "PyKrige": [PEERS_PYTHON, PROGRAMS / "with_pykrige.py"],
    "GSTools": [PEERS_PYTHON, PROGRAMS / "with_gstools.py"],
    "gstlearn": [PEERS_PYTHON, PROGRAMS / "with_gstlearn.py"],
}
PEERS = tuple(COMMANDS)[1:]
FAMILIES = ("spherical", "exponential")
LIMIT = 45.0


@dataclass(frozen=True)
class Job:
    title: str
    task: str
    peers: tuple[str, ...]
    samples: int = 470
    neighbours: int = 0
    #: The task that the peers do in its place, if they lack it.
    stand_in: str = ""


_MOVING = ("gstat", "SAGA", "PyKrige", "gstlearn")
_GENERAL = ("gstat", "GSTools", "gstlearn")
JOBS = {
    "global": Job("Kriging, all 470 samples", "kriging", PEERS),
    "local": Job("Kriging, 24 nearest of 470", "kriging", _MOVING, neighbours=24),
    "dense": Job("Kriging, 24 nearest of 20,000", "kriging", _MOVING, 20_000, 24),
    "variogram": Job("Variogram of 20,000", "variogram", _GENERAL, 20_000),
    "leave-one-out": Job("Leave-one-out, 470", "leave-one-out", ("gstat", "gstlearn")),
    "simulation": Job("100 conditional simulations", "simulation", _GENERAL),
    "cluster-aware": Job(
        "M-Scale, `cluster-aware`", "cluster-aware", ("PyKrige",), stand_in="kriging"
    ),
    "published": Job("M-Scale, `published`", "published", ("PyKrige",), stand_in="kriging"),
}


@dataclass(frozen=True)
class Result:
    seconds: float
    megabytes: float
    answer: np.ndarray


class Race:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        (folder / "mscale").symlink_to(ROOT)
        self.disagreements: list[str] = []

    def run(self, job: Job, family: str, peers: list[str]) -> None:
        samples = walker_lake(job.samples)
        np.savetxt(self._folder / "samples.csv", samples, "%.6f", ",", header="x,y,v", comments="")
        ours = self._result("mscale", job.task, family, job)
        if isinstance(ours, str):
            raise SystemExit(f"mscale: {ours}")
        cells, fastest, largest_gap = dict.fromkeys(PEERS, ""), np.inf, 0.0
        for peer in peers:
            theirs = self._result(peer, job.stand_in or job.task, family, job)
            cells[peer] = theirs if isinstance(theirs, str) else _described(theirs)
            if isinstance(theirs, str):
                continue
            fastest = min(fastest, theirs.seconds)
            if job.stand_in:
                continue
            found, allowed = gap(
                peer, job.task, job.neighbours, samples[:, :2], ours.answer, theirs.answer
            )
            if found <= allowed:
                largest_gap = max(largest_gap, found)
            else:
                cells[peer] += f", differs by {found:.1g}"
                self.disagreements.append(f"{peer}: {job.title}, {family}")
        ratio = f"**{fastest / ours.seconds:.1f}x**" if np.isfinite(fastest) else ""
        model = "" if job.task == "variogram" else family
        agreement = f"{largest_gap:.1g}" if largest_gap else ""
        row(job.title, model, ratio, _described(ours), *cells.values(), agreement)

    def _result(self, program: str, task: str, family: str, job: Job) -> Result | str:
        """The result, or why there is none."""
        samples, answer = self._folder / "samples.csv", self._folder / "answer"
        command = [*COMMANDS[program], task, family, job.neighbours, samples, answer]
        run = measured(command, {**os.environ, "PYTHONPATH": str(self._folder)}, LIMIT)
        if run.status and run.seconds >= LIMIT:
            return f"over {LIMIT:g} s"
        if run.status:
            print(run.printed[-2000:], file=sys.stderr)
            self.disagreements.append(f"{program} failed: {job.title}, {family}")
            return "failed"
        numbers = np.fromfile(answer)
        return Result(numbers[0], run.megabytes, numbers[1:])


def _described(result: Result) -> str:
    return f"{result.seconds:.3g} s, {result.megabytes:,.0f} MB"


def main(words: list[str]) -> None:
    def chosen(names: tuple[str, ...]) -> list[str]:
        return [name for name in names if name in words] or list(names)

    known = (*JOBS, *FAMILIES, *COMMANDS)
    if not set(words) <= set(known):
        raise SystemExit(f"Choose among: {', '.join(known)}.")
    print(f"{hardware()}. Time, and the process's peak memory. M-Scale races global kriging.")
    header("Job", "Model", "Against the fastest", *COMMANDS, "Largest gap")
    with tempfile.TemporaryDirectory() as folder:
        race = Race(Path(folder))
        for job in map(JOBS.__getitem__, chosen(tuple(JOBS))):
            peers = [peer for peer in chosen(tuple(COMMANDS)) if peer in job.peers]
            for family in chosen(FAMILIES)[: 1 if job.task == "variogram" else None]:
                race.run(job, family, peers)
    if race.disagreements:
        raise SystemExit("These gave another answer, or none:\n" + "\n".join(race.disagreements))


if __name__ == "__main__":
    main(sys.argv[1:])
