"""Every format that is offered works, and one that would lose something is refused."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsProcessingUtils, QgsRasterLayer

from mscale.algorithms.framework.writing import formats
from mscale.algorithms.framework.writing.content import Content
from mscale.algorithms.framework.writing.gdal_errors import NotWritten
from mscale.algorithms.framework.writing.layer_files import write_layer_file
from testkit.file_locks import open_files
from testkit.files import CRS, GIVEN, PLACES, VALUES, contents, grid
from testkit.processing import point_layer, shape_layer

HALF = "POLYGON((500000 5700000, 500200 5700000, 500000 5700160, 500000 5700000))"


def predict(run, name, targets=None):
    given = {"INPUT": grid(), **GIVEN, "TARGETS": targets or point_layer(PLACES, crs=CRS)}
    return run("predictpoints", **given, OUTPUT=run.folder / name)


def test_the_provider_offers_these_alone(provider):
    algorithm = provider.algorithm("crossvalidate")
    offered = algorithm.parameterDefinition("OUTPUT").supportedOutputVectorLayerExtensions()
    assert offered == list(formats.LAYERS) and not {"dxf", "gpx"} & set(offered)
    rasters = provider.algorithm("mscale").parameterDefinition("ESTIMATE")
    assert rasters.supportedOutputRasterLayerExtensions() == list(formats.RASTERS)


@pytest.mark.parametrize("extension", formats.LAYERS)
def test_points_and_polygons_read_back(run, extension):
    result = predict(run, f"out.{extension}")
    assert sorted(map(float, result.column("estimate"))) == pytest.approx(sorted(VALUES))
    assert result.layer().isSpatial() != ("no geometry" in result.log)
    given = {"INPUT": grid(), **GIVEN, "POLYGONS": shape_layer("Polygon", [HALF], CRS)}
    means = run("polygonmeans", **given, OUTPUT=run.folder / f"means.{extension}")
    assert 15 < float(means.column("estimate")[0]) < 22


@pytest.mark.parametrize("extension", [*formats.TABLES, "shp"])
def test_tables_read_back(run, extension):
    result = run("crossvalidate", INPUT=grid(), **GIVEN, TABLE=run.folder / f"t.{extension}")
    assert float(result.column("rmse", "TABLE")[0]) == pytest.approx(result["RMSE"])


@pytest.mark.parametrize("extension", ["dxf", "gpx", "dgn"])
def test_a_format_without_fields_is_refused_before_any_work(run, extension):
    with pytest.raises(QgsProcessingException, match="ends in one of: gpkg"):
        run(
            "assess", INPUT=grid(), FIELD="absent", THRESHOLD=1, ZONES=run.folder / f"z.{extension}"
        )
    assert contents(run.folder) == {}


@pytest.mark.parametrize("keys", [[1, 1, 1], ["a", "b", "c"], [0.5, 2.5, None]])
def test_a_field_named_fid_is_a_field_like_any_other(run, keys):
    result = predict(run, "pred.gpkg", point_layer(PLACES[:3], crs=CRS, fid=keys))
    assert result.column("estimate") == pytest.approx(VALUES[:3])
    assert result.column("fid")[:2].tolist() == keys[:2]


@pytest.mark.parametrize("name", ["pred.gpkg", "pred.shp"])
def test_too_many_fields_leave_the_old_file(run, name):
    predict(run, name)
    before = contents(run.folder)
    wide = point_layer(PLACES[:1], crs=CRS, **{f"f{n}": [1.0] for n in range(2100)})
    with pytest.raises(QgsProcessingException, match="2,1.. fields.*holds at most"):
        predict(run, name, wide)
    assert contents(run.folder) == before


def test_what_a_shapefile_cuts_short_is_said(run):
    result = predict(run, "pred.shp", point_layer(PLACES[:1], crs=CRS, remark=["x" * 300]))
    assert "'probability' to 'probabilit'" in result.warnings and "truncated" in result.warnings
    assert not predict(run, "pred.gpkg").warnings


def local_plot(run):
    rows = [f"{5 + 12 * (n // 5)},{5 + 12 * (n % 5)},{value}\n" for n, value in enumerate(VALUES)]
    (run.folder / "plot.csv").write_text("x,y,v\n" + "".join(rows))
    return run.folder / "plot.csv"


@pytest.mark.parametrize("output", ["TEMPORARY_OUTPUT", "memory:", "plot.gpkg", "plot.shp"])
def test_local_coordinates_stay_local(run, monkeypatch, output):
    monkeypatch.chdir(run.folder)
    imported = run("importsamples", FILE=local_plot(run), OUTPUT=output)
    layer = QgsProcessingUtils.mapLayerFromString(imported["OUTPUT"], imported.context)
    result = run("assess", INPUT=layer, FIELD="v", THRESHOLD=25, UNCERTAINTY="single-model")
    assert result["ZONE_AREA"] == pytest.approx(1460, rel=0.05)


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("plot.geojson", None),
        ("plot.kml", None),
        ("plot.geojson", "PROJ:+proj=aeqd +lat_0=50 +lon_0=7 +datum=WGS84"),
    ],
)
def test_a_format_that_would_be_read_as_degrees_is_refused(run, name, crs):
    with pytest.raises(QgsProcessingException, match="read as degrees.*GeoPackage"):
        run("importsamples", FILE=local_plot(run), CRS=crs, OUTPUT=run.folder / name)
    assert list(contents(run.folder)) == ["plot.csv"]


@pytest.mark.parametrize("extension", [*formats.RASTERS, "nc", "ers"])
def test_a_raster_has_the_same_cells_place_and_record_in_every_format(run, extension):
    given = {"INPUT": grid(), **GIVEN, "CELL_SIZE": 20, "MASK": shape_layer("Polygon", [HALF], CRS)}
    expected = run("ordinarykriging", **given).raster()
    result = run("ordinarykriging", **given, ESTIMATE=run.folder / f"map.{extension}")
    layer, file = QgsRasterLayer(result["ESTIMATE"]), gdal.Open(result["ESTIMATE"])
    band = file.GetRasterBand(1)
    cells = np.where(band.GetMaskBand().ReadAsArray(), band.ReadAsArray(), np.nan)
    np.testing.assert_array_equal(cells, expected.cells)
    assert np.isnan(cells).any()
    assert file.GetGeoTransform() == pytest.approx(expected.placement)
    has_crs = layer.crs().toProj() == expected.crs.toProj()
    assert has_crs == ("does not keep its CRS" not in result.warnings)
    is_recorded = file.GetMetadata().get("MODEL") == GIVEN["MODEL_TEXT"]
    assert is_recorded == ("does not keep the run's record" not in result.warnings)
    assert (is_recorded and has_crs) or extension not in formats.RASTERS
    assert not [name for name in contents(run.folder) if name.startswith(".")]


@pytest.mark.parametrize("extension", ["img", "bil"])
def test_exceedance_reads_the_bands_of_another_format(run, extension):
    rasters = {name: run.folder / f"{name}.{extension}" for name in ("ESTIMATE", "VARIANCE")}
    given = {"INPUT": grid(), "FIELD": "v", "TRANSFORM": "log", "CELL_SIZE": 15, "THRESHOLD": 20}
    mapped = run("ordinarykriging", "PROBABILITY", **given, **rasters)
    again = run("exceedance", **rasters, THRESHOLD=20)
    np.testing.assert_allclose(again.cells("PROBABILITY"), mapped.cells("PROBABILITY"), atol=1e-4)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("v.asc", "cannot hold its 3 bands"), ("v.png", "ends in one of: tif"), ("v.vrt", "one of")],
)
def test_a_raster_format_that_would_lose_something_is_refused(run, name, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        run("ordinarykriging", INPUT=grid(), **GIVEN, MINIMUM=0, VARIANCE=run.folder / name)
    assert contents(run.folder) == {}


def test_an_option_that_gdal_ignores_is_not_called_a_loss(run):
    assert not predict(run, "pred.tab").warnings


def test_a_file_that_fails_its_check_is_closed_so_that_windows_can_remove_it(qgis_app, tmp_path):
    layer = grid()
    features = list(layer.getFeatures())
    rows = len(features) + 1
    content = Content(layer.fields(), layer.wkbType(), layer.crs(), rows, lambda _: features)
    with pytest.raises(NotWritten, match="of its .* rows") as refusal:
        write_layer_file("OUTPUT", tmp_path / "short.gpkg", "", content)
    assert refusal.tb and not [name for name in open_files() if str(tmp_path) in name]
