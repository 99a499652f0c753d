"""A clean-up plan's figures, against its cells and a simulation of its own."""

import numpy as np
import pytest
from qgis.core import QgsRectangle
from scipy.stats import binom

from mscale.core import Block, OrdinaryKriging, Samples, Simulator, Variogram
from testkit.drawn import report_figures
from testkit.processing import Runner, sampled, shape_layer
from testkit.reports import Page, rounded, to_places

MODEL = Variogram.parse("nugget(0.2) + spherical(sill=4, range=500)")
POINTS = np.random.default_rng(0).random((20, 2)) * [900, 300]
VALUES = 14 - POINTS[:, 0] / 100 + np.sin(POINTS[:, 1] / 50)
THRESHOLD, CONFIDENCE, BACKFILL, COUNT = 9.5, 0.8, 7, 2000
#: Three units of 9 ha, from the dirtiest in the west. Each has nine cells.
NAMES = ["west", "middle", "east"]


@pytest.fixture(scope="module")
def result(provider, tmp_path_factory):
    squares = [QgsRectangle(x, 0, x + 300, 300).asWktPolygon() for x in (0, 300, 600)]
    return Runner(tmp_path_factory.mktemp("exposure"))(
        "exposureunits",
        *("CLEANUP", "REPORT"),
        **sampled(POINTS, VALUES),
        POLYGONS=shape_layer("Polygon", squares, name=NAMES),
        NAME_FIELD="name",
        MODEL_TEXT=str(MODEL),
        THRESHOLD=THRESHOLD,
        CONFIDENCE=CONFIDENCE,
        BACKFILL=BACKFILL,
        CELL_SIZE=100,
        REALIZATIONS=COUNT,
    )


@pytest.fixture(scope="module")
def page(result):
    return Page(result)


def cells(result):
    """Which cells each unit has (rows), and which cells go."""
    units = result.column("unit", "CLEANUP") == np.array(NAMES)[:, None]
    return units, result.column("action", "CLEANUP") == "remove"


def test_what_is_removed(result, page):
    units, removed = cells(result)
    counts, total = (units & removed).sum(axis=1), removed.sum()
    assert counts[0] > counts[1] > counts[2] == 0
    assert [result["REMOVED_CELLS"], result["REMOVED_AREA"]] == pytest.approx([total, 1e4 * total])
    assert result.column("rem_cells").tolist() == counts.tolist()
    assert result.column("rem_area") == pytest.approx(1e4 * counts)
    assert page.findings.sentence("remove").numbers == [total, total, rounded(100 * total / 27)]
    table = page.table("cells removed")
    assert table.cells("^exposure unit") == NAMES
    assert table.column("cells removed") == table.column(r"removed \(ha") == counts.tolist()


def test_cells_are_ranked_and_removed_from_the_highest_down(result):
    units, removed = cells(result)
    estimate, rank = (result.column(name, "CLEANUP") for name in ("estimate", "rank"))
    for unit in units:
        assert rank[unit][np.argsort(-estimate[unit])].tolist() == list(range(1, 10))
        assert (removed[unit] == (rank[unit] <= removed[unit].sum())).all()


@pytest.mark.parametrize(("ending", "when"), [("pre", "before"), ("post", "after")])
def test_each_units_mean_ucl_and_confidence(result, page, ending, when):
    units, removed = cells(result)
    shapes = [each.geometry() for each in result.layer("CLEANUP").getFeatures()]
    centres = [list(shape.centroid().asPoint()) for shape in shapes]
    simulator = Simulator(OrdinaryKriging(MODEL), Samples(POINTS, VALUES), seed=99)
    drawn = simulator.simulate(centres, COUNT, Block(100))
    means = np.where(removed & (when == "after"), BACKFILL, drawn) @ units.T / 9
    mean, ucl, confidence = (result.column(f"{name}_{ending}") for name in ("mean", "ucl", "conf"))
    assert (np.abs(mean - means.mean(axis=0)) < 0.2 * means.std(axis=0)).all()
    assert np.mean(means < ucl, axis=0) == pytest.approx(CONFIDENCE, abs=0.06)
    assert confidence == pytest.approx(np.mean(means < THRESHOLD, axis=0), abs=0.06)
    table = page.table("cells removed")
    assert table.column(f"^mean.*{when}") == rounded(mean, 4)
    assert table.column(f"^{100 * CONFIDENCE:g} % UCL {when}") == rounded(ucl, 4)
    assert table.column(f"^confidence.*{when}") == rounded(100 * confidence, 4)


def test_the_rule_and_how_far_it_is_met(result, page):
    findings = page.findings
    assert findings.sentence("criterion").numbers == [THRESHOLD, 100 * CONFIDENCE]
    assert findings.sentence("criterion").says("below")
    assert [findings.after("already"), findings.after("after cleaning")] == [1, 2]
    assert findings.after("in a removed cell") == BACKFILL
    assert page.bullets.after("still above") == rounded(np.sum(1 - result.column("conf_post")), 2)


def test_how_the_realisations_were_shared_out(page):
    text = page.paragraphs
    assert text.sentence("were simulated").numbers == [COUNT, len(VALUES)]
    assert [text.before("ranked"), text.after("the last")] == [500, 500]
    assert text.sentence("in that order").numbers == [binom.isf(0.05, 1000, CONFIDENCE) + 1, 1000]
    error = 100 * binom.std(500, CONFIDENCE) / 500
    assert text.after("standard error") == to_places(error, 1)


@pytest.mark.parametrize("size", [(600, 400), (900, 100), (200, 600)])
def test_the_maps_legend_is_whole(run, monkeypatch, size):
    drawn = report_figures(monkeypatch)
    unit = shape_layer("Polygon", [QgsRectangle(0, 0, *size).asWktPolygon()])
    settings = {"MODEL_TEXT": str(MODEL), "THRESHOLD": THRESHOLD, "CELL_SIZE": 100}
    run("exposureunits", "REPORT", **sampled(POINTS, VALUES), POLYGONS=unit, **settings)
    figure = drawn[0]
    figure.canvas.draw()
    legend = figure.legends[0] if figure.legends else figure.axes[0].get_legend()
    box = legend.get_window_extent(figure.canvas.get_renderer())
    assert figure.bbox.padded(-2).contains(*box.min) and figure.bbox.contains(*box.max)
