"""Step 2 of the site panel, against the algorithms that it calls."""

import json

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import QgsCoordinateTransform, QgsPointXY, QgsProject
from qgis.gui import QgsMapToolPan
from qgis.PyQt.QtCore import Qt

from mscale.core import Plates, Variogram
from mscale.ui.panel import runner
from mscale.ui.panel.model_step import checking, trials
from mscale.ui.panel.model_step.preview_layer import PreviewLayer
from mscale.ui.panel.model_step.step import ModelStep
from mscale.ui.text import number_text
from mscale.ui.workspace import Choice, Decision
from testkit.processing import UTM, point_layer, read_raster, rolling_site

POINTS, VALUES = rolling_site(30)
POINTS = POINTS + np.array([500_000, 5_000_000])
PLACE = QgsPointXY(500_040, 5_000_055)
GOOD = Variogram.parse("nugget(0.01) + gaussian(sill=1, range=60)")
POOR = Variogram.parse("nugget(2) + spherical(sill=1, range=9)")


@pytest.fixture
def history(monkeypatch):
    entries = []
    monkeypatch.setattr(runner, "_add_to_history", lambda a, p, _: entries.append((a.name(), p)))
    return entries


@pytest.fixture
def canvas(qgis_iface):
    return qgis_iface.mapCanvas()


@pytest.fixture
def open_step(qgis_iface, canvas, workspace, qtbot, settle, monkeypatch, history):
    monkeypatch.setattr(checking, "SETTLING_MS", 30)
    step = ModelStep(qgis_iface, workspace)
    qtbot.addWidget(step, before_close_func=lambda each: each.shut_down())

    def open_step(model=GOOD, crs=UTM, points=POINTS, values=VALUES):
        layer = point_layer(points, values, crs, estimate=np.zeros(len(points)))
        QgsProject.instance().addMapLayer(layer)
        canvas.setDestinationCrs(layer.crs())
        canvas.setLayers([layer])
        workspace.choose(Choice(layer.id(), "v"), model)
        workspace.decide(Decision(5.25, "mg/kg"))
        workspace.take_as_known(model is not None)
        step.show()
        settle(step)
        return step

    return open_step


def rows(table):
    items = map(table.topLevelItem, range(table.topLevelItemCount()))
    return [[item.text(c).replace("\n", " ") for c in range(table.columnCount())] for item in items]


def click(step, settle, point=PLACE):
    step.tabs.setCurrentWidget(step.point)
    step.point.tool.canvasClicked.emit(point, Qt.MouseButton.LeftButton)
    settle(step)


def test_it_says_what_assess_will_be_given(open_step, workspace):
    step, asked = open_step(None), []
    source = step.source
    assert source.title.text() == "The model is automatic" and source.back.isHidden()
    assert "preview of the automatic average" in step.preview.on_canvas.label.text()
    step.dialog_requested.connect(asked.append)
    for button in source.buttons.values():
        button.click()
    assert asked == ["variogram", "anisotropy", "plates"] and workspace.model_parameters() == {}
    assert workspace.choice.transform == "none"
    workspace.set_model(GOOD)
    assert "skewed" not in source.meaning.text()
    assert source.title.text() == "Your model: gaussian 60, nugget 0.01"
    for plates, index, method, uncertainty, said in (
        (None, 0, "bayesian", "averaged", "The result averages"),
        (None, 1, "ordinary", "single-model", "too narrow"),
        (Plates([20, 300]), 0, "mscale", "averaged", "M-Scale maps the values. Probabilities"),
    ):
        workspace.set_plates(plates)
        source.doubt.activated.emit(index)
        given = workspace.model_parameters()
        assert (given["METHOD"], given["UNCERTAINTY"]) == (method, uncertainty)
        assert given == trials.Recipe.of(workspace).parameters() and said in source.meaning.text()
    assert step.minimumSizeHint().width() <= 340
    source.back.click()
    assert workspace.model_parameters() == {}


