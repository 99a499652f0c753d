import subprocess
import sys
from pathlib import Path

import pytest

from mscale.ui.panel.runner import Runner
from testkit import stress
from testkit.history import history


@pytest.fixture
def runner(workspace):
    runner = Runner()
    runner.problems, runner.states = [], []
    runner.failed.connect(runner.problems.append)
    runner.busy.connect(runner.states.append)
    return runner


@pytest.fixture
def settings(meuse_layer, tmp_path):
    return {
        "INPUT": meuse_layer.id(),
        "FIELD": "zinc",
        "CELL_SIZE": 200,
        "ESTIMATE": str(tmp_path / "map.tif"),
    }


def test_a_run_is_reported_and_its_history_entry_repeats_it(
    runner, settings, settle, qgis_processing
):
    import processing

    outcomes = []
    runner.run("mscale:inversedistance", settings, outcomes.append)
    settle(runner)
    assert runner.states == [True, False] and not runner.problems
    assert any("155 samples" in note for note in outcomes[0].notes)
    Path(outcomes[0].results["ESTIMATE"]).unlink()
    assert settings["INPUT"] not in history()[-1]
    exec(history()[-1], {"processing": processing})
    assert Path(settings["ESTIMATE"]).exists()


def test_only_the_newest_run_is_heard_of(runner, settings, settle, qgis_processing):
    heard, before = [], history()
    for name in "abc":
        runner.run(
            "mscale:inversedistance", settings, lambda _, n=name: heard.append(n), in_history=False
        )
    settle(runner)
    assert heard == ["c"] and not runner.problems and history() == before


@pytest.mark.parametrize(
    ("change", "words"), [({"FIELD": "gold"}, "gold"), ({"INPUT": "nowhere"}, "nowhere")]
)
def test_a_refusal_is_passed_on(runner, settings, settle, change, words):
    runner.run("mscale:inversedistance", {**settings, **change}, pytest.fail)
    settle(runner)
    assert words in runner.problems[0] and "Traceback" not in runner.problems[0]
    assert runner.states[-1] is False


@pytest.mark.parametrize("way", ["cancel", "stop"])
def test_cancelling_is_no_failure(runner, settings, settle, way):
    heard = []
    runner.run("mscale:inversedistance", {**settings, "CELL_SIZE": 2}, heard.append)
    getattr(runner, way)()
    settle(runner)
    assert not heard and not runner.problems and not Path(settings["ESTIMATE"]).exists()


def test_layers_may_change_and_the_plugin_go_during_runs(tmp_path):
    command = [sys.executable, "-X", "faulthandler", stress.__file__, str(tmp_path)]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert ended.returncode == 0, ended.stderr
