# ruff: noqa: F811
import shutil
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest
from osgeo import gdal
from qgis.core import QgsFeatureRequest, QgsGeometry, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtGui import QDesktopServices

from mscale.ui.panel.assessment import DOCUMENTS, Assessment
from mscale.ui.panel.result_step import usual_paper
from mscale.ui.workspace import Decision
from testkit.data import MEUSE, MEUSE_MODEL
from testkit.file_locks import lock_open_files
from testkit.history import history
from testkit.panel import panel, pick, said, type_in  # noqa: F401


@pytest.fixture
def assessed(panel, zinc, settle, monkeypatch):
    """Quickly: on coarse cells, with one model, and with no documents until a test wants them."""
    quick = {
        "CELL_SIZE": 100,
        "REALIZATIONS": 20,
        "METHOD": "ordinary",
        "UNCERTAINTY": "single-model",
    }
    settings = Assessment._settings
    monkeypatch.setattr(Assessment, "_settings", lambda self: {**settings(self), **quick})
    monkeypatch.setattr("mscale.ui.panel.assessment.DOCUMENTS", {})
    area = QgsVectorLayer(str(MEUSE.with_name("meuse_area.geojson")), "area")
    mask = QgsProject.instance().addMapLayer(area.materialize(QgsFeatureRequest()))
    zinc.decide(Decision(500, "mg/kg", mask.id()))
    panel.result._rest.setInterval(20)
    panel.primary.click()
    panel.primary.click()
    settle(panel)
    assert panel.result.assessment.is_current, panel.result.problem.label.text()
    return panel.result


def zone_area(step, role="ZONES"):
    return sum(f.geometry().area() for f in step.assessment.layers.find(role).getFeatures())


def tree(step):
    return [node.layer() for node in step.assessment.layers.group().findLayers()]


def test_the_slider_leads_and_the_files_follow(
    qgis_processing, assessed, settle, zinc, monkeypatch
):
    layers, before = tree(assessed), zone_area(assessed)
    names = ["samples", "contours", "patches", "zone", "probability", "estimate"]
    assert [each.source().rpartition("/")[2].split(".")[0] for each in layers] == names
    assert "MODEL_TEXT" in history()[-1] and "500 mg/kg" in assessed.headline.text()
    mine = assessed.assessment.folder / "notes.txt"
    mine.write_text("mine")
    opened = []
    monkeypatch.setattr("mscale.ui.panel.assessment.DOCUMENTS", DOCUMENTS)
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url) or True)
    node = assessed.assessment.layers.group().findLayer(layers[3].id())

    assessed.slider.setValue(10)
    pick(assessed.paper, assessed.paper.findData("letter"))
    drawn, shown = assessed.zone.band.asGeometry().area(), [a.text() for a in assessed.zone.areas]
    assert drawn > before and shown[0] == f"{drawn / 1e4:.0f} ha"
    assert not node.itemVisibilityChecked() and assessed.details.isHidden()
    assessed.report.click()
    assert not opened
    settle(assessed)
    assert zone_area(assessed) == zone_area(assessed, "PATCHES") == pytest.approx(drawn)
    text = assessed.details.text()
    assert f"covers {shown[0]}" in text and f"expect {shown[2]}" in text
    assert f"{shown[1]} of the zone" in text
    (url,) = opened
    assert f"covers {shown[0]}" in (assessed.assessment.folder / url.fileName()).read_text()
    assert gdal.Open(layers[-1].source()).GetMetadataItem("PAPER") == "letter"
    assert assessed.zone.band is None and node.itemVisibilityChecked()
    assert tree(assessed) == layers and mine.read_text() == "mine"
    assert zinc.decision.likelihood == 0.1


def test_on_windows_a_new_run_leaves_open_files_alone(assessed, settle, monkeypatch):
    lock_open_files(monkeypatch)
    assessment, layers, before = assessed.assessment, tree(assessed), zone_area(assessed)
    assessed.slider.setValue(10)
    settle(assessed)
    assert "could not be replaced" in assessed.problem.label.text()

    monkeypatch.setattr("mscale.ui.panel.replacing.sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr("mscale.ui.panel.assessment.DOCUMENTS", {"REPORT": "report.html"})
    with (assessment.folder / "report.html").open("wb"):
        assessed.slider.setValue(10)
        settle(assessed)
    assert assessment.is_current and tree(assessed) == layers and zone_area(assessed) > before
    assert assessed.zone.areas[0].text() in assessment.document("REPORT").read_text()
    kept = {f.name for f in assessment.folder.iterdir() if f.suffix in (".gpkg", ".tif", ".html")}
    assert {name for name in kept if "_2." not in name} == {"report.html"} and len(kept) == 8

    for count in (2, 3):
        assessed.count.setValue(count)
        assessed.plan.click()
        settle(assessed)
        assert assessment.layers.find("NEXT").featureCount() == count
    assert len(list(assessment.folder.glob("next_samples*.gpkg"))) == 1

    assessment.layers.find("ZONES").startEditing()
    assessed.slider.setValue(30)
    settle(assessed)
    assert "edit mode" in assessed.problem.label.text()
    assessment.layers.find("ZONES").rollBack()


def test_results_beside_a_project_with_an_awkward_path(assessed, settle, tmp_path, monkeypatch):
    folder, opened = tmp_path / "Zoë's R&D 100% #1", []
    folder.mkdir()
    QgsProject.instance().write(str(folder / "土壤 2.qgs"))
    monkeypatch.setattr("mscale.ui.panel.assessment.DOCUMENTS", {"REPORT": "report.html"})
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url) or True)
    assessed.report.click()
    settle(assessed)
    (report,) = (folder / "土壤_2_results").rglob("report.html")
    assert [url.toLocalFile() for url in opened] == [str(report)]
    assert all(each.isValid() and str(report.parent) in each.source() for each in tree(assessed))


