"""The review of the input: what it notices, and what it leaves alone."""

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsRasterLayer,
    QgsRasterRange,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

from mscale.algorithms.framework.inputs import InputLayer
from mscale.algorithms.io.crs import reprojected
from mscale.algorithms.io.samples.site import read_site
from mscale.algorithms.shared_settings import SampleSettings
from mscale.core import InputError
from testkit.data import meuse, walker, wipp
from testkit.processing import point_layer, sampled, shape_layer, write_raster
from testkit.reach import reach

CRS = "EPSG:32632"
STEPS = np.array([(i, j) for i in range(6) for j in range(5)], float)
GRID = STEPS * 40 + [500_000, 5_700_000]
VALUES = 10 + STEPS @ [3, 2] + STEPS.prod(axis=1) % 4
DEGREES = STEPS * 0.001 + [-100, 40]
MODEL = {"MODEL_TEXT": "spherical(sill=30, range=150)"}
THRICE = np.tile(GRID, (3, 1))


def site_of(layer):
    context = QgsProcessingContext()
    source = QgsProcessingFeatureSource(layer, context)
    given = InputLayer("INPUT", source, QgsCoordinateTransformContext())
    return read_site(SampleSettings(input=given, field="v"))


def concerns(points, crs=CRS, **columns):
    layer = point_layer(points, np.arange(len(points)), crs, **columns)
    return {each.kind: each for each in site_of(layer).concerns}


def moved(points, place):
    points = points.copy()
    points[12] = place
    return points


def grid_at(longitude, latitude, crs):
    systems = QgsCoordinateReferenceSystem("EPSG:4326"), QgsCoordinateReferenceSystem(crs)
    transform = QgsCoordinateTransform(*systems, QgsCoordinateTransformContext())
    return STEPS * 40 + reprojected(np.array([[longitude, latitude]], float), transform)


def with_z(points, heights, **columns):
    shapes = [f"POINTZ({x} {y} {z})" for (x, y), z in zip(points, heights)]
    return shape_layer("PointZ", shapes, CRS, **columns)


@pytest.fixture(autouse=True)
def _in_qgis(provider):
    pass


@pytest.mark.parametrize(
    "place", [(0, 0), (500_080, 5_709_080), (501_080, 5_700_080), (5_700_080, 500_080)]
)
def test_a_stray_is_named(place):
    found = concerns(moved(GRID, place), sample_id=[f"B{n}" for n in range(30)])
    assert list(found) == ["stray"]
    assert found["stray"].rows.tolist() == [12]
    assert f"row 13 (sample_id 'B12') at {place[0]}, {place[1]}" in found["stray"].text


def test_several_strays_and_many_rows_without_coordinates():
    points = np.vstack([GRID, GRID[:6, ::-1], np.zeros((40, 2))])
    assert concerns(points)["stray"].rows.tolist() == list(range(30, 76))


def test_a_stray_is_named_before_the_refusal_that_it_causes(run):
    with pytest.raises(InputError, match="row 13 at -100, 400"):
        concerns(moved(DEGREES, (-100, 400)), "EPSG:4326")
    result = run("ordinarykriging", **sampled(moved(GRID, (0, 0)), VALUES, CRS), **MODEL)
    assert "row 13 at 0, 0" in result.feedback.warnings[0]


def test_a_stray_has_no_say_in_the_utm_zone():
    site = site_of(point_layer(moved(DEGREES, (-109, 40)), VALUES, "EPSG:4326"))
    assert (site.crs.authid(), site.concerns[0].rows.tolist()) == ("EPSG:32614", [12])


def test_strays_in_other_layers(run):
    layer = point_layer(moved(GRID + 7, (0, 0)), VALUES, CRS)
    result = run("crossvalidate", **sampled(GRID, VALUES, CRS), **MODEL, VALIDATION_INPUT=layer)
    assert "row 13 at 0, 0" in result.warnings
    assert "row 13 at 0, 0" in run("evaluatedesign", INPUT=layer, **MODEL).warnings


@pytest.mark.parametrize("scatter", [0, 2])
@pytest.mark.parametrize(
    ("name", "rounds"),
    [
        ("taken", ["2019-05-01", "2021-05-01", "2023-05-01 10:30"]),
        ("taken", ["13/05/2019", "13/08/2019", "13/11/2019"]),
        ("taken", ["1 May 2019", "1 May 2021", "1 May 2023"]),
        ("SampleDate", [20190501, 20210501, 20230501]),
        ("year", [2019, 2021, 2023]),
        ("round_no", ["R1", "R2", "R3"]),
    ],
)
def test_pooled_rounds(name, rounds, scatter):
    points = THRICE + np.random.default_rng(0).normal(0, scatter, (90, 2))
    found = concerns(points, **{name: np.repeat(rounds, 30)})
    assert list(found) == ["rounds"]
    assert f"'{name}'" in found["rounds"].text
    assert len(found["rounds"].rows) == 90


