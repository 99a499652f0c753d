"""A layer's unit reaches every label that shows its values."""

import html
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from osgeo import gdal
from qgis.core import QgsProcessingOutputLayerDefinition, QgsProject, QgsRasterLayer

from mscale.algorithms.io.field_units import Analyte, encoded
from mscale.algorithms.reports import blocks
from testkit.drawn import BLANK
from testkit.processing import point_layer, rolling_site, shape_layer

POINTS, VALUES = rolling_site(30)
POINTS[:4] = POINTS[4:8]
MODEL = {"MODEL_TEXT": "nugget(0.1) + spherical(sill=1, range=50)", "TRANSFORM": "none"}
MAP = {**MODEL, "CELL_SIZE": 10, "THRESHOLD": 5}
SQUARE = "POLYGON((10 10, 90 10, 90 90, 10 90, 10 10))"


def lead(unit="mg/kg", field="Lead", **more):
    told = [encoded({field: Analyte(unit)})] * len(VALUES)
    return {
        "INPUT": point_layer(POINTS, **{field: VALUES}, field_units=told, **more),
        "FIELD": field,
    }


@pytest.fixture
def shown(run, monkeypatch):
    """Runs an algorithm, and gives a line for each text of its log, report and figures."""
    drawn = []

    def read(figure, *_):
        drawn.extend(each.get_text() for each in figure.findobj(Text))
        return BLANK

    def texts(algorithm, *outputs, **settings):
        found = run(algorithm, *outputs, **settings)
        page = found.text() if "REPORT" in outputs else ""
        cells = html.unescape(re.sub(r"<[^>]*>", "\n", page))
        return "\n".join([found.log, cells, *drawn])

    monkeypatch.setattr(blocks, "as_png", read)
    monkeypatch.setattr(Figure, "savefig", lambda figure, file, **_: file.write(read(figure)))
    return texts


def require(text, lines):
    """`#` stands for a number, and `~` for any text in the line."""
    for line in lines.split("|"):
        pattern = re.escape(line).replace(r"\#", r"[-\d.,e+]+").replace(r"\~", ".*")
        assert re.search(f"^{pattern}$", text, re.MULTILINE), line


REPORTS = {
    "datareport": (
        {},
        "Read 30 samples of 'Lead', from # to # mg/kg.|Data report: Lead (mg/kg)|Lead (mg/kg)"
        "|log(Lead)|Values (mg/kg)|Mean (mg/kg)|SD (mg/kg)|Their SD (mg/kg)"
        "|Mean of the replicates (mg/kg)|The mean of the 30 samples is # mg/kg.~it is # mg/kg:~",
    ),
    "variogram": ({"TRANSFORM": "none"}, "Sill (mg/kg)²"),
    "explorevariogram": (
        {"TRANSFORM": "none"},
        "Classical (mg/kg)²|Covariance (mg/kg)²|Values (mg/kg)|Semivariance (mg/kg)²",
    ),
    "scalestructure": (
        {**MODEL, "CELL_SIZE": 20},
        "Variance of its mean (mg/kg)²|Extension variance (mg/kg)²|Covariances ~ (mg/kg)²",
    ),
    "bayesiankriging": ({"CELL_SIZE": 50}, "Lead (mg/kg)"),
    "crossvalidate": (
        {**MODEL, "THRESHOLD": 5},
        "~RMSE # mg/kg, bias # mg/kg.|~off by # mg/kg (~off by # mg/kg. On average it is # mg/kg~"
        "|Are values above 5 mg/kg found?|~action level of 5 mg/kg, it missed~|Mean (mg/kg)"
        "|Typical error (RMSE), in mg/kg|Structural variance (mg/kg)²|Range (m)|Estimated (mg/kg)"
        "|Measured Lead (mg/kg)|Measured, in order (mg/kg)|Covariance (mg/kg)²",
    ),
    "assess": (
        {**MAP, "REALIZATIONS": 20},
        "Site assessment: Lead above 5 mg/kg|Probability that Lead exceeds 5 mg/kg|Sill (mg/kg)²"
        "|Estimated Lead (mg/kg)|Measured Lead (mg/kg)|Estimated from the others (mg/kg)"
        "|Typical error of an estimate (RMSE), in mg/kg|~row # (# mg/kg)~"
        "|There are 30 samples, from # to # mg/kg;~mean is # mg/kg, or # mg/kg allowing~",
    ),
    "splitnugget": (
        {**MAP, "PRECISION": 0.1},
        "~nugget of # (mg/kg)² is measurement error (# (mg/kg)²)~|~action level of 5 mg/kg with~",
    ),
    "polygonmeans": (
        {**MODEL, "THRESHOLD": 5},
        "~action level of 5 mg/kg in~|The highest is # mg/kg,~|Spatial mean (mg/kg)|Samples"
        "|Land's H (mg/kg)|95\u00a0% UCL of mean Lead (mg/kg)",
    ),
    "exposureunits": (
        {**MAP, "CELL_SIZE": 20},
        "~action level of 5 mg/kg with~become 0 mg/kg.|Mean before (mg/kg)|~UCL after (mg/kg)"
        "|Student's t (mg/kg)",
    ),
}


