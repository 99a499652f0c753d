"""A failure or a cancellation at any step of writing leaves every old file, and no other."""

import errno
import itertools
import os
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from qgis.core import QgsProcessingException
from release import plan, runs

from mscale.algorithms.framework.writing import outputs
from mscale.algorithms.framework.writing.staging import Staging
from mscale.algorithms.io.rasters import writer
from mscale.algorithms.provider import ALGORITHMS
from mscale.core import MScaleError
from testkit.cored_site import cored
from testkit.data import ROOT
from testkit.drawn import BLANK
from testkit.files import contents
from testkit.processing import Feedback, Runner
from testkit.remembered import remember

RUNS = {name: {"algorithm": kind, "parameters": given} for name, kind, given, _ in plan.runs()}
#: Where each kind of output is finished.
WRITES = [(outputs, "write_whole"), (outputs, "write_layer_file"), (writer, "require_as_written")]


class Rerun:
    """An algorithm with all its outputs, each over an earlier file."""

    def __init__(self, run, name):
        (run.folder / "inputs").mkdir()
        replay = runs.Replay(Runner(run.folder / "inputs"), ROOT / "tests/release/0.1.0", RUNS)
        self.given = {key: replay._value(v) for key, v in RUNS[name]["parameters"].items()}
        if name == "assess":
            # Only in three dimensions does it have every output.
            self.given = cored(CELL_SIZE=20, DEPTHS="1")
        if name == "simulate":
            self.given["REALIZATIONS"] = 20  # The fewest that give an envelope.
        self.name, self.run, self.folder = name, run, run.folder / "results"
        self.folder.mkdir()
        for output in runs.algorithm_named(name).destinationParameterDefinitions():
            path = self.folder / f"{output.name()}.{output.defaultFileExtension()}"
            path.write_text(f"last week's {path.name}")
            self.given[output.name()] = path
        self.before = contents(self.folder)

    def fails(self, cause, **more):
        with pytest.raises(QgsProcessingException, match=cause):
            self.run(self.name, **self.given, **more)
        assert contents(self.folder) == self.before


@pytest.fixture(params=[algorithm.ID for algorithm in ALGORITHMS])
def rerun(request, run, monkeypatch, undrawn):
    # Drawing takes most of the time, and is not what is tested.
    monkeypatch.setattr(Figure, "savefig", lambda _, file, **__: file.write(BLANK))
    remember(monkeypatch, "mscale.core.bayesian.kriging.draw_posterior")
    return Rerun(run, request.param)


def at_call(patch, targets, number, event):
    """Have `event` happen before that call of any of the targets. Gives the count of calls."""
    calls = []
    for owner, name in targets:

        def counted(*arguments, real=getattr(owner, name), **keywords):  # noqa: B008
            calls.append(None)
            if len(calls) == number:
                event()
            return real(*arguments, **keywords)

        patch.setattr(owner, name, counted)
    return calls


def no_room():
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_fault_or_a_cancellation_as_each_output_is_written(rerun, monkeypatch):
    for number in range(1, len(rerun.before) + 1):
        # They take turns, so that each algorithm meets both at no more cost.
        feedback = Feedback()
        event, cause = (no_room, "No space") if number % 2 else (feedback.cancel, "cancelled")
        with monkeypatch.context() as patch:
            at_call(patch, WRITES, number, event)
            rerun.fails(cause, feedback=feedback)
    with monkeypatch.context() as patch:
        feedback = Feedback()
        at_call(patch, [(Staging, "_commit")], 1, feedback.cancel)
        rerun.fails("cancelled", feedback=feedback)


def test_a_fault_at_each_step_of_replacing_and_then_none(rerun, monkeypatch):
    """A failed commit puts everything back, so one run serves to fail at every step in turn."""
    commit, steps = Staging._commit, []

    def failing_at_each_step(staging):
        for number in itertools.count(1):
            with monkeypatch.context() as patch:
                at_call(patch, [(os, "fsync"), (Path, "replace")], number, no_room)
                try:
                    return commit(staging)
                except MScaleError as error:
                    steps.append(str(error))
            outside = {k: v for k, v in contents(rerun.folder).items() if ".partial" not in k}
            assert outside == rerun.before, steps[-1]
        return None

    monkeypatch.setattr(Staging, "_commit", failing_at_each_step)
    rerun.run(rerun.name, **rerun.given)
    assert len(steps) == 3 * len(rerun.before)
    after = contents(rerun.folder)
    assert after.keys() == rerun.before.keys()
    assert all(after[name] != rerun.before[name] for name in after)