@pytest.mark.parametrize("kind", ["date", "datetime"])
def test_rounds_in_typed_fields(kind):
    layer = QgsVectorLayer(f"Point?crs={CRS}&field=v:double&field=t:{kind}", "samples", "memory")
    features = list(point_layer(THRICE, np.arange(90)).getFeatures())
    for row, feature in enumerate(features):
        day = QDate(2019 + row // 30, 5, 1)
        feature.setAttributes([row, day if kind == "date" else QDateTime(day, QTime(9, row % 60))])
    layer.dataProvider().addFeatures(features)
    assert "'t': '2019-05-01'" in site_of(layer).concerns[0].text


@pytest.mark.parametrize(
    "columns",
    [
        {"date": [f"{2000 + n % 30}-05-01" for n in range(90)]},
        {"date": [f"0{1 + n // 30}/05/2019" for n in range(90)]},
        {"date_analysed": [f"2019-0{1 + n // 30}-01" for n in range(90)]},
        {"survey_id": range(90), "depth": [n % 30 for n in range(90)]},
    ],
)
def test_true_replicates_draw_nothing(columns):
    assert not concerns(THRICE, **columns)


def test_close_samples_in_water_of_varying_depth_draw_nothing():
    rng = np.random.default_rng(0)
    assert not concerns(rng.normal(THRICE, 1), water_depth=rng.uniform(1, 3, 90))


def test_pooled_depths(run):
    depths = np.repeat([0.5, 1.5, 2.5], 30)
    assert list(concerns(THRICE, top_m=depths)) == ["depths"]
    cores = {"INPUT": with_z(THRICE, -depths, v=np.arange(90)), "FIELD": "v", **MODEL}
    assert "Set USE_Z" in run("crossvalidate", **cores).warnings
    assert "pooled" not in run("crossvalidate", **cores, USE_Z=True).warnings


@pytest.mark.parametrize(("crs", "area"), [("ESRI:102100", "3.99"), ("EPSG:3395", "3.98")])
def test_distortion_is_measured(crs, area):
    assert f"areas {area} times" in concerns(grid_at(10, 60, crs), crs)["distortion"].text


def test_distortion_is_that_of_the_formula_that_proj_uses():
    """Older PROJ puts 60°N at a·φ, and newer at the length of the meridian's arc.

    With the radii of curvature M and N, areas grow by a² / (M N cos φ) = 1.9935 at the grid's
    northern edge, or by a / (N cos φ) = 1.9951.
    """
    points = grid_at(10, 60, "EPSG:4087")
    area = {6_679_169: "1.99", 6_654_073: "2.00"}[round(points[0, 1])]
    assert f"areas {area} times" in concerns(points, "EPSG:4087")["distortion"].text


def test_an_equal_area_projection_can_distort_distances():
    assert "areas 1.00" in concerns(grid_at(10, 60, "EPSG:6933"), "EPSG:6933")["distortion"].text


@pytest.mark.parametrize(
    ("longitude", "latitude", "code"),
    [
        *[(6, 1, 32632), (-6, 57, 27700), (9, 42, 2154), (-74, 40.7, 2263), (-118, 34, 2229)],
        *[(-100, 38, 5070), (-100, 63, 3347), (15, 50, 5514), (-61.3, 10.5, 30200), (10, 1, 3857)],
    ],
)
def test_suitable_projections_draw_nothing(longitude, latitude, code):
    assert not concerns(grid_at(longitude, latitude, f"EPSG:{code}"), f"EPSG:{code}")


def test_rasters_and_designs_get_the_same_check(run, tmp_path):
    x, y = grid_at(10, 60, "EPSG:3395")[0]
    path = write_raster(tmp_path / "p.tif", np.eye(5), (x, 10, 0, y, 0, -10), "EPSG:3395")
    assert "areas 3.98 times" in run("delineate", PROBABILITY=path).warnings
    ring = f"POLYGON(({x} {y}, {x + 99} {y}, {x} {y + 99}, {x} {y}))"
    mask = shape_layer("Polygon", [ring], "EPSG:3395")
    assert "areas 3.98 times" in run("firstdesign", MASK=mask).warnings


def test_a_local_grid_taken_for_degrees():
    for points in (5 + 12 * STEPS, 0.3 + 2.1 * STEPS, 30 + 5 * STEPS):
        assert "local grid" in concerns(points, "EPSG:4326")["degrees"].text
    assert not concerns(STEPS * 1.7 + [5.2, 46.1], "EPSG:4326")


def test_real_sites_draw_nothing():
    for points in (meuse().coordinates, walker().coordinates, wipp().coordinates, reach(0)[0]):
        assert not concerns(points[:, :2], None)


def test_overlapping_parts_of_a_mask_become_their_union(run):
    square = np.array([(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)]) + GRID[0]
    rings = ["((" + ", ".join(f"{x} {y}" for x, y in square + by) + "))" for by in (0, 50)]
    for shapes in ([f"MULTIPOLYGON({', '.join(rings)})"], [f"MULTIPOLYGON({r})" for r in rings]):
        mask = shape_layer("MultiPolygon", shapes, CRS)
        result = run("ordinarykriging", **sampled(GRID, VALUES, CRS), MASK=mask, CELL_SIZE=10)
        assert np.isfinite(result.cells()).sum() == 175


def test_no_data_follows_the_layer_properties(run, tmp_path):
    cells = np.tile(np.arange(24.0), (20, 1))
    cells[3, 3], cells[7, 7] = -999, np.nan
    path = write_raster(tmp_path / "c.tif", cells, (499_980, 10, 0, 5_700_180, 0, -10), CRS)
    layer = QgsRasterLayer(path)
    targets = point_layer([(500_015, 5_700_145), (500_055, 5_700_105), GRID[7]], crs=CRS)

    def gaps():
        settings = {"METHOD": "universal", "COVARIATES": [layer], "TARGETS": targets}
        result = run("predictpoints", **sampled(GRID, VALUES, CRS), **MODEL, **settings)
        return np.isnan(result.column("estimate")).tolist()

    assert gaps() == [False, True, False]
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-999, -999)])
    assert gaps() == [True, True, False]
    layer.dataProvider().setUseSourceNoDataValue(1, False)
    assert gaps() == [True, False, False]


