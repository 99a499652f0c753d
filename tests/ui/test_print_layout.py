"""The print layout of an assessment, and the offer of one."""

from pathlib import Path

import numpy as np
import pytest
from qgis import core as qgs
from qgis.PyQt.QtWidgets import QPushButton

from mscale.core import InputError
from mscale.ui.layout_offer import LayoutOffer
from mscale.ui.print_layout import add_layout
from testkit.processing import point_layer, rolling_site
from testkit.reports import rounded, to_places

NAME = "<b>Pb</b> [% 1+1 %]"
POINTS, VALUES = rolling_site()
SETTINGS = {
    "FIELD": NAME,
    "THRESHOLD": 5.2,
    "UNIT": "µg/kg",
    "MODEL_TEXT": "nugget(0.01) + spherical(sill=1, range=60)",
    "CELL_SIZE": 4,
    "REALIZATIONS": 20,
    "METHOD": "ordinary",
}


@pytest.fixture
def project(qgis_app):
    yield qgs.QgsProject.instance()
    qgs.QgsProject.instance().clear()


@pytest.fixture
def assess(run):
    def assess_(**changes):
        settings = {"INPUT": point_layer(POINTS, **{NAME: VALUES}), **SETTINGS, **changes}
        return run("assess", "PATCHES", "CONTOURS", "SAMPLES", **settings)

    return assess_


def shown(layout, name):
    return layout.itemById(name).currentText().replace("\u2060", "")


def assert_on_their_pages(layout):
    pages = layout.pageCollection()
    for item in layout.items():
        if isinstance(item, qgs.QgsLayoutItem) and item.id():
            page = pages.page(item.page()).sceneBoundingRect().adjusted(10, 10, -10, -10)
            assert page.contains(item.sceneBoundingRect()), item.id()


@pytest.mark.parametrize(("paper", "height"), [("a4", 297), ("letter", 279.4)])
def test_it_holds_the_finding_a_live_map_and_the_patches(project, assess, paper, height):
    found = assess(PAPER=paper, SITE_NAME="Old works")
    layout = add_layout(project, found.results)
    assert not qgs.QgsLayoutExporter(layout).renderPageToImage(0, dpi=30).isNull()
    assert project.layoutManager().printLayouts() == [layout]
    assert layout.pageCollection().page(1).pageSize().height() == height
    assert shown(layout, "Title") == f"Site assessment: {NAME} above 5.2 µg/kg"
    assert shown(layout, "Site") == "Site: Old works"
    assert shown(layout, "Finding") == found["FINDING"]
    assert [shown(layout, f"Page number {n}") for n in (1, 2)] == ["Page 1 of 2", "Page 2 of 2"]
    assert shown(layout, "Warning if outdated") == ""
    view, outputs = layout.itemById("Map"), ("SAMPLES", "CONTOURS", "PATCHES", "ESTIMATE")
    assert [layer.source() for layer in view.layers()] == [found[name] for name in outputs]
    assert view.extent().contains(view.layers()[-1].extent())
    for name in ("Legend", "Scale bar", "North arrow"):
        assert layout.itemById(name).linkedMap() is view
    assert not layout.itemById("North arrow").isMissingImage()
    assert layout.itemById("Scale bar").unitLabel() == "m"
    model = layout.itemById("Legend").model()
    labels = [row.data(0) for row in model.layerLegendNodes(model.rootGroup().children()[-1])]
    assert all("µg/kg" in label for label in labels) and "action level" in "".join(labels)
    number, area, chance, count, highest, name = zip(*layout.multiFrames()[0].contents())
    assert list(map(int, number)) == found.column("patch", "PATCHES").tolist()
    assert list(map(float, area)) == rounded(found.column("area", "PATCHES"))
    assert list(map(float, chance)) == to_places(100 * found.column("mean_prob", "PATCHES"))
    assert list(map(int, count)) == found.column("samples", "PATCHES").tolist()
    assert (highest[0], name[0]) == (f"{VALUES.max():.6g} µg/kg", f"row {VALUES.argmax() + 1}")
    assert_on_their_pages(layout)


