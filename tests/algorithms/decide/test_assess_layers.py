import html
import json
import re
import shlex

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsPointXY, QgsRasterLayer, QgsVectorLayer
from scipy.interpolate import RegularGridInterpolator

from mscale.algorithms.decide.assess.looks import style_output
from testkit.data import MEUSE, MEUSE_AREA, MEUSE_MODEL, meuse
from testkit.processing import point_layer, rolling_site, sampled, shape_layer
from testkit.reports import Page

QUICK = {"REALIZATIONS": 20, "UNCERTAINTY": "single-model", "METHOD": "ordinary"}
ZINC = {"INPUT": MEUSE, "FIELD": "zinc", "THRESHOLD": 430, "UNIT": "mg/kg", **QUICK}
GIVEN = {"TRANSFORM": "log", "MODEL_TEXT": str(MEUSE_MODEL)}
POINTS, VALUES = rolling_site()
LAYERS = ("PATCHES", "CONTOURS", "SAMPLES")


def test_patches_add_up_to_the_zone_and_hold_their_samples(run):
    result = run("assess", "PROBABILITY", "ZONES", *LAYERS, **ZINC, MASK=MEUSE_AREA, CELL_SIZE=37)
    patches, raster = list(result.layer("PATCHES").getFeatures()), result.raster("PROBABILITY")
    areas = result.column("area", "PATCHES").tolist()
    assert len(areas) > 2 and areas == sorted(areas, reverse=True)
    assert sum(areas) == pytest.approx(result["ZONE_AREA"])
    is_in_zone = raster.cells.ravel() >= 0.5
    centres, chances = raster.centres()[is_in_zone], raster.cells.ravel()[is_in_zone]
    for number, patch in enumerate(patches, start=1):
        shape = patch.geometry()
        held = np.flatnonzero([shape.contains(QgsPointXY(*xy)) for xy in meuse().coordinates])
        if not len(held):
            continue
        top = held[meuse().values[held].argmax()]
        own = [shape.contains(QgsPointXY(*xy)) for xy in centres]
        assert (patch["patch"], patch["area"]) == (number, pytest.approx(shape.area()))
        assert patch["mean_prob"] == pytest.approx(chances[own].mean())
        assert (patch["samples"], patch["highest"]) == (len(held), meuse().values[top])
        assert (patch["sample"], patch["unit"]) == (f"row {top + 1}", "mg/kg")
        assert np.flatnonzero(result.column("patch", "SAMPLES") == number).tolist() == list(held)
    assert patches[0]["samples"] > 5


@pytest.mark.parametrize("scale", [1, 1e-10])
def test_contours_lie_where_the_raster_has_their_level(run, scale):
    site = "POLYGON((3 3, 97 8, 90 96, 40 80, 3 3))"
    grid = {"MASK": shape_layer("Polygon", [site]), "CELL_SIZE": 2, "UNIT": "g/g"}
    level = float(f"{5.27 * scale:.3g}")
    result = run(
        "assess", "CONTOURS", **sampled(POINTS, VALUES * scale), THRESHOLD=level, **grid, **QUICK
    )
    raster, lines = result.raster(), list(result.layer("CONTOURS").getFeatures())
    x, y = map(np.unique, raster.centres().T)
    surface = RegularGridInterpolator((x, y), raster.cells[::-1].T, bounds_error=False)
    assert len(lines) > 3
    assert [(f["level"], f["label"]) for f in lines if f["is_action"]] == [(level, f"{level} g/g")]
    for line in lines:
        found = surface([(each.x(), each.y()) for each in line.geometry().vertices()])
        assert np.nanquantile(np.abs(found / line["level"] - 1), 0.8) < 1e-6
        assert QgsGeometry.fromWkt(site).buffer(1e-6, 2).contains(line.geometry())