def test_an_extent_across_the_180th_meridian(run):
    points = STEPS * 0.02 + [179.95, -16.8]
    points[:, 0] = (points[:, 0] + 180) % 360 - 180
    site = {**sampled(points, VALUES, "EPSG:4326"), **MODEL}
    wrapped, plain = (
        run("ordinarykriging", **site, EXTENT=f"179.94,{east},-16.81,-16.71 [EPSG:4326]").raster()
        for east in (-179.94, 180.06)
    )
    assert wrapped.placement == pytest.approx(plain.placement)
    assert wrapped.cells.shape[1] * wrapped.placement[1] == pytest.approx(13_000, rel=0.03)
    with pytest.raises(QgsProcessingException, match="past 180"):
        run("ordinarykriging", **site, EXTENT=site["INPUT"])


def test_z_as_the_value(run):
    checks = with_z(GRID + 7, VALUES + 1, v=VALUES + 1)
    settings = {"INPUT": with_z(GRID, VALUES, v=VALUES), "VALIDATION_INPUT": checks, **MODEL}
    from_z = run("crossvalidate", "OUTPUT", **settings, Z_AS_VALUE=True)
    from_field = run("crossvalidate", "OUTPUT", **settings, FIELD="v")
    np.testing.assert_allclose(from_z.column("residual"), from_field.column("residual"))
    flat = point_layer(GRID, VALUES, CRS)
    for changes, cause in (
        ({"Z_AS_VALUE": False}, "No value is chosen"),
        ({"FIELD": "v"}, "Both FIELD and Z_AS_VALUE"),
        ({"USE_Z": True}, "both the value and"),
        ({"INPUT": flat}, "INPUT layer .* no Z"),
        ({"VALIDATION_INPUT": flat}, "VALIDATION_INPUT layer .* no Z"),
    ):
        with pytest.raises(QgsProcessingException, match=cause):
            run("crossvalidate", **{**settings, "Z_AS_VALUE": True, **changes})


@pytest.mark.parametrize(
    ("kind", "shape"),
    [("Polygon", "POLYGON((0 0, 1 0, 0 1, 0 0))"), ("LineString", "LINESTRING(0 0, 1 1)")],
)
def test_polygons_and_lines_draw_a_hint(run, kind, shape):
    with pytest.raises(QgsProcessingException, match="Centroids"):
        run("variogram", INPUT=shape_layer(kind, [shape], v=[1]), FIELD="v")