@pytest.mark.parametrize("algorithm", REPORTS)
def test_reports_and_their_figures(shown, algorithm):
    settings, lines = REPORTS[algorithm]
    if algorithm in ("polygonmeans", "exposureunits"):
        settings = {**settings, "POLYGONS": shape_layer("Polygon", [SQUARE])}
    require(shown(algorithm, "REPORT", **lead(), **settings), lines)


@pytest.mark.parametrize(
    ("algorithm", "plot", "label"),
    [
        ("variogram", "PLOT", "Semivariance"),
        ("explorevariogram", "PLOT", "Semivariance"),
        ("explorevariogram", "SURFACE_PLOT", "Semivariance"),
        ("explorevariogram", "COVARIOGRAM_PLOT", "Covariance"),
    ],
)
def test_a_variance_has_the_unit_squared_and_a_logarithm_none(shown, algorithm, plot, label):
    logs = shown(algorithm, plot, **lead(field="Lead (mg/kg)"), TRANSFORM="log")
    require(logs, f"{label}|~ of log(Lead)")
    assert "²" not in logs
    require(shown(algorithm, plot, **lead(), TRANSFORM="none"), f"{label} (mg/kg)²")


@pytest.mark.parametrize("field", ["Lead (mg/kg)", "Lead_mg_kg"])
def test_a_unit_in_the_name_is_written_once(shown, field):
    text = shown("datareport", "REPORT", INPUT=point_layer(POINTS, **{field: VALUES}), FIELD=field)
    require(text, "Data report: Lead (mg/kg)|Lead (mg/kg)|log(Lead)")


def test_a_unit_stays_text_and_outlives_a_long_name(run, shown):
    own = lead(r"<b>$\x$", "Lead" * 20)
    require(shown("datareport", "REPORT", **own), r"Lead~…|(<b>\$\x\$)|Values (<b>$\x$)")
    assert "<b>" not in run("datareport", "REPORT", **own).text()


@pytest.mark.parametrize(("typed", "differs"), [("ppm", False), ("µg/kg", True), ("mg/L", True)])
def test_a_typed_unit_labels_but_does_not_convert(run, typed, differs):
    found = run("assess", "ESTIMATE", **lead(), **MAP, REALIZATIONS=20, UNIT=typed)
    assert found.raster().metadata["VALUE_UNIT"] == typed
    assert ("gives 'Lead' in mg/kg. The values are not converted" in found.warnings) == differs


def loading(run, *names, suffix="tif"):
    paths = {name: str(run.folder / f"{name}.{suffix}") for name in names}
    project = QgsProject.instance()
    return {n: QgsProcessingOutputLayerDefinition(path, project) for n, path in paths.items()}


def legend(found, name, layer):
    details = found.context.layerToLoadOnCompletionDetails(found[name])
    details.postProcessor().postProcessLayer(layer, found.context, found.feedback)
    if isinstance(layer, QgsRasterLayer):
        return details.name, [label for label, _ in layer.renderer().legendSymbologyItems()]
    return details.name, [item.label() for item in layer.renderer().legendSymbolItems()]


