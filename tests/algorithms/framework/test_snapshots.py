"""A run reads its layers as they were when it began, whatever happens to them afterwards."""

import numpy as np
import pytest
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsRasterRange,
    QgsVectorLayer,
)

from testkit.files import CRS, GIVEN, VALUES, grid, saved
from testkit.processing import Feedback, Outcome, write_raster


@pytest.fixture
def project():
    yield QgsProject.instance()
    QgsProject.instance().removeAllMapLayers()


@pytest.fixture
def interrupted(provider, project):
    """Runs an algorithm in the steps that a task takes, with a change between two of them."""

    def run(name, change, **parameters):
        algorithm = provider.algorithm(name).create()
        context, feedback = QgsProcessingContext(), Feedback()
        context.setProject(project)
        assert algorithm.prepare(parameters, context, feedback)
        change()
        results = algorithm.runPrepared(parameters, context, feedback)
        algorithm.postProcess(context, feedback)
        return Outcome(results, feedback, context)

    return run


def edit(layer):
    layer.startEditing()
    layer.deleteFeatures(layer.allFeatureIds())


CHANGES = {
    "filter": lambda layer: layer.setSubsetString("v > 20"),
    "selection": lambda layer: layer.removeSelection(),
    "edit": edit,
    "removal": lambda layer: QgsProject.instance().removeMapLayer(layer.id()),
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("in_file", [False, True])
@pytest.mark.parametrize("selected", [False, True])
def test_a_vector_layer(interrupted, project, tmp_path, change, in_file, selected):
    layer = QgsVectorLayer(saved(grid(), tmp_path / "soil.gpkg")) if in_file else grid()
    project.addMapLayer(layer).selectByExpression("v > 15")
    result = interrupted(
        "crossvalidate",
        lambda: CHANGES[change](layer),
        INPUT=QgsProcessingFeatureSourceDefinition(layer.id(), selected),
        **GIVEN,
        OUTPUT=str(tmp_path / "checked.gpkg"),
    )
    assert sorted(result.column("v")) == sorted(v for v in VALUES if v > 15 or not selected)
    assert "filtered by" not in result.log and "unsaved edits" not in result.log


def test_a_filter_expression_and_a_limit(run, project):
    given = QgsProcessingFeatureSourceDefinition(project.addMapLayer(grid()).id(), False, 12)
    kept = VALUES
    # QGIS 3.32 brought it.
    if hasattr(given, "filterExpression"):
        given.filterExpression, kept = "v > 15", [v for v in VALUES if v > 15]
    assert list(run("crossvalidate", INPUT=given, **GIVEN).column("v")) == kept[:12]


def test_a_raster_and_an_extent(interrupted, run, project, tmp_path):
    cells = np.random.default_rng(0).random((20, 24))
    cells[0, 0] = -999
    path = write_raster(tmp_path / "cover.tif", cells, (499_980, 10, 0, 5_700_180, 0, -10), CRS)
    cover = project.addMapLayer(QgsRasterLayer(path, "cover"))
    cover.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-999, -999)])
    given = {"INPUT": project.addMapLayer(grid()).id(), **GIVEN, "CELL_SIZE": 10}
    given |= {"COVARIATES": [cover.id()], "EXTENT": cover.id()}
    expected = run("universalkriging", **given).cells()
    output = str(tmp_path / "late.tif")
    found = interrupted("universalkriging", project.removeAllMapLayers, **given, ESTIMATE=output)
    assert expected.shape == cells.shape and np.isnan(expected[0, 0])
    np.testing.assert_array_equal(found.cells(), expected)


def test_editing_that_begins_during_a_run_keeps_its_file(
    interrupted, project, tmp_path, monkeypatch
):
    path = saved(grid(), tmp_path / "zone.gpkg")
    shown = project.addMapLayer(QgsVectorLayer(path, "Zone"))
    # By its first note, the run has reserved its outputs.
    monkeypatch.setattr(Feedback, "pushInfo", lambda *_: shown.startEditing())
    with pytest.raises(QgsProcessingException, match="'Zone', which is in edit mode"):
        interrupted("crossvalidate", lambda: None, INPUT=grid(), **GIVEN, OUTPUT=path)
    assert shown.changeAttributeValue(1, shown.fields().lookupField("v"), 99.0)
    assert shown.commitChanges()
    assert [each["v"] for each in QgsVectorLayer(path).getFeatures()] == [99, *VALUES[1:]]