def test_the_preview_follows_edits_in_fixed_colours_and_leaves_nothing(
    open_step, workspace, canvas, settle, run, history
):
    step = open_step()
    shown, stops = step.preview.on_canvas, step.preview.legend.stops
    workspace.set_model(POOR)
    workspace.take_as_known(False)
    settle(step)
    found = read_raster(shown.layer.source())
    given = {**workspace.sample_parameters(), "MODEL_TEXT": str(POOR)}
    given.update(METHOD="ordinary", TRANSFORM="none", THRESHOLD=5.25, CELL_SIZE=found.placement[1])
    expected = run("assess", **given, UNCERTAINTY="single-model").cells()
    assert np.isnan(expected).any()
    assert (
        found.cells == pytest.approx(expected, nan_ok=True) and step.preview.legend.stops == stops
    )
    assert "Not the result, which averages" in shown.label.text()
    assert {name for name, _ in history} == {"crossvalidate"}
    canvas.setLayers([workspace.layer])
    assert canvas.layers() == [workspace.layer, shown.layer]
    assert list(QgsProject.instance().mapLayers().values()) == [workspace.layer]
    pan = QgsMapToolPan(canvas)
    canvas.setMapTool(pan)
    items = len(canvas.scene().items())
    click(step, settle)
    assert canvas.mapTool() is step.point.tool and len(canvas.scene().items()) == items + 31
    step.hide()
    assert canvas.layers() == [workspace.layer] and shown.label is None
    assert canvas.mapTool() is pan and len(canvas.scene().items()) == items
    canvas.unsetMapTool(pan)


def test_skewed_values_are_sketched_first_and_edited_as_logarithms(
    open_step, workspace, settle, monkeypatch
):
    captions, show = [], PreviewLayer.show
    monkeypatch.setattr(PreviewLayer, "show", lambda s, x: (captions.append(x.name()), show(s, x)))
    step = open_step(None, values=np.exp(3 * VALUES))
    assert [each.split()[1] for each in captions] == ["sketch,", "preview"]
    step.hide()
    step.source.buttons["variogram"].click()
    assert workspace.choice.transform == "log" and workspace.is_automatic
    workspace.choose(Choice(workspace.layer.id(), "v", "none"))
    settle(step)
    step.source.buttons["variogram"].click()
    assert workspace.choice.transform == "none"
    workspace.set_model(GOOD)
    assert "no transform" in step.source.meaning.text()


def test_a_model_that_fails_leaves_no_older_map_or_check(open_step, workspace, settle):
    step = open_step()
    workspace.set_model(Variogram())
    settle(step)
    assert step.preview.on_canvas.layer is None and step.check.estimates.is_empty
    assert "no variance" in step.preview.status.text()
    assert "no variance" in step.check.verdict.text()


def test_models_are_compared_kept_and_returned_to(open_step, workspace, settle, run, tmp_path):
    step = open_step(values=["<4.5", "n/a", *map(str, VALUES[2:])])
    given = {**workspace.sample_parameters(), **workspace.model_parameters()}
    expected = run("crossvalidate", "TABLE", **given, UNIT="mg/kg")
    detected, hidden, _ = step.check.estimates.series
    assert detected.x == pytest.approx(VALUES[2:]) and len(hidden.x) == 1
    assert detected.y == pytest.approx(expected.column("estimate_2")[2:])
    assert step.check.errors.series[0].y == pytest.approx(expected.column("zscore")[2:])
    assert step.check.verdict.text() == expected["FINDING"] and "mg/kg" in expected["FINDING"]
    workspace.choose(Choice(workspace.layer.id(), "v", "log"), POOR)
    workspace.set_plates(Plates([20, 300]))
    settle(step)
    table = step.comparison.table
    automatic, good, poor = before = rows(table)
    rmse, held, crps = (expected.column(name, "TABLE")[0] for name in ("rmse", "cover90", "crps"))
    assert good[1:] == [number_text(rmse, 4), f"{100 * held:.0f}\u00a0%", number_text(crps, 4)]
    assert "Automatic" in automatic[0] and poor[0] == "log, spherical 9, nugget 2, plates, as known"
    assert [row for row in before if "★" in row[0]] == [min(before, key=lambda r: float(r[3]))]
    tuned = workspace.model_parameters()
    for row, wanted in ((1, given), (0, workspace.sample_parameters()), (2, {**given, **tuned})):
        table.itemClicked.emit(table.topLevelItem(row), 0)
        settle(step)
        assert {**workspace.sample_parameters(), **workspace.model_parameters()} == wanted
    assert rows(table) == before
    # The project's copy is JSON, and enough to list them again.
    workspace.remember(trials.NOTE, json.loads(json.dumps(workspace.notes[trials.NOTE])))
    assert [each.recipe.name for each in trials.read_trials(workspace)][2] == poor[0]

    workspace.layer.setSubsetString("$id > 6")
    settle(step)
    assert all(new[1] != old[1] and new[3] for new, old in zip(rows(table), before))


