"""STRATA, and the trends of M-Scale and constrained kriging, in QGIS."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from mscale.core import (
    ConstrainedKriging,
    MScale,
    Strata,
    Trend,
    UniversalKriging,
    Variogram,
    assess,
)
from testkit.classes import box, filled_site
from testkit.processing import point_layer, sampled, shape_layer

SITE = filled_site()
MODEL = Variogram.parse("nugget(20) + exponential(sill=300, range=40)")
GIVEN = {"MODEL_TEXT": str(MODEL)}
FILL = (-9, -9, 40, 109)
CLASSES = Trend(strata=Strata([box(*FILL)]))
EDGE = [(38, 50), (42, 50)]


def boxes(*sides, **columns):
    shapes = [f"POLYGON(({w} {s}, {e} {s}, {e} {n}, {w} {n}, {w} {s}))" for w, s, e, n in sides]
    return shape_layer("Polygon", shapes, **columns)


def site(*others, names=("fill",)):
    strata = boxes(FILL, *others, use=names)
    return {**sampled(SITE.coordinates, SITE.values), "STRATA": strata, "STRATA_FIELD": "use"}


@pytest.mark.parametrize(
    ("algorithm", "settings", "estimator"),
    [
        ("ordinarykriging", {}, UniversalKriging(MODEL, trend=CLASSES)),
        ("universalkriging", {}, UniversalKriging(MODEL, trend=CLASSES)),
        ("mscale", {"TREND": "linear"}, MScale(MODEL, trend=Trend(1, strata=CLASSES.strata))),
        ("constrainedkriging", {}, ConstrainedKriging(MODEL, trend=CLASSES)),
    ],
)
def test_maps_equal_core(run, algorithm, settings, estimator):
    raster = run(algorithm, **site(), **GIVEN, **settings, CELL_SIZE=10).raster()
    expected = estimator.fit(SITE).predict(raster.centres()).estimate
    np.testing.assert_allclose(raster.cells.ravel(), expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("method", "kind"), [("mscale", MScale), ("constrained", ConstrainedKriging)]
)
def test_unasked_there_is_no_trend_even_with_a_model_files(run, method, kind):
    samples = sampled(SITE.coordinates, SITE.values)
    path = run("variogram", "MODEL", **samples, TREND="linear", GIVEN_MODEL_TEXT=str(MODEL))[
        "MODEL"
    ]
    found = run("predictpoints", **samples, MODEL=path, METHOD=method, TARGETS=point_layer(EDGE))
    np.testing.assert_allclose(
        found.column("estimate"), kind(MODEL).fit(SITE).predict(EDGE).estimate
    )
    assert "fitted with the trend 'linear', and is used with 'none'" in found.warnings


@pytest.mark.parametrize("frame", ["CENTRE_LINE", "BARRIERS"])
@pytest.mark.usefixtures("coarser_mesh")
def test_classes_lie_on_the_map_whatever_the_distance(run, frame):
    line = {"CENTRE_LINE": "-200 20, 300 90", "BARRIERS": "70 -20, 70.1 60"}[frame]
    settings = {frame: shape_layer("LineString", [f"LINESTRING({line})"]), **GIVEN}
    found = run("predictpoints", **site(), **settings, TARGETS=point_layer(EDGE)).column("estimate")
    assert found[0] - found[1] == pytest.approx(190, abs=25)


def test_the_model_is_of_residuals_and_its_file_names_the_classes(run):
    path = run("variogram", "MODEL", **site(), TRANSFORM="log")["MODEL"]
    saved = json.loads(Path(path).read_text())
    assert saved["trend"] == "classes: fill"
    assert Variogram.parse(saved["model"]).semivariance(40) < 0.15
    settings = {"MODEL": path, "TARGETS": point_layer(EDGE), "METHOD": "universal"}
    assert "fitted with" not in run("predictpoints", **site(), **settings).warnings
    other = run("predictpoints", **site(names=["clay"]), **settings)
    assert "trend 'classes: fill', and is used with 'classes: clay'" in other.warnings


def awkward():
    x, y = SITE.coordinates[np.argmin(SITE.coordinates[:, 0])]
    others = (x - 0.1, y - 0.1, x + 0.1, y + 0.1), (60, 101, 100, 120)
    return site(*others, names=["fill", None, "<b>pond"])


def test_awkward_classes_are_named_and_survive_cross_validation(run):
    found = run("crossvalidate", **awkward(), **GIVEN, COMPARE="mscale, constrained")
    for text in (
        "'use' is empty for 1 polygon",
        "overlap in STRATA: '(no name)', 'fill'",
        "fewer than 5 places: '(no name)' (1 sample)",
        "without a sample: '<b>pond'",
        "M-Scale: 1 of 60 samples got no estimate, and are left out of the figures. No other",
    ):
        assert text in found.warnings
    assert f"Samples in no polygon: {np.sum(SITE.coordinates[:, 0] > 40)} of 60" in found.log
    with pytest.raises(QgsProcessingException, match="STRATA_FIELD needs STRATA"):
        run("mscale", **{**site(), "STRATA": None})


def test_cells_in_no_class_are_counted_where_no_sample_is(run):
    settings = {**site((40, -9, 100, 109), names=["fill", "clay"]), **GIVEN}
    found = run("ordinarykriging", **settings, EXTENT="0,120,0,100", CELL_SIZE=10)
    assert "20 of 120 cells have no estimate (no-data). They lie wholly or partly" in found.warnings


@pytest.mark.parametrize("uncertainty", ["averaged", "single-model"])
def test_simulations_and_unit_means_keep_the_edge(run, uncertainty):
    settings = {**site(), "UNCERTAINTY": uncertainty, "TRANSFORM": "log", "NEIGHBOURS": 8}
    grid = {"EXTENT": "36,44,48,52", "CELL_SIZE": 4, "THRESHOLD": 50, "REALIZATIONS": 20}
    chances = run("simulate", "PROBABILITY", **settings, **grid).raster("PROBABILITY")
    assert chances.cells.ravel().tolist() == [1, 0]
    units = boxes((36, 40, 40, 60), (40, 40, 44, 60))
    means = run("polygonmeans", **settings, POLYGONS=units, METHOD="mscale").column("estimate")
    np.testing.assert_allclose(means, [200, 10], rtol=0.3)


@pytest.mark.parametrize("uncertainty", ["averaged", "single-model"])
def test_assess_finds_the_fill_and_reports_the_classes(run, uncertainty):
    settings = {"THRESHOLD": 50, "EXTENT": "0,100,0,110", "CELL_SIZE": 5, "REALIZATIONS": 20}
    found = run("assess", "REPORT", **awkward(), **settings, UNCERTAINTY=uncertainty)
    assert found["ZONE_AREA"] == found["AREA_MEDIAN"] == 40 * 110
    assert "not assessed, and count in no area: '<b>pond'" in found["FINDING"]
    report = re.sub(r"(\s*<[^>]*>\s*)+", "|", Path(found["REPORT"]).read_text())
    clean = SITE.values[SITE.coordinates[:, 0] > 40]
    assert f"|(outside the polygons)|{len(clean)}|0|{clean.mean():.4g}|" in report
    assert "|&lt;b&gt;pond|0|0|–|Not assessed|" in report
    assert "|Too few samples for a sure mean|" in report


def test_assess_takes_classes_in_python():
    square = {"extent": (0, 0, 100, 100), "cell_size": 5, "realizations": 20}
    found = assess(SITE, 50, strata=CLASSES.strata, uncertainty="single-model", **square)
    is_fill, first = SITE.coordinates[:, 0] < 40, found.approach.classes[0]
    assert (found.zone.area, first.name, first.samples) == (4000, "polygon 1", is_fill.sum())
    assert first.mean == pytest.approx(SITE.values[is_fill].mean())


@pytest.mark.parametrize("algorithm", ["ordinarykriging", "predictpoints", "assess"])
@pytest.mark.parametrize("transform", ["log", "none"])
def test_blocks_across_classes_are_warned_of_under_a_transform(run, algorithm, transform):
    model = "nugget(0.02) + exponential(sill=0.03, range=40)" if transform == "log" else str(MODEL)
    where = {"TARGETS": point_layer(EDGE)} if algorithm == "predictpoints" else {"CELL_SIZE": 25}
    settings = {"MODEL_TEXT": model, "TRANSFORM": transform, "BLOCK_SIZE": 5, "THRESHOLD": 50}
    found = run(algorithm, **site(), **where, **settings)
    assert ("lies across two classes" in found.warnings) == (transform == "log")


def test_a_removal_plan_takes_only_the_fill(run):
    settings = {"POLYGONS": boxes((30, 40, 60, 50)), "CELL_SIZE": 10, "THRESHOLD": 30}
    found = run(
        "exposureunits",
        "CLEANUP",
        **site(),
        **settings,
        UNCERTAINTY="single-model",
        TRANSFORM="log",
    )
    assert "100 m²" in found["FINDING"].replace("\xa0", " ")


def test_a_class_of_non_detects_is_named(run):
    cells = [f"{value:g}" if value > 50 else "<20" for value in SITE.values]
    settings = {**site(), **sampled(SITE.coordinates, cells), **GIVEN}
    found = run("predictpoints", **settings, TARGETS=point_layer([(80, 50)]))
    assert "only non-detects: '(outside the polygons)'" in found.warnings
    assert found.column("estimate")[0] < 20
