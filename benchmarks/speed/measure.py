"""Runs a command alone, for its time and its peak memory."""

from __future__ import annotations

import os
import platform
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float
    printed: str
    status: int
    cpu_seconds: float


def measured(
    command: Sequence[object], environment: Mapping[str, str] | None = None, limit: float = 3600
) -> Measured:
    """The command is killed after `limit` seconds."""
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8") as log,
        tempfile.NamedTemporaryFile("r", encoding="utf-8") as peak,
    ):
        # A direct child would count this process's memory as its own.
        timed = ["/usr/bin/time", "-q", "-f", "%M %U %S", "-o", peak.name, *map(str, command)]
        start = time.perf_counter()
        child = subprocess.Popen(
            timed, env=environment, stdout=log, stderr=log, start_new_session=True
        )
        timer = threading.Timer(limit, os.killpg, (child.pid, signal.SIGKILL))
        timer.start()
        try:
            status = child.wait()
        except KeyboardInterrupt:
            os.killpg(child.pid, signal.SIGKILL)
            raise
        finally:
            timer.cancel()
        seconds = time.perf_counter() - start
        log.seek(0)
        kilobytes, user, system = map(float, peak.read().split() or ["nan"] * 3)
        return Measured(seconds, kilobytes * 1024 / 1e6, log.read(), status, user + system)


def checked(run: Measured) -> Measured:
    if run.status:
        raise SystemExit(run.printed)
    return run


def walker_lake(count: int) -> np.ndarray:
    """Rows of x, y and V: the 470 samples, or `count` cells of the exhaustive data, jittered."""
    name = "walker.csv" if count == 470 else "walker_exhaustive.csv.gz"
    rows = np.loadtxt(ROOT / "tests" / "data" / name, delimiter=",", skiprows=1, usecols=(0, 1, 2))
    if count > 470:
        generator = np.random.default_rng(0)
        rows = rows[generator.choice(len(rows), count, replace=count > len(rows))]
        rows[:, :2] += generator.uniform(-0.5, 0.5, (count, 2))
    return rows


def hardware() -> str:
    lines = Path("/proc/cpuinfo").read_text(encoding="utf-8").splitlines()
    names = [line.split(": ")[1] for line in lines if line.startswith("model name")]
    return f"{len(os.sched_getaffinity(0))} cores of {(names or [platform.machine()])[0]}"