def band_units(path):
    file = gdal.Open(path)
    return [file.GetRasterBand(band + 1).GetUnitType() for band in range(file.RasterCount)]


@pytest.mark.parametrize("algorithm", ["ordinarykriging", "simulate"])
def test_rasters_and_their_legends(run, algorithm):
    units = {"ESTIMATE": "mg/kg", "VARIANCE": "(mg/kg)²", "STANDARD_ERROR": "mg/kg"}
    units["OUTPUT" if algorithm == "simulate" else "QUANTILE"] = "mg/kg"
    found = run(algorithm, **lead(), **MAP, **loading(run, *units, "PROBABILITY"))
    for name, unit in units.items():
        title, labels = legend(found, name, QgsRasterLayer(found[name]))
        assert f"Lead in {unit}" in title
        labels = [label.removesuffix(" (action level)") for label in labels]
        assert labels and all(label.endswith(f" {unit}") for label in labels)
        assert set(band_units(found[name])) == {unit}
    title, labels = legend(found, "PROBABILITY", QgsRasterLayer(found["PROBABILITY"]))
    assert (title, labels[-1]) == ("Probability that Lead exceeds 5 mg/kg", "1")
    assert band_units(found["PROBABILITY"]) == [""]


@pytest.mark.parametrize(
    ("back", "units"), [("mean", ["mg/kg", "(mg/kg)²", "", ""]), ("none", ["", ""])]
)
def test_rasters_on_a_transformed_scale(run, back, units):
    logs = {**MAP, "TRANSFORM": "log", "BACK_TRANSFORM": back}
    found = run("ordinarykriging", "VARIANCE", **lead(), **logs)
    assert band_units(found["ESTIMATE"]) + band_units(found["VARIANCE"]) == units
    pair = {name: found[name] for name in ("ESTIMATE", "VARIANCE")}
    chance = run("exceedance", **pair, THRESHOLD=6, **loading(run, "PROBABILITY"))
    title, _ = legend(chance, "PROBABILITY", QgsRasterLayer(chance["PROBABILITY"]))
    assert title == "Probability that Lead exceeds 6 mg/kg"
    report = run("delineate", "REPORT", PROBABILITY=chance["PROBABILITY"]).text()
    assert "Where Lead exceeds 6 mg/kg" in report


def test_a_section_takes_the_unit_from_its_raster(run, shown):
    cores = lead(depth=np.arange(30.0) % 3)
    found = run("ordinarykriging", "PROBABILITY", **cores, **MAP, DEPTH_FIELD="depth")
    text = shown("depthsummary", "PLOT", PROBABILITY=found["PROBABILITY"])
    require(text, "Probability of exceeding 5 mg/kg")


@pytest.mark.parametrize("algorithm", ["predictpoints", "polygonmeans", "crossvalidate"])
def test_legends_of_vector_outputs(run, algorithm):
    more = {
        "predictpoints": {"TARGETS": point_layer(POINTS + 1)},
        "polygonmeans": {"POLYGONS": shape_layer("Polygon", [SQUARE])},
    }.get(algorithm, {})
    found = run(algorithm, **lead(), **MODEL, **more, **loading(run, "OUTPUT", suffix="gpkg"))
    title, labels = legend(found, "OUTPUT", found.layer())
    assert "Lead in mg/kg (" in title
    assert labels and all(label.endswith(" mg/kg") for label in labels)


def test_designs(run, shown):
    require(shown("nextsamples", "PLOT", **lead(), **MODEL, COUNT=2), "~ of Lead in (mg/kg)²")
    model = run("variogram", "MODEL", **lead(), TRANSFORM="none")["MODEL"]
    plan = {"INPUT": point_layer(POINTS[4:14]), "MODEL": model, "CELL_SIZE": 20}
    text = shown("evaluatedesign", "PLOT", **plan)
    require(text, "Kriging standard error (mg/kg)|~variance of # (mg/kg)², and~")
    assert band_units(run("evaluatedesign", "VARIANCE", **plan)["VARIANCE"]) == ["(mg/kg)²"]