def test_a_report_that_fails_is_named_and_not_opened(assessed, settle, monkeypatch):
    monkeypatch.setattr("mscale.ui.panel.assessment.DOCUMENTS", DOCUMENTS)
    monkeypatch.setitem(sys.modules, "mscale.algorithms.decide.assess.report", None)
    assessed.report.click()
    settle(assessed)
    assert "report.html could not be drawn" in assessed.problem.label.text()
    assert "REPORT could not be drawn" in said(assessed.warnings)


def test_cancelling_returns_the_slider_to_the_files(assessed, panel, settle):
    before = zone_area(assessed)
    assessed.slider.setValue(10)
    assessed.assess()
    panel.cancel.click()
    settle(panel)
    assert (assessed.slider.value(), zone_area(assessed)) == (50, before)
    assert assessed.zone.band is None and assessed.assessment.is_current


def test_each_change_puts_the_result_out_of_date(assessed, panel, zinc, settle):
    decision, layer = zinc.decision, zinc.layer
    mask = QgsProject.instance().mapLayer(decision.mask_id)

    def move_boundary():
        mask.startEditing()
        feature = next(mask.getFeatures())
        mask.changeGeometry(feature.id(), QgsGeometry.fromRect(mask.extent()))

    for change, undo in (
        (lambda: type_in(panel.samples.level, "500.001"), lambda: zinc.decide(decision)),
        (lambda: zinc.decide(replace(decision, unit="ppb")), lambda: zinc.decide(decision)),
        (lambda: zinc.decide(replace(decision, mask_id="")), lambda: zinc.decide(decision)),
        (zinc.make_automatic, lambda: zinc.set_model(MEUSE_MODEL)),
        (lambda: layer.setSubsetString("zinc < 1800"), lambda: layer.setSubsetString("")),
        (move_boundary, mask.rollBack),
    ):
        change()
        settle(panel)
        assert "Out of date" in assessed.state.label.text() and not assessed.report.isEnabled()
        assert panel.primary.text() == "Assess Again"
        undo()
        settle(panel)
        assert assessed.state.isHidden() and panel.primary.text() == "Open the PDF"


def test_a_failed_run_says_why_and_keeps_the_files(assessed, panel, settle):
    zone, before = assessed.assessment.layers.find("ZONES"), zone_area(assessed)
    zone.startEditing()
    assessed.slider.setValue(80)
    settle(panel)
    assert "edit mode" in assessed.problem.label.text()
    zone.rollBack()
    assert (assessed.slider.value(), zone_area(assessed)) == (50, before)


def test_another_analyte_has_its_own_result(assessed, panel, zinc, settle):
    finding, folder, group = (
        assessed.headline.text(),
        assessed.assessment.folder,
        assessed.assessment.layers.group(),
    )
    mask_id = zinc.decision.mask_id
    panel.samples.picker.take_field("lead")
    assert not assessed.headline.text() and zinc.decision.mask_id == mask_id
    type_in(panel.samples.level, "200")
    zinc.choose(replace(zinc.choice, transform="log"), MEUSE_MODEL)
    settle(panel)
    panel.primary.click()
    settle(panel)
    assert assessed.assessment.folder == folder.with_name("lead") and not group.isVisible()
    panel.samples.picker.take_field("zinc")
    assert assessed.headline.text() == finding
    assert group.isVisible() and not QgsProject.instance().layerTreeRoot().children()[0].isVisible()
    assert panel.samples.picker.layer.count() == 2


def test_a_finding_is_not_shown_for_files_of_a_later_run(assessed, panel, zinc, settle, tmp_path):
    project = QgsProject.instance()
    zinc.decide(replace(zinc.decision, mask_id=""))
    settle(panel)
    panel.primary.click()
    settle(panel)
    finding = assessed.headline.text()
    project.write()
    project.clear()
    shutil.move(tmp_path / "site", tmp_path / "moved")
    project.read(str(tmp_path / "moved/works.qgs"))
    settle(panel)
    assert assessed.assessment.is_current and assessed.headline.text() == finding
    assert panel.step == 2 and assessed.assessment.folder.is_relative_to(tmp_path / "moved")

    type_in(panel.samples.level, "900")
    panel.primary.click()
    settle(panel)
    project.read(str(tmp_path / "moved/works.qgs"))
    settle(panel)
    assert not assessed.headline.text() and "replaced" in assessed.state.label.text()


def test_next_samples_and_the_layout(assessed, panel, settle, qgis_iface, monkeypatch):
    layouts = []
    monkeypatch.setattr(qgis_iface, "openLayoutDesigner", layouts.append, raising=False)
    assessed.count.setValue(3)
    assessed.plan.click()
    settle(panel)
    assert tree(assessed)[1].source().endswith("next_samples.gpkg")
    assert tree(assessed)[1].featureCount() == 3 and "3 more" in assessed.planned.text()
    assessed.print_layout.click()
    assert assessed.headline.text() in layouts[0].itemById("Finding").currentText()
    type_in(panel.samples.level, "900")
    panel.primary.click()
    settle(panel)
    assert len(tree(assessed)) == 6 and not assessed.planned.text()


def test_warnings_are_shown(assessed, panel, zinc, settle):
    type_in(panel.samples.level, "50000")
    panel.primary.click()
    settle(panel)
    assert said(assessed.warnings) == " ".join(assessed.runner.warnings) != ""


def test_paper_follows_the_locale():
    papers = [usual_paper(QLocale(name)) for name in ("en_US", "fr_CA", "en_GB", "de_DE", "C")]
    assert papers == ["letter", "letter", "a4", "a4", "a4"]