def test_contour_levels_and_their_notes(run):
    site = {**sampled(POINTS, VALUES), "CELL_SIZE": 5, "THRESHOLD": 5, **QUICK}
    result = run("assess", "CONTOURS", **site, CONTOUR_LEVELS="5.5, 4.5, 70")
    assert result.column("level", "CONTOURS").tolist() == [4.5, 5, 5.5]
    low, high = np.nanmin(result.cells()), np.nanmax(result.cells())
    assert f"at 70, which the estimate does not cross. It runs from {low:.4g} to {high:.4g}." in (
        result.log
    )
    assert "CONTOUR_LEVELS is not used" in run("assess", **site, CONTOUR_LEVELS="4").log


@pytest.mark.parametrize(
    ("level", "patches", "why"),
    [(100, 0, "never rises above it: its highest is {1:.4g}."), (1, 1, "its lowest is {0:.4g}.")],
)
def test_a_site_wholly_on_one_side(run, level, patches, why):
    site = {**sampled(POINTS, VALUES), "CELL_SIZE": 5, **QUICK}
    result = run("assess", *LAYERS, **site, THRESHOLD=level)
    layer = result.layer("PATCHES")
    assert layer.featureCount() == patches and layer.fields().field("area").isNumeric()
    assert ("PATCHES is empty" in result.log) == (not patches)
    assert not result.column("is_action", "CONTOURS").any()
    assert why.format(np.nanmin(result.cells()), np.nanmax(result.cells())) in result.log


def test_samples_have_their_names_rows_and_statuses(run):
    cells = [None, "<9", "<2", "5", "7.5", *(f"{each:.2f}" for each in VALUES[5:])]
    names = ["A", "B", None, "<b>", *(f"S{row}" for row in range(4, 40))]
    layer = point_layer(POINTS, cells, Sample_ID=names)
    result = run("assess", *LAYERS, INPUT=layer, FIELD="v", THRESHOLD=5, CELL_SIZE=2, **QUICK)
    used = list(result.layer("SAMPLES").getFeatures())
    assert [(f["sample"], f["row"], f["value"], f["status"]) for f in used[:4]] == [
        ("B", 2, 9, "not detected, limit above"),
        ("row 3", 3, 2, "not detected"),
        ("<b>", 4, 5, "below"),
        ("S4", 5, 7.5, "exceeding"),
    ]
    assert [tuple(f.geometry().asPoint()) for f in used] == list(map(tuple, POINTS[1:]))
    assert "S4" in result.column("sample", "PATCHES")


def test_each_file_is_styled_from_itself_alone(run):
    rasters = ("ESTIMATE", "VARIANCE", "STANDARD_ERROR", "PROBABILITY")
    result = run("assess", *rasters, *LAYERS, "ZONES", **ZINC, CELL_SIZE=100)
    layers = {name: QgsRasterLayer(result[name]) for name in rasters}
    layers |= {name: result.layer(name) for name in (*LAYERS, "ZONES")}
    styles = [style_output(layer) for layer in layers.values()]
    assert [(each.title.split(" (Ord")[0], each.starts_hidden) for each in styles] == [
        ("zinc in mg/kg", False),
        ("Variance of zinc in (mg/kg)²", True),
        ("Standard error of zinc in mg/kg", True),
        ("Probability that zinc exceeds 430 mg/kg", False),
        ("Patches of the zone", False),
        ("Contours of the estimate", False),
        ("Samples", False),
        ("Zone", False),
    ]
    labels = [label for label, _ in layers["ESTIMATE"].renderer().legendSymbologyItems()]
    assert labels[:2] == ["≤ 200 mg/kg", "200 – 430 mg/kg (action level)"]
    assert result.column("level", "CONTOURS").tolist() == [200, 430, 500, 1000]
    marks = layers["SAMPLES"].renderer().categories()
    assert len({each.symbol().symbolLayer(0).shape() for each in marks}) == 4
    assert set(result.column("status", "SAMPLES")) < {each.value() for each in marks}
    lines = layers["CONTOURS"].renderer().categories()
    widths = {int(each.value()): each.symbol().width() for each in lines}
    assert widths[1] > 2 * widths[0]
    assert style_output(QgsVectorLayer(str(MEUSE))) is None


