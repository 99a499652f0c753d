"""What the project keeps for each layer and field."""

import json
from dataclasses import replace

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject

from mscale.algorithms.io.saved.model_file import SavedModel
from mscale.algorithms.io.saved.plate_file import read_plates
from mscale.core import Plate, Plates, Variogram, fit_variogram
from mscale.ui.state.mismatches import file_mismatches
from mscale.ui.workspace import Choice, Decision, Workspace
from testkit.data import MEUSE_MODEL, log_meuse
from testkit.processing import point_layer, rolling_site

PLATES = Plates([20, Plate(400, 300, 30, along=10), 9000], open_ended=True)
DECISION = Decision(1.234567e-9, "µg/kg", "boundary", 0.2)
FEET = QgsCoordinateReferenceSystem("EPSG:2263")


@pytest.fixture
def project():
    return QgsProject.instance()


@pytest.fixture
def tuned(zinc):
    zinc.set_plates(PLATES)
    zinc.decide(DECISION)
    zinc.remember("step", [2, "<b>"])
    return zinc


@pytest.fixture
def saved(tuned, project, tmp_path):
    assert project.write(str(tmp_path / "site.qgz"))
    return str(tmp_path / "site.qgz")


@pytest.fixture
def said(qgis_iface, monkeypatch):
    texts = []
    monkeypatch.setattr("qgis.utils.iface", qgis_iface)
    monkeypatch.setattr(qgis_iface.messageBar(), "pushMessage", lambda *a: texts.append(a[1]))
    return texts


def held(workspace):
    return workspace.model, workspace.plates, workspace.decision, workspace.notes


TUNED = MEUSE_MODEL, PLATES, DECISION, {"step": [2, "<b>"]}
NOTHING = None, None, Decision(), {}


def entry(name="state"):
    return QgsProject.instance().readEntry("mscale", name)[0]


def test_each_field_comes_back_as_it_was_left(tuned, qtbot):
    zinc = tuned.choice
    with qtbot.waitSignals([tuned.choice_changed, tuned.model_changed, tuned.decision_changed]):
        tuned.choose(Choice(zinc.layer_id, "lead"))
    assert held(tuned) == NOTHING and tuned.is_automatic
    tuned.remember("late", 1, zinc)
    assert tuned.notes == {}
    tuned.choose(Choice(zinc.layer_id, "zinc"))
    assert tuned.choice == zinc and held(tuned)[:3] == TUNED[:3] and tuned.notes["late"] == 1


def test_trying_another_transform_loses_no_model(zinc):
    zinc.choose(replace(zinc.choice, transform="none"))
    assert zinc.model is None and zinc.is_automatic
    zinc.choose(replace(zinc.choice, transform="log"))
    assert zinc.model == MEUSE_MODEL


def test_nothing_reaches_the_next_project_and_all_comes_back(tuned, saved, project, settle):
    choice = tuned.choice
    project.clear()
    assert (tuned.choice, held(tuned), entry(), project.isDirty()) == (Choice(), NOTHING, "", False)
    project.read(saved)
    settle(tuned)
    assert (tuned.choice, held(tuned), len(tuned.loaded.scores)) == (choice, TUNED, 155)
    assert not project.isDirty()


def test_it_survives_a_save_while_the_plugin_is_not_open(saved, project, workspace):
    workspace.shut_down()
    for step in (project.clear, lambda: project.read(saved), project.write, project.clear):
        step()
    project.read(saved)
    later = Workspace()
    found = held(later)
    later.shut_down()
    assert found == TUNED


@pytest.mark.parametrize(
    "change",
    [
        lambda w: w.set_model(replace(MEUSE_MODEL, nugget=0.1)),
        lambda w: w.set_plates(None),
        lambda w: w.decide(Decision()),
        lambda w: w.remember("step", 3),
        lambda w: w.make_automatic(),
        lambda w: w.choose(replace(w.choice, field="lead")),
    ],
)
def test_only_a_change_marks_the_project(tuned, project, change):
    project.setDirty(False)
    tuned.choose(tuned.choice)
    tuned.decide(DECISION)
    tuned.remember("step", (2, "<b>"))
    tuned.set_plates(PLATES)
    assert not project.isDirty()
    change(tuned)
    assert project.isDirty()


def test_the_automatic_fit_waits_until_it_is_needed(workspace, meuse_layer, project, settle):
    project.setDirty(False)
    workspace.offer(meuse_layer)
    assert not project.isDirty()
    workspace.choose(Choice(meuse_layer.id(), "zinc", "log"))
    settle(workspace)
    assert workspace.loaded and workspace.model is None
    project.setDirty(False)
    workspace.need_model()
    settle(workspace)
    assert workspace.model == fit_variogram(log_meuse()).model
    assert workspace.is_automatic and workspace.model_parameters() == {} and not project.isDirty()
    workspace.fit()
    settle(workspace)
    assert not workspace.is_automatic


