"""The speed benchmarks' rounds, ratios and errors are right. Nothing is timed here."""

import gzip
import os
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
from scipy.stats import norm

from testkit.data import ROOT, walker

SPEED = ROOT / "benchmarks" / "speed"


@pytest.fixture
def speed(monkeypatch):
    monkeypatch.syspath_prepend(SPEED)
    return import_module


@pytest.fixture
def scripted(speed, monkeypatch):
    """Makes each program take the given times in turn, and returns the log of who ran."""
    race, measure = speed("race"), speed("measure")

    def script(answers=None, **times):
        log = []

        def measured(command, environment, limit):
            program = command[0]
            seconds = times[program][min(log.count(program), len(times[program]) - 1)]
            log.append(program)
            np.array([seconds, *(answers or {}).get(program, [1, 2])], float).tofile(command[-1])
            return measure.Measured(min(seconds, limit), 100, "", int(seconds > limit), seconds)

        monkeypatch.setattr(race, "COMMANDS", {name: [name] for name in times})
        monkeypatch.setattr(race, "measured", measured)
        return log

    return script


def raced(race, folder, *peers, thorough=False):
    ours, *theirs = (race.Entry(name, "kriging") for name in ("mscale", *peers))
    return race.Race(folder, thorough).run(ours, theirs)


def test_ours_takes_turns_with_the_fastest_peer_and_the_others_run_once(speed, scripted, tmp_path):
    log = scripted(mscale=[1, 0.5, 2], gstat=[8], SAGA=[4, 3, 6], GSTools=[40])
    outcome = raced(speed("race"), tmp_path, "gstat", "SAGA", "GSTools")
    assert log == ["mscale", "gstat", "SAGA", "GSTools", "mscale", "SAGA", "mscale", "SAGA"]
    assert outcome.ratio == "**3.0 to 6.0x**"
    assert (outcome.cost("SAGA"), outcome.cost("GSTools")) == ("4 s, 100 MB", "over 15 s")


def test_a_long_run_stands_for_every_round_and_no_faster_peer_is_stopped(speed, scripted, tmp_path):
    log = scripted(mscale=[20, 10, 12], gstat=[50], SAGA=[40, 1])
    assert raced(speed("race"), tmp_path, "gstat", "SAGA").ratio == "**2.0 to 4.0x**"
    assert (log.count("mscale"), log.count("SAGA")) == (3, 1)


def test_a_thorough_race_cuts_nothing_short(speed, scripted, tmp_path):
    scripted(mscale=[1], gstat=[20, 30, 25], SAGA=[400])
    outcome = raced(speed("race"), tmp_path, "gstat", "SAGA", thorough=True)
    assert (outcome.ratio, outcome.cost("SAGA")) == ("**20.0 to 30.0x**", "400 s, 100 MB")


def test_only_close_peers_race_again_and_only_on_the_same_samples(speed, scripted, capsys):
    scripted(mscale=[1], PyKrige=[12, 12, 30], gstat=[14, 14, 40], SAGA=[60], GSTools=[60])
    speed("peers").main(["global", "published", "PyKrige", "gstat", "SAGA"], "")
    first, second, third, _ = capsys.readouterr().out.splitlines()[-4:]
    assert "| 14 s, 100 MB | over 15 s | 12 s, 100 MB |" in first
    assert "| 14 s, 100 MB | not run | 12 s, 100 MB |" in second
    assert "**30.0 to 30.0x**" in third


def test_a_peer_with_another_answer_fails_the_run(speed, scripted):
    scripted({"gstat": [1, 2.1]}, mscale=[1], gstat=[2])
    with pytest.raises(SystemExit, match="gstat gave another answer"):
        speed("peers").main(["global", "gstat"], "")


def test_the_truth_lies_in_the_order_of_an_answers_cells(speed):
    x, y = walker().coordinates.astype(int).T
    at = (y - 1) * 260 + x - 1
    np.testing.assert_array_equal(speed("programs.protocol").CELLS[at], walker().coordinates)
    # In the published data, nine samples differ from their cells.
    assert np.sum(abs(speed("whole_jobs").walker_truth()[at] - walker().values) > 0.06) == 9


@pytest.mark.parametrize(("lower", "verdict"), [(1, "holds"), (2, "misses")])
def test_an_assessments_errors(speed, lower, verdict):
    answer = np.array([601, 493, 0.9, 0.3, lower, 3, 4])
    errors = speed("whole_jobs").assessment_errors(answer, np.array([600, 500]))
    assert errors == ["5.0", "0.0500", f"3; {lower} to 4 {verdict} it"]


def test_held_out_errors_follow_their_definitions(speed):
    truth, spread = np.array([1.0, -3.9, 4.0, 5.0]), 2
    levels, step = np.linspace(-30, 30, 60_001, retstep=True)
    squares = (norm.cdf(levels, 0, spread) - (levels >= truth[:, None])) ** 2
    errors = speed("whole_jobs").held_out_errors(np.repeat([0, spread**2], 4), truth)
    assert errors == ["3.78", f"{squares.sum(axis=1).mean() * step:.2f}", "50.0 %"]


def test_satellite_cells_are_split_and_laid_out_in_kilometres(speed, tmp_path):
    path = tmp_path / "cells.csv.gz"
    path.write_bytes(gzip.compress(b'"lon","lat","v","held_out"\n9,59,1,0\n10,61,2,0\n9,60,3,1\n'))
    fitted, held = speed("whole_jobs").read_satellite(path)
    np.testing.assert_allclose(fitted[1] - fitted[0], [55.6, 222.4, 1], rtol=1e-3)
    assert held[:, 2].tolist() == [3]


@pytest.mark.parametrize("text", [None, "x,y,v\n1,2,3\n", "lon,lat,v,held_out\n1,2,NA,0\n1,3,4,1"])
def test_a_wrong_satellite_file_is_refused_before_any_row(speed, scripted, tmp_path, text):
    log, path = scripted(mscale=[1]), tmp_path / "cells.csv"
    if text:
        path.write_text(text)
    with pytest.raises(SystemExit, match="held_out"):
        speed("peers").main([], str(path))
    assert log == []


def test_without_its_file_the_satellite_row_is_skipped_in_words(speed, capsys):
    speed("peers").main(["satellite"], "")
    assert "skipped. Set SATELLITE to a CSV file" in capsys.readouterr().out


def test_the_preview_benchmark_ends_cleanly():
    script = (
        "import preview as p; p.SAMPLES, p.EDITS, p.CASES = 20, 1, {'Small': ('none', 0, False)};"
        "p.run_in_qgis(p.main)"
    )
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, (SPEED, SPEED.parent)))}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert run.returncode == 0, run.stderr
    assert b"| Small |" in run.stdout