def test_a_full_list_keeps_the_automatic_and_the_best(workspace, meuse_layer):
    workspace.choose(Choice(meuse_layer.id(), "zinc"))
    for damaged in (3, {"version": 1, "rows": [None, {"samples": 1}]}):
        workspace.remember(trials.NOTE, damaged)
        assert len(trials.read_trials(workspace)) == 1
    for number in range(1, 20):
        workspace.set_model(GOOD.scaled(number))
        # The second has the lowest score, but only because it left samples out.
        figures = trials.Figures("a", *((5, 1, 1, 0.1) if number == 2 else (9, 1, 1, number)))
        trials.keep_trial(workspace, trials.Trial(trials.Recipe.of(workspace), figures))
    assert [each.figures.crps for each in trials.read_trials(workspace)] == [0, 1, *range(10, 20)]


@pytest.mark.parametrize(
    ("model", "crs", "shown"),
    [
        (None, UTM, "EPSG:4326"),
        (GOOD, "EPSG:4326", "EPSG:3857"),
        (GOOD, None, None),
        (GOOD, "PROJ:+proj=tmerc +lon_0=15.1 +x_0=500000 +datum=WGS84 +units=m", UTM),
    ],
)
def test_a_click_agrees_with_the_algorithm_in_any_crs(
    open_step, workspace, canvas, settle, run, history, model, crs, shown
):
    def moved(point, to):
        transform = QgsCoordinateTransform(Crs(UTM), Crs(to or ""), QgsProject.instance())
        return transform.transform(QgsPointXY(*point))

    step = open_step(model, crs, [tuple(moved(each, crs)) for each in POINTS])
    canvas.setDestinationCrs(Crs(shown or ""))
    click(step, settle, moved(PLACE, shown))
    given = {"METHOD": "bayesian", **workspace.sample_parameters(), **workspace.model_parameters()}
    given.update(TARGETS=point_layer([tuple(moved(PLACE, crs))], crs=crs), THRESHOLD=5.25)
    expected = run("predictpoints", "WEIGHTS", **given, INTERVAL=0.9)
    estimate, low, high, chance = (
        expected.column(name)[0] for name in ("estimate", "lower", "upper", "probability")
    )
    assert 0.01 < chance < 0.99
    assert step.point.finding.text() == (
        f"Estimate {estimate:.3g} mg/kg; 90 % interval {low:.3g} to {high:.3g} mg/kg. "
        f"Probability above 5.25 mg/kg: {100 * chance:.0f}\u00a0%."
    )
    curve = step.point.chart.series[0]
    assert np.interp(5.25, curve.x, curve.y) == pytest.approx(100 * chance, abs=1)
    weights, listed = expected.column("weight", "WEIGHTS"), np.array(rows(step.point.table), float)
    assert listed[:, 2] == pytest.approx(weights, rel=0.01, abs=1e-6)
    assert listed[:, 1] == pytest.approx(VALUES[listed[:, 0].astype(int) - 1], rel=1e-4)
    *marks, _ = step.point.marks._shapes
    assert [each.colour == "#000000" for each in marks] == list(weights < 0)
    assert marks[0].size > marks[3].size > marks[-1].size
    assert ("mean of the kriging weights" in step.point.meaning.text()) == (model is None)
    assert step.point.warnings.isHidden() or "CRS" not in step.point.warnings.text()
    name, repeated = history[-1]
    again = run(name, **{k: v for k, v in repeated.items() if k not in ("OUTPUT", "WEIGHTS")})
    assert again.column("estimate") == pytest.approx(estimate, rel=1e-5)
    workspace.set_model(POOR)
    assert step.point.finding.isHidden() and not step.point.marks._shapes