def test_the_users_model_and_plates_become_parameters(tuned):
    found = tuned.model_parameters()
    assert read_plates(found.pop("PLATES_FILE"), "meters") == PLATES
    method = {"METHOD": "mscale", "VARIANT": "sectored", "UNCERTAINTY": "averaged"}
    assert found == {"TRANSFORM": "log", "MODEL_TEXT": str(MEUSE_MODEL), **method}
    tuned.make_automatic()
    assert (tuned.model_parameters(), tuned.plates, tuned.is_automatic) == ({}, None, True)


def test_a_model_keeps_its_box_cox_exponent(zinc, meuse_layer, settle):
    zinc.choose(replace(zinc.choice, field="elev", transform="box-cox"))
    settle(zinc)
    loaded = zinc.loaded
    zinc.set_model(MEUSE_MODEL)
    assert zinc.loaded is loaded
    meuse_layer.selectByExpression("zinc > 500")
    zinc.choose(replace(zinc.choice, selected_only=True))
    settle(zinc)
    assert zinc.model_parameters()["BOX_COX_EXPONENT"] == loaded.origin.exponent
    zinc.make_automatic()
    settle(zinc)
    assert zinc.loaded.origin.exponent != loaded.origin.exponent


def test_a_model_in_another_unit_is_set_aside_aloud(tuned, saved, meuse_layer, project, said):
    metres = meuse_layer.crs()
    meuse_layer.setCrs(FEET)
    assert (tuned.model, tuned.plates, tuned.model_parameters()) == (None, None, {})
    assert "your variogram model, made in meters, because the layer's CRS is now in feet" in said[0]
    assert "your plates" in said[1]
    project.write()
    project.clear()
    project.read(saved)
    assert tuned.model is None and tuned.cautions == said[2:] == said[:2]
    tuned.layer.setCrs(metres)
    assert held(tuned) == TUNED and not tuned.cautions


def reopened_with(text, path):
    project = QgsProject.instance()
    project.writeEntry("mscale", "state", text)
    project.write()
    project.clear()
    project.read(path)
    return Choice(next(iter(project.mapLayers())), "zinc")


def test_a_later_version_is_left_alone(tuned, saved, said):
    later = json.dumps({**json.loads(entry()), "version": 3})
    choice = reopened_with(later, saved)
    assert held(tuned) == NOTHING and "what you set now is not saved" in said[0]
    tuned.choose(choice, MEUSE_MODEL)
    assert entry() == later and tuned.model == MEUSE_MODEL and tuned.cautions == said


@pytest.mark.parametrize(
    ("whole", "broken"),
    [
        ("}", ""),
        ("spherical", "round"),
        ("1.234567e-09", '"high"'),
        ('"transform": "log"', '"transform": "ln"'),
        ("9000", "-1"),
        ('"notes"', '"nodes"'),
    ],
)
def test_damaged_state_is_announced_and_kept(tuned, saved, said, whole, broken):
    damaged = entry().replace(whole, broken)
    choice = reopened_with(damaged, saved)
    assert held(tuned) == NOTHING and "damaged" in said[0] and entry() == damaged
    tuned.choose(choice)
    assert entry("damaged_state") == damaged and json.loads(entry())["field"] == "zinc"


def test_a_field_brings_its_own_flag_and_no_other(workspace, project, settle):
    points, values = rolling_site()
    flags = ["U"] * 5 + [""] * 35
    layer = project.addMapLayer(point_layer(points, Lead=values, Lead_Q=flags, Zinc=values))
    workspace.choose(Choice(layer.id(), "Lead"))
    settle(workspace)
    assert workspace.sample_parameters()["NON_DETECT_FIELD"] == "Lead_Q"
    assert workspace.loaded.scores.censored.sum() == 5
    workspace.choose(replace(workspace.choice, field="Zinc"))
    assert workspace.sample_parameters()["NON_DETECT_FIELD"] is None


def test_a_model_file_for_values_in_another_unit_is_named():
    here = SavedModel(Variogram(), "lead", "none", "meters", value_unit="mg/kg")
    assert file_mismatches(replace(here, value_unit="µg/kg"), here) == [
        "The model's sills are for values in µg/kg, but these are in mg/kg. Refit it."
    ]
    assert not file_mismatches(replace(here, value_unit="µg/kg", transform="log"), here)