@pytest.mark.usefixtures("undrawn")
def test_the_finding_is_the_reports(run):
    result = run("assess", "REPORT", **ZINC, CELL_SIZE=100)
    paragraphs = result["FINDING"].replace("\u00a0", " ").split("\n\n")
    assert len(paragraphs) >= 4 and all(each in Page(result).findings for each in paragraphs)
    assert f"covers {result['ZONE_AREA'] / 1e4:.3g} ha" in paragraphs[1]


@pytest.mark.parametrize(
    "transform",
    [{"TRANSFORM": name} for name in ("log", "box-cox", "normal-score")]
    + [{"TRANSFORM": "box-cox", "BOX_COX_EXPONENT": 0.3}],
)
@pytest.mark.usefixtures("undrawn")
def test_a_model_file_brings_its_transform_into_the_run_and_its_command(run, transform):
    site = sampled(POINTS, np.exp(VALUES))
    fitted = run("variogram", "MODEL", **site, **transform)
    settings = {**site, "THRESHOLD": 150, "CELL_SIZE": 10}
    quick = {**settings, "REALIZATIONS": 20, "METHOD": "ordinary"}
    result = run("assess", "PROBABILITY", "REPORT", **quick, MODEL_FILE=fitted["MODEL"])
    text = json.loads(fitted.text("MODEL"))["model"]
    spelt_out = run("assess", "PROBABILITY", **quick, **transform, MODEL_TEXT=text)
    np.testing.assert_allclose(result.cells(), spelt_out.cells(), rtol=1e-6)
    assert result.raster().metadata["TRANSFORM"] == transform["TRANSFORM"]
    command = html.unescape(re.search(r"(qgis_process run.*?)</pre>", result.text(), re.DOTALL)[1])
    assert f"MODEL_FILE={fitted['MODEL']}" in shlex.split(command)


def test_the_model_file_is_in_plain_sight_and_the_layers_are_off(provider):
    definitions = {
        each.name(): each for each in provider.algorithm("assess").parameterDefinitions()
    }
    model = definitions["MODEL_FILE"]
    assert not model.flags() & model.Flag.FlagAdvanced
    assert not any(definitions[name].createByDefault() for name in LAYERS)


def test_no_caveat_advises_an_average_that_would_be_refused(run):
    site = sampled(POINTS, 1.0 + (VALUES > 5))
    result = run("assess", **site, THRESHOLD=1.5, CELL_SIZE=10, REALIZATIONS=20)
    assert "UNCERTAINTY=averaged" not in result.log + result.raster().metadata["CAVEAT"]


def test_a_headless_runs_geopackages_open_styled_and_can_be_replaced(run):
    outputs = {name: run.folder / f"{name}.gpkg" for name in LAYERS}
    for _ in range(2):
        result = run("assess", **ZINC, **GIVEN, CELL_SIZE=200, **outputs)
    patches, contours, samples = map(result.layer, LAYERS)
    assert patches.labelsEnabled() and '"patch"' in patches.labeling().settings().fieldName
    assert contours.renderer().classAttribute() == "is_action" and contours.labelsEnabled()
    assert samples.renderer().classAttribute() == "status"
    assert samples.crs().authid() == "EPSG:28992" and samples.featureCount() == 155
    assert {each.name for each in run.folder.glob("*.gpkg")} == {f"{n}.gpkg" for n in LAYERS}


@pytest.mark.parametrize("suffix", ["shp", "geojson"])
def test_other_formats_keep_the_fields_that_styles_need(run, suffix):
    outputs = {name: run.folder / f"{name}.{suffix}" for name in LAYERS}
    result = run("assess", **ZINC, **GIVEN, CELL_SIZE=200, **outputs)
    titles = [style_output(result.layer(name)).title for name in LAYERS]
    assert [title.split()[0].upper() for title in titles] == list(LAYERS)