def test_an_edited_layout_is_never_replaced(project, assess, tmp_path):
    found = assess()
    first = add_layout(project, found.results)
    first.itemById("Title").setText("Mine")
    assert project.write(str(tmp_path / "a.qgz")) and project.read(str(tmp_path / "a.qgz"))
    again = add_layout(project, found.results)
    assert shown(again, "Title") == "Mine" and len(project.mapLayers()) == 4
    assert shown(again, "Warning if outdated") == ""
    other = add_layout(project, assess(LIKELIHOOD=0.2).results)
    assert other.name() == f"{again.name()} (2)" and shown(again, "Title") == "Mine"


@pytest.mark.parametrize("change", [{"LIKELIHOOD": 0.2}, {"METHOD": "mscale"}])
def test_it_says_when_a_later_run_has_changed_its_layers(project, assess, change):
    found = assess()
    layout = add_layout(project, found.results)
    later = assess(**change, **{name: found[name] for name in ("ESTIMATE", "PATCHES")})
    assert "changed since the finding was written" in shown(layout, "Warning if outdated")
    assert shown(add_layout(project, later.results), "Warning if outdated") == ""


def test_many_patches_run_on_to_numbered_pages(project, assess):
    random = np.random.default_rng(0)
    noise = point_layer(400 * random.random((700, 2)), **{NAME: random.normal(5, 1, 700)})
    found = assess(INPUT=noise, MODEL_TEXT="spherical(sill=1, range=9)", THRESHOLD=5.3)
    layout, count = add_layout(project, found.results), found.layer("PATCHES").featureCount()
    assert f"the 100 largest of {count}." in shown(layout, "Patches left out")
    assert [int(row[0]) for row in layout.multiFrames()[0].contents()] == list(range(1, 101))
    pages = layout.pageCollection().pageCount()
    assert pages > 2 and shown(layout, f"Page number {pages}") == f"Page {pages} of {pages}"
    assert_on_their_pages(layout)


def test_an_empty_zone_has_no_table_and_a_lost_layer_is_named(project, assess):
    found = assess(THRESHOLD=20)
    assert add_layout(project, found.results).pageCollection().pageCount() == 1
    project.clear()
    Path(found["ESTIMATE"]).unlink()
    with pytest.raises(InputError, match=r"estimate_\d+\.tif' is gone"):
        add_layout(project, found.results)
    assert not project.mapLayers() and not project.layoutManager().layouts()


def test_a_run_that_makes_a_pdf_and_loads_layers_offers_one(project, provider, qtbot, tmp_path):
    from qgis.gui import QgsMessageBar

    class Window:
        bar, opened = QgsMessageBar(), []
        openLayoutDesigner = opened.append

        def messageBar(self):
            return self.bar

    def run_in_background(**outputs):
        context, feedback = qgs.QgsProcessingContext(), qgs.QgsProcessingFeedback()
        context.setProject(project)
        settings = {"INPUT": point_layer(POINTS, **{NAME: VALUES}), **SETTINGS, **outputs}
        task = qgs.QgsProcessingAlgRunnerTask(
            provider.algorithm("assess"), settings, context, feedback
        )
        with qtbot.waitSignal(task.executed, timeout=120_000) as finished:
            qgs.QgsApplication.taskManager().addTask(task)
        assert finished.args[0]

    offer, path, pdf = (
        LayoutOffer(Window(), provider),
        str(tmp_path / "a.tif"),
        str(tmp_path / "a.pdf"),
    )
    loaded = qgs.QgsProcessingOutputLayerDefinition(path, project)
    run_in_background(ESTIMATE=loaded)
    run_in_background(ESTIMATE=path, PDF=pdf)
    assert not Window.bar.items()
    run_in_background(ESTIMATE=loaded, PDF=pdf)
    assert not project.layoutManager().layouts()
    Window.bar.currentItem().findChild(QPushButton).click()
    assert Window.opened == project.layoutManager().printLayouts() != []
    assert not Window.bar.items()
    offer.shut_down()
