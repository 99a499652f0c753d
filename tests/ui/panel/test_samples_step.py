# ruff: noqa: F811
import csv
from pathlib import Path

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QFileDialog

from mscale.ui.panel.folders import own_folder, safe_name
from mscale.ui.panel.import_form import _with_labels
from testkit.data import MEUSE
from testkit.history import history
from testkit.panel import panel, pick, said, type_in  # noqa: F401

LABORATORY = MEUSE.with_name("synthetic_laboratory.csv")
LIMITS = MEUSE.with_name("synthetic_limits.csv")


@pytest.fixture
def previewed(panel, settle):
    panel.samples.importer.file.setFilePath(str(LABORATORY))
    panel.samples.importer.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
    settle(panel)
    return panel


@pytest.fixture
def imported(previewed, settle):
    previewed.primary.click()
    settle(previewed)
    return previewed


def items(box):
    return [box.itemText(index) for index in range(box.count())]


def test_an_import_is_shown_before_anything_is_kept(panel, settle, tmp_path, qgis_processing):
    form = panel.samples.importer
    assert not panel.primary.isEnabled()
    form.file.setFilePath(str(LABORATORY))
    settle(panel)
    assert "coordinate system" in said(form.warnings)
    form.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
    settle(panel)
    assert not said(form.warnings) and "360 used" in form.finding.text()
    second = form.columns.topLevelItem(1)
    assert (second.text(0), second.text(1)) == ("Easting", "x")
    assert not QgsProject.instance().mapLayers() and not list(tmp_path.rglob("*.gpkg"))
    panel.primary.click()
    settle(panel)
    layer = panel.samples.picker.layer.currentLayer()
    assert (layer.featureCount(), layer.crs().authid()) == (60, "EPSG:32633")
    assert Path(layer.source()).parent == tmp_path / "site/works_results/synthetic_laboratory"
    assert "importsamples" in history()[-1] and layer.source() in history()[-1]


def test_a_second_import_leaves_the_first(imported, settle, workspace):
    first = workspace.layer.source()
    imported.start_import()
    imported.samples.importer.file.setFilePath(str(LABORATORY))
    settle(imported)
    imported.primary.click()
    settle(imported)
    assert workspace.layer.source() != first and len(QgsProject.instance().mapLayers()) == 2


def test_an_unsaved_project_is_asked_for_a_folder(previewed, settle, tmp_path, monkeypatch):
    QgsProject.instance().setFileName("")
    previewed.primary.click()
    assert "not saved" in previewed.folder.label.text() and not previewed.is_busy
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "mine"))
    previewed.folder.buttons[1].click()
    settle(previewed)
    assert previewed.folder.isHidden() and len(list((tmp_path / "mine").rglob("*.gpkg"))) == 1
    QgsProject.instance().clear()
    assert previewed.folder.path is None


def test_a_folder_that_cannot_be_made_is_named(previewed, tmp_path):
    (tmp_path / "site/works_results").write_text("mine")
    previewed.primary.click()
    assert "works_results" in previewed.folder.label.text() and not previewed.is_busy


def test_a_refusal_is_settled_in_the_full_dialog(
    panel, settle, tmp_path, processing_gui, workspace, qtbot
):
    (tmp_path / "lab.csv").write_text("a,b,lead\n1,2,3\n4,5,6\n")
    panel.samples.importer.file.setFilePath(str(tmp_path / "lab.csv"))
    settle(panel)
    text = panel.samples.importer.problem.label.text()
    assert "“X column” and “Y column”" in text and "as “Locations file”" in text
    assert "_FIELD" not in text and "All Import Settings" in text
    assert _with_labels("'MATRIX' is mixed. Set MATRIX.") == "'MATRIX' is mixed. Set “Matrix”."
    assert panel.primary.text() != "Use These Samples"

    panel.samples.importer.more.click()
    dialog = panel.samples.importer.dialog
    dialog.setParameters({**dialog.createProcessingParameters(), "X_FIELD": "a", "Y_FIELD": "b"})
    dialog.runButton().click()
    qtbot.waitUntil(lambda: workspace.layer is not None, timeout=60_000)
    dialog.close()
    assert Path(workspace.layer.source()) == tmp_path / "site/works_results/lab/lab.gpkg"
    assert panel.samples.from_layer.isChecked() and len(QgsProject.instance().mapLayers()) == 1


