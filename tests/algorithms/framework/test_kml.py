"""KML on a GDAL without LIBKML, whose other driver reads fewer fields than it writes."""

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsProcessingOutputLayerDefinition, QgsProject

from mscale.algorithms.framework.writing.kml import count_kml_fields
from testkit.files import CRS, GIVEN, PLACES, VALUES, contents, grid
from testkit.processing import point_layer, shape_layer


@pytest.fixture(autouse=True)
def without_libkml(provider):
    drivers = [each for each in map(gdal.GetDriverByName, ("LIBKML", "KML")) if each]
    for driver in drivers:
        driver.Deregister()
    drivers[-1].Register()
    # QGIS has GDAL register its drivers again and again.
    gdal.SetConfigOption("OGR_SKIP", "LIBKML")
    yield
    gdal.SetConfigOption("OGR_SKIP", None)
    # The first to be registered is the one that is used.
    drivers[-1].Deregister()
    for driver in drivers:
        driver.Register()


def predict(run, **columns):
    targets = point_layer(PLACES[:2], crs=CRS, **columns)
    return run("predictpoints", INPUT=grid(), **GIVEN, TARGETS=targets, OUTPUT=run.folder / "a.kml")


def test_the_file_holds_every_field_and_the_run_says_that_qgis_shows_none(run):
    result = predict(run, Name=["A", "B"], remark=["<0.5 µg", "a & b"], trace=[1.23456789e-12, 2.0])
    assert result.column("estimate").astype(float) == pytest.approx(VALUES[:2])
    assert result.column("remark").tolist() == ["<0.5 µg", "a & b"]
    assert float(result.column("trace")[0]) == pytest.approx(1.23456789e-12, abs=0)
    assert [feature["Name"] for feature in result.layer().getFeatures()] == ["A", "B"]
    assert "estimate" not in result.layer().fields().names()
    assert "this QGIS will not show them" in result.warnings


def test_a_field_name_that_breaks_the_file_is_refused(run):
    with pytest.raises(QgsProcessingException, match="choose another format"):
        predict(run, **{"<b>Pb</b>": [1.0, 2.0]})
    assert contents(run.folder) == {}


def patches(run, threshold):
    loaded = QgsProcessingOutputLayerDefinition(str(run.folder / "z.kml"), QgsProject.instance())
    given = {"THRESHOLD": threshold, "UNCERTAINTY": "single-model", "PATCHES": loaded}
    return run("assess", INPUT=grid(), **GIVEN, **given)


def test_a_layer_gets_no_style_that_needs_its_fields(run):
    result = patches(run, 20)
    assert result.layer("PATCHES").featureCount() > 0
    assert result.context.layerToLoadOnCompletionDetails(result["PATCHES"]).postProcessor() is None


def test_an_empty_layer_is_written(run):
    result = patches(run, 1e6)
    assert "<Placemark" not in result.text("PATCHES") and "KML" not in result.warnings


def test_a_row_without_a_place_is_kept(run):
    targets = shape_layer("Point", ["POINT(500000 5700000)", ""], CRS, remark=["a", "b"])
    result = run(
        "predictpoints", INPUT=grid(), **GIVEN, TARGETS=targets, OUTPUT=run.folder / "a.kml"
    )
    assert result.column("remark").tolist() == ["a", "b"]


def test_a_field_that_the_text_lacks_is_not_counted(run):
    predict(run)
    assert count_kml_fields(run.folder / "a.kml", ["estimate", "absent", "Name"]) == 2
