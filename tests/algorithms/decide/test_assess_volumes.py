"""mscale:assess in three dimensions, on a wedge whose volume is known."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from testkit.cored_site import AREA, cored, cores, truth
from testkit.pdf import Pdf
from testkit.processing import shape_layer
from testkit.reports import Page, Text, rounded

WEDGE = AREA * 1.5
ENDS = ("LOWER", "MEDIAN", "UPPER")
X = np.arange(2, 60, 4)
FLAT = {"DEPTH_FIELD": None, "BOTTOM_FIELD": None}


def volumes(result, name="VOLUME"):
    return [result[f"{name}_{end}"] for end in ENDS]


def line(text):
    return shape_layer("LineString", [f"LINESTRING({text})"])


def test_the_volume_the_mass_and_the_dig_are_stated_everywhere_alike(run):
    # A rough model makes the figures differ.
    model = "nugget(5) + exponential(sill=400, range=90, vertical=4)"
    outputs = "REPORT", "PDF", "ZONES", "PATCHES", "DEPTH"
    result = run("assess", *outputs, **cored(DENSITY=1.7, MODEL_TEXT=model, LIKELIHOOD=0.3))
    low, middle, high = volumes(result)
    dig, finding = result["DIG_VOLUME"], Text(result["FINDING"])
    assert low < WEDGE < high
    assert volumes(result, "MASS") == pytest.approx([1.7 * low, 1.7 * middle, 1.7 * high])
    assert result["DIG_MASS"] == pytest.approx(1.7 * dig)
    assert dig == pytest.approx(16 * np.nansum(result.cells("DEPTH")))
    assert not {f"AREA_{end}" for end in ENDS} & set(result.results)

    first = finding.sentence("In about").numbers
    assert first == rounded([middle, round(middle / 72), 7200, 0, 3, 100])
    assert finding.sentence("that volume is").numbers == rounded([90, low, high])
    assert finding.sentence("weighs").numbers == rounded([1.7, 1.7 * middle, 1.7 * low, 1.7 * high])
    deepest = np.nanmax(result.cells("DEPTH"))
    assert finding.sentence("holds").numbers == rounded([30, result["ZONE_VOLUME"], AREA, deepest])
    assert finding.sentence("Digging").numbers == rounded([0, dig, 1.7 * dig])
    left, clean = (result.column(name, "ZONES")[0] for name in ("left_above", "dug_clean"))
    assert finding.sentence("Expect").numbers == rounded([left, clean])
    assert dig - clean + left == pytest.approx(middle, rel=0.04)
    assert finding.says("each whole core was left out")
    assert np.isnan(result.column("false_neg", "ZONES")).all()
    assert result.column("dig_volume", "PATCHES").sum() == pytest.approx(dig)

    page = Page(result)
    assert page.row("mapped") == rounded([dig, left, clean])
    assert page.table("Down to").rows[0][2].number == rounded(dig)
    assert page.table("Down to").column("Down to") == rounded([deepest])
    assert page.bullets.before("cores") == 12
    assert page.bullets.says("sharp sides, the interval is too narrow")
    assert page.captions.sentence("They show").numbers == [24, 7.1]
    assert Pdf(result["PDF"]).pages_with("Volume to dig") == [1]


def test_the_volume_does_not_depend_on_the_bands(run):
    one = run("assess", **cored(DEPTHS="2.9"))
    two = run("assess", "PROBABILITY", "DEPTH", "CONTOURS", **cored(DEPTHS="0.5, 2"))
    assert volumes(one) == volumes(two) == pytest.approx([WEDGE] * 3, rel=0.015)
    expected = np.broadcast_to(truth(X, np.array([0.5, 2])[:, None, None]), (2, 10, 15))
    np.testing.assert_allclose(two.raster().bands, expected, atol=0.5)
    assert two.raster("PROBABILITY").names[1] == "Probability of exceeding 100, depth 2"
    np.testing.assert_allclose(two.cells("DEPTH")[4], 0.6 + 0.03 * X, atol=0.1)
    summary = run("depthsummary", PROBABILITY=two["PROBABILITY"])
    assert summary["VOLUME"] == pytest.approx(1.25 * AREA + 1.5 * 3 * 160)


def test_every_band_is_the_estimators_own(run):
    model = "nugget(0.001) + exponential(sill=0.05, range=90, vertical=4)"
    given = cored(
        MODEL_TEXT=model,
        TRANSFORM="log",
        DEPTHS="0.5, 2",
        NEIGHBOURS=12,
        BLOCK_SIZE=5,
        BLOCK_HEIGHT=0.5,
        CELL_SIZE=20,
    )
    found = run("assess", "VARIANCE", METHOD="ordinary", **given)
    del given["REALIZATIONS"]
    alone = run("ordinarykriging", "VARIANCE", **given)
    for name in ("ESTIMATE", "VARIANCE"):
        np.testing.assert_allclose(found.raster(name).bands, alone.raster(name).bands, rtol=1e-5)
    assert "a block 5 m square and 0.5 m high" in found["FINDING"]


def test_an_interval_limits_the_volume_and_an_open_bottom_is_named(run):
    result = run("assess", **cored(DEPTH_FROM=0.6, DEPTH_TO=1.5))
    assert result["VOLUME_MEDIAN"] == pytest.approx(0.9 * AREA * 0.75, rel=0.02)
    assert Text(result.warnings).before("the zone reaches") == pytest.approx(AREA / 2, abs=81)
    assert "may go deeper" not in run("assess", **cored()).warnings


@pytest.mark.parametrize(
    ("crs", "unit", "per_unit", "tonnes"),
    [("EPSG:2263", "inches", 12, 0.3048**3), ("EPSG:32631", "feet", 1 / 0.3048, 1)],
)
def test_units_of_the_map_and_of_depth(run, crs, unit, per_unit, tonnes):
    result = run("assess", "DEPTH", **cored(crs, per_unit, DEPTH_UNIT=unit, DENSITY=2))
    found = [result[name] for name in ("VOLUME_MEDIAN", "DIG_VOLUME", "ZONE_VOLUME")]
    assert found == pytest.approx([WEDGE] * 3, rel=0.015)
    assert result["MASS_MEDIAN"] == pytest.approx(2 * tonnes * WEDGE, rel=0.015)
    assert result.cells("DEPTH").mean() == pytest.approx(1.5 * per_unit, rel=0.015)


def test_heights_are_dug_from_the_top(run):
    points, values = cores()
    layer = shape_layer("PointZ", [f"POINT Z({x} {y} {10 - z})" for x, y, z in points], v=values)
    given = cored(INPUT=layer, USE_Z=True, DEPTH_FROM=10, DEPTH_TO=7, **FLAT)
    result = run("assess", "DEPTH", "REPORT", **given)
    assert result["DIG_VOLUME"] == pytest.approx(WEDGE, rel=0.015)
    np.testing.assert_allclose(result.cells("DEPTH")[4], 9.4 - 0.03 * X, atol=0.1)
    assert "includes any air" in result.warnings


def test_clean_ground_has_no_volume(run):
    given = cored(THRESHOLD=500, SECTION_LINE=line("0 10, 60 11"))
    result = run("assess", "REPORT", "PATCHES", "DEPTH", **given)
    assert [*volumes(result), result["DIG_VOLUME"]] == [0] * 4
    assert "in no mapped part of the 7,200 m³" in result["FINDING"]
    assert Page(result).captions.says(r"given line, from A \(0, 10\) to B \(60, 11\)")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (lambda: {**FLAT, "DENSITY": 2}, "DENSITY needs samples in 3-D"),
        (lambda: {"DENSITY": 1800}, "Give it in t/m³"),
        (lambda: {"DENSITY": 2, "crs": None}, "CRS has none"),
        (lambda: {"SECTION_LINE": line("0 90, 60 90")}, "crosses no mapped cell"),
        (lambda: {"DEPTH_FROM": 2, "DEPTH_TO": 1}, "not below its top"),
    ],
)
def test_what_cannot_be_done_is_refused(run, changes, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        run("assess", **cored(**changes()))


def test_the_report_gives_the_vertical_range_and_a_class_counts_in_no_volume(run):
    shapes = ["POLYGON((24 4, 36 4, 36 16, 24 16, 24 4))", "POLYGON((0 0, 22 0, 22 40, 0 40, 0 0))"]
    pond = shape_layer("Polygon", shapes)
    result = run("assess", "REPORT", **cored(per_unit=100, DEPTH_UNIT="centimetres", STRATA=pond))
    assert "not assessed, and count in no volume" in result["FINDING"]
    (table,) = (each for each in Page(result).tables if each.header[0] == "Term")
    assert table.header[-1] == "Vertical range (cm)" and table.row("Gaussian")[-1] == 1200
