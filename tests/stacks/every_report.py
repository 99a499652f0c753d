"""Draws every report, plot and PDF. `make test-stacks` runs it; `make test` has finer tests."""

from pathlib import Path

import pytest
from matplotlib.figure import Figure
from release import plan, runs

from mscale.algorithms.provider import ALGORITHMS
from mscale.algorithms.reports import blocks
from testkit.cored_site import cored
from testkit.data import ROOT

RUNS = {name: {"algorithm": kind, "parameters": given} for name, kind, given, _ in plan.runs()}
SIGNATURES = {"html": b"data:image/png;base64,", "png": b"PNG", "pdf": b"%PDF", "svg": b"<svg"}
WITHOUT_FIGURES = ("importsamples", "importsamples-laboratory", "splitnugget")
_AVERAGED = {"MODEL_TEXT": None, "UNCERTAINTY": "averaged"}
_NON_DETECTS = {"INPUT": "run:importsamples/OUTPUT", "FIELD": "value"}
#: Settings that bring figures of their own.
VARIANTS = {
    "assess-averaged": ("assess", {**_AVERAGED, "EXTENT": None, "CELL_SIZE": 80}),
    "crossvalidate-non-detects": ("crossvalidate", {**_NON_DETECTS, "MODEL_TEXT": None}),
    "datareport-non-detects": ("datareport", _NON_DETECTS),
    "exposureunits-averaged": ("exposureunits", _AVERAGED),
    "polygonmeans-averaged": ("polygonmeans", _AVERAGED),
    "simulate": ("simulate", {"REALIZATIONS": 20}),
}
for variant, (kind, changes) in VARIANTS.items():
    RUNS[variant] = {"algorithm": kind, "parameters": {**RUNS[kind]["parameters"], **changes}}
for kind in ("variogram", "explorevariogram"):
    RUNS[f"{kind}-river"] = {"algorithm": kind, "parameters": {**plan.VARIOGRAMS["river"]}}
del RUNS["explorevariogram-river"]["parameters"]["FAMILY"]


@pytest.fixture(autouse=True)
def titles_clear_of_the_axes(monkeypatch):
    save, as_png = Figure.savefig, blocks.as_png

    def look(figure, saved):
        top = max(axes.get_position().y1 for axes in figure.axes)
        for title in figure.texts:
            foot = title.get_position()[1] - title.get_fontsize() / 72 / figure.get_figheight()
            assert foot > top, f"'{title.get_text()}' lies on the axes"
        return saved

    monkeypatch.setattr(Figure, "savefig", lambda each, *a, **k: look(each, save(each, *a, **k)))
    monkeypatch.setattr(blocks, "as_png", lambda each, dpi: look(each, as_png(each, dpi)))


def drawn_by(kind):
    algorithm = next(each for each in ALGORITHMS if kind == each.ID)()
    algorithm.initAlgorithm()
    outputs = algorithm.destinationParameterDefinitions()
    return [each.name() for each in outputs if each.defaultFileExtension() in SIGNATURES]


def require_drawn(outcome, outputs, has_figures=True):
    for output in outputs:
        assert output in outcome.results, outcome.warnings
        file = Path(outcome[output])
        assert (SIGNATURES[file.suffix[1:]] if has_figures else b"<table") in file.read_bytes()


@pytest.mark.parametrize("name", RUNS)
def test_all_are_drawn(run, name):
    outputs = drawn_by(RUNS[name]["algorithm"])
    outcome = runs.Replay(run, ROOT / "tests/release/0.1.0", RUNS)(name, *outputs)
    assert outcome["FINDING"]
    require_drawn(outcome, outputs, name not in WITHOUT_FIGURES)


def test_the_assessment_in_depth_is_drawn(run):
    require_drawn(run("assess", "REPORT", "PDF", **cored()), ["REPORT", "PDF"])


@pytest.mark.parametrize("suffix", ["svg", "pdf"])
def test_a_plot_is_drawn_in_the_other_formats(run, suffix):
    replay = runs.Replay(run, None, RUNS)
    require_drawn(replay("variogram", PLOT=run.folder / f"plot.{suffix}"), ["PLOT"])