def test_limits_rank_the_analytes_and_fill_the_action_level(imported, settle, workspace):
    samples, picker = imported.samples, imported.samples.picker
    assert len(items(picker.analyte)) == 8 and "Mercury (µg/kg)" in items(picker.analyte)
    picker.screen(str(LIMITS))
    settle(imported)
    with LABORATORY.open(encoding="utf-8") as file:
        lead = [float(row["Result"]) for row in csv.DictReader(file) if row["Analyte"] == "Lead"]
    assert items(picker.analyte)[0] == f"Lead (mg/kg): {sum(v > 250 for v in lead)} exceed"
    assert (workspace.choice.field, workspace.decision.threshold) == ("Lead", 250)
    assert "Zinc" in said(picker.warnings)

    type_in(samples.level, "300")
    assert "250" in samples.hint.text()
    # The table gives 1.1 mg/kg.
    pick(picker.analyte, picker.analyte.findData("Mercury"))
    assert (samples.level.text(), samples.unit.text()) == ("1100", "µg/kg")
    pick(picker.analyte, picker.analyte.findData("Zinc"))
    assert samples.level.text() == "" and workspace.decision.threshold is None
    pick(picker.analyte, picker.analyte.findData("Lead"))
    assert samples.level.text() == "300"

    pick(picker.analyte, picker.analyte.findData("Cadmium"))
    settle(imported)
    count = sum(",Cadmium," in line and ",U," in line for line in LABORATORY.open(encoding="utf-8"))
    assert count and samples.count.text() == f"Samples: 60. Non-detects among them: {count}."


def test_a_screening_table_from_the_toolbox_lends_its_limits(imported, settle, workspace, run):
    picker = imported.samples.picker
    assert picker.reuse.isHidden()
    workspace.layer.setSubsetString("fid <= 20")
    found = run("screenanalytes", INPUT=workspace.layer, LIMITS=str(LIMITS))
    workspace.layer.setSubsetString("")
    QgsProject.instance().addMapLayer(found.layer())
    assert not picker.reuse.isHidden()
    picker.reuse.click()
    settle(imported)
    assert items(picker.analyte)[0] == "Lead (mg/kg): 16 exceed"
    assert workspace.decision.threshold == 250
    picker.take_field("Mercury")
    assert workspace.decision.threshold == pytest.approx(1100)


@pytest.mark.parametrize(
    ("typed", "level"),
    [("1.5e-9", 1.5e-9), ("0", 0), ("1234.56789", 1234.56789), ("", None), ("5 ppm", None)],
)
def test_the_action_level_is_taken_as_typed(panel, zinc, typed, level):
    type_in(panel.samples.level, "7")
    type_in(panel.samples.level, typed)
    assert zinc.decision.threshold == level and panel.samples.level.text() == typed
    assert panel.primary.isEnabled() == (level is not None)
    panel.samples.picker.take_field("lead")
    panel.samples.picker.take_field("zinc")
    assert panel.samples.level.text() == ("" if level is None else f"{level:.15g}")


def test_a_concern_selects_its_samples_and_a_flag_counts(panel, workspace, settle, tmp_path):
    rows = [
        f"S{i},{500000 + 30 * (i % 6)},{5700000 + 30 * (i // 6)},{1 + i % 7},{i < 4:d},clay"
        for i in range(30)
    ]
    rows.insert(12, "stray,0,0,3,0,sand")
    (tmp_path / "s.csv").write_text("\n".join(["id,x,y,lead,nd,soil", *rows]))
    address = f"{(tmp_path / 's.csv').as_uri()}?xField=x&yField=y&crs=EPSG:32633"
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(address, "s", "delimitedtext"))
    samples = panel.samples
    samples.picker.take_layer(layer)
    settle(panel)
    assert items(samples.picker.analyte) == ["lead", "Other fields…"]
    samples.warnings.notices[0].buttons[0].click()
    assert [each["id"] for each in layer.selectedFeatures()] == ["stray"]
    pick(samples.flag, samples.flag.findText("nd"))
    settle(panel)
    assert samples.count.text().endswith(": 4.")
    layer.invertSelection()
    samples.selected_only.click()
    settle(panel)
    assert samples.count.text().startswith("Selected samples: 30.") and not said(samples.warnings)


def test_a_folder_is_never_shared(tmp_path):
    (tmp_path / "Pb_kg").mkdir()
    (tmp_path / "Pb_kg" / "report.pdf").write_text("mine")
    names = [
        own_folder(tmp_path, field, ["a", field]).name for field in ("Pb/kg", "Pb kg", "Pb/kg")
    ]
    assert names == ["Pb_kg_2", "Pb_kg_3", "Pb_kg_2"]
    unsafe = ("../..", "CON", "<b>Pb</b> µg|kg")
    assert list(map(safe_name, unsafe)) == ["unnamed", "CON_", "b_Pb_b_µg_kg"]
