"""A plume that a cut-off wall holds back: the ground behind it is clean."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from mscale.core import (
    Barriers,
    OrdinaryKriging,
    Samples,
    Variogram,
    WaterCoordinates,
    assess,
)
from testkit.drawn import report_figures
from testkit.processing import point_layer, shape_layer
from testkit.reports import Page

pytestmark = pytest.mark.usefixtures("coarser_mesh")

POINTS = np.random.default_rng(7).uniform(0, 100, (70, 2))
WALL = [(50, -60), (50, 90)]
MODEL = "nugget(0.3) + exponential(sill=30, range=150)"
BEHIND, BEFORE = (52.5, 17.5), (47.5, 17.5)
GRID = {"EXTENT": "0,100,0,100", "CELL_SIZE": 5}


def level(points):
    return 1 + 20 * (points[:, 0] < 50) * np.maximum(1 - points[:, 1] / 90, 0)


VALUES = level(POINTS) + np.random.default_rng(8).uniform(-0.5, 0.5, 70)


def lines(*paths):
    texts = (", ".join(f"{x} {y}" for x, y in path) for path in paths)
    return shape_layer("LineString", [f"LINESTRING({text})" for text in texts])


def box(west, south, east, north):
    ring = f"{west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}"
    return f"POLYGON(({ring}))"


def site(points=POINTS, values=VALUES):
    return {
        "INPUT": point_layer(points, v=values.tolist(), w=np.sqrt(values).tolist()),
        "FIELD": "v",
    }


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("ordinarykriging", {}),
        ("ordinarykriging", {"TRANSFORM": "log", "BLOCK_SIZE": 2, "NEIGHBOURS": 12}),
        ("universalkriging", {}),
        ("simplekriging", {}),
        ("constrainedkriging", {}),
        ("bayesiankriging", {}),
        ("cokriging", {"SECOND_FIELD": "w"}),
        ("indicatorkriging", {}),
        ("inversedistance", {"NEIGHBOURS": 6}),
    ],
)
def test_the_plume_stays_before_the_wall(run, name, settings):
    found = run(name, **site(), **GRID, **settings, BARRIERS=lines(WALL)).raster()
    assert found.at(*BEHIND) < 3.5 and found.at(*BEFORE) > 13


def test_without_the_wall_it_does_not(run):
    assert run("ordinarykriging", **site(), **GRID).raster().at(*BEHIND) > 5


def test_maps_and_points_are_those_of_core(run):
    water = WaterCoordinates(Barriers([WALL]), POINTS)
    kriging = OrdinaryKriging(Variogram.parse(MODEL)).fit(water.samples(Samples(POINTS, VALUES)))
    settings = {**site(), "MODEL_TEXT": MODEL, "BARRIERS": lines(WALL)}
    found = run("ordinarykriging", **settings, **GRID).raster()
    expected = kriging.predict(water.working(found.centres())).estimate
    assert found.cells.ravel() == pytest.approx(expected, rel=1e-5)
    at = run("predictpoints", **settings, TARGETS=point_layer([BEHIND])).column("estimate")
    assert at == pytest.approx([found.at(*BEHIND)], rel=1e-5)


def test_fitting_and_cross_validation_honour_it(run):
    def nugget_and_error(**barriers):
        text = run("variogram", "REPORT", **site(), **barriers)["MODEL_TEXT"]
        return Variogram.parse(text).semivariance(3), run(
            "crossvalidate", "REPORT", **site(), **barriers
        )["RMSE"]

    assert (np.divide(nugget_and_error(BARRIERS=lines(WALL)), nugget_and_error()) < 0.4).all()


def test_lags_can_be_explored(run):
    assert (
        "Distance goes round"
        in run("explorevariogram", "REPORT", **site(), BARRIERS=lines(WALL)).text()
    )


@pytest.mark.parametrize("uncertainty", ["averaged", "single-model"])
def test_no_realisation_carries_it_across(run, uncertainty):
    settings = {**site(), **GRID, "REALIZATIONS": 20, "UNCERTAINTY": uncertainty}
    bands = run("simulate", "OUTPUT", **settings, BARRIERS=lines(WALL)).raster("OUTPUT").bands
    assert bands[:, 16, 10].max() < 8 < bands[:, 16, 9].min()


def test_an_assessment_holds_the_true_area_as_in_python(run):
    settings = {**site(), **GRID, "THRESHOLD": 10, "BARRIERS": lines(WALL)}
    outcome = run("assess", "REPORT", "PROBABILITY", "PATCHES", **settings)
    assert outcome["AREA_LOWER"] <= 50 * 49.5 <= outcome["AREA_UPPER"] < 2900
    assert outcome.cells("PROBABILITY")[:, 10:].max() < 0.05
    assert "Three methods were cross-validated" in outcome.text()
    samples, barriers = Samples(POINTS, VALUES), Barriers([WALL])
    found = assess(samples, 10, extent=(0, 0, 100, 100), cell_size=5, barriers=barriers)
    assert found.area_interval.upper == pytest.approx(outcome["AREA_UPPER"])


def test_the_mask_as_a_barrier_is_the_land_as_one(run):
    notch = "POLYGON((0 0, 49.9 0, 49.9 90, 50.1 90, 50.1 0, 100 0, 100 100, 0 100, 0 0))"
    settings = {**site(), "CELL_SIZE": 5, "MASK": shape_layer("Polygon", [notch])}
    assert run("ordinarykriging", **settings).raster().at(*BEHIND) > 5
    outcome = run("ordinarykriging", **settings, MASK_IS_BARRIER=True)
    assert outcome.raster().at(*BEHIND) < 3.5 and "gap" not in outcome.warnings


def test_a_sample_and_a_target_in_a_barrier_are_named_and_its_cells_are_empty(run):
    x, y = POINTS[4]
    houses = shape_layer(
        "Polygon", [box(x - 3, y - 3, x + 3, y + 3), box(x - 2, y - 2, x + 2, y + 2)]
    )
    settings = {**site(), "MODEL_TEXT": MODEL, "BARRIERS": houses}
    outcome = run("ordinarykriging", **settings, **GRID)
    assert "Inside a barrier, or on its line: 1 sample (row 5 " in outcome.warnings
    is_inside = np.abs(outcome.raster().centres() - POINTS[4]).max(axis=1) < 3
    assert is_inside.any() and np.array_equal(np.isnan(outcome.cells()).ravel(), is_inside)
    warnings = run("predictpoints", **settings, TARGETS=point_layer([(x, y), (1, 1)])).warnings
    assert "Inside a barrier: 1 of the targets" in warnings


def test_a_basin_with_no_sample_is_named(run):
    west = POINTS[:, 0] < 78
    settings = {**site(POINTS[west], VALUES[west]), "MODEL_TEXT": MODEL, "CELL_SIZE": 5}
    settings["BARRIERS"] = lines([(80, -500), (80, 500)])
    assert (
        "1 basin with no sample (at 8"
        in run("ordinarykriging", **settings, EXTENT="0,100,0,100").warnings
    )
    assert "basin" not in run("ordinarykriging", **settings, EXTENT="0,75,0,100").warnings


@pytest.mark.parametrize(
    ("width", "said"),
    [(0.2, "0.2 wide). Ways round are found on such cells"), (4, "4 wide). It counts as open")],
)
def test_a_gap_narrower_than_a_cell_is_named(run, width, said):
    barriers = lines([(50, -60), (50, 30)], [(50, 30 + width), (50, 90)])
    warnings = run(
        "ordinarykriging", **site(), **GRID, MODEL_TEXT=MODEL, BARRIERS=barriers
    ).warnings
    assert f"(at 50, {30 + width / 2:g}; the narrowest is {said}" in warnings
    assert warnings.count("gap narrower") == 1


def test_barriers_that_are_elsewhere_are_said_to_change_nothing(run):
    settings = {**site(), **GRID, "MODEL_TEXT": MODEL}
    outcome = run("ordinarykriging", **settings, BARRIERS=lines([(900, 900), (950, 900)]))
    assert "No barrier stands between" in outcome.warnings
    assert np.array_equal(outcome.cells(), run("ordinarykriging", **settings).cells())


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("ordinarykriging", {"MASK_IS_BARRIER": True}, "MASK_IS_BARRIER needs a MASK"),
        ("ordinarykriging", {"DEPTH_FIELD": "w"}, "Barriers work in two dimensions"),
        ("ordinarykriging", {"CENTRE_LINE": WALL}, "cannot both follow CENTRE_LINE"),
        ("crossvalidate", {"METHOD": "mscale"}, "M-Scale.* cannot go round barriers"),
        ("assess", {"METHOD": "mscale", "THRESHOLD": 9, "MODEL_TEXT": MODEL}, "M-Scale cannot go"),
    ],
)
def test_refusals(run, name, settings, message):
    settings = {key: lines(v) if key == "CENTRE_LINE" else v for key, v in settings.items()}
    with pytest.raises(QgsProcessingException, match=message):
        run(name, **site(), BARRIERS=lines(WALL), **settings)


def test_barriers_far_beyond_the_samples_are_named_if_they_are_mapped(run):
    settings = {**site(), "MODEL_TEXT": MODEL, "CELL_SIZE": 20}
    settings["BARRIERS"] = lines(WALL, [(300, 0), (300, 90)])
    for east, is_said in ((320, True), (280, False)):
        warnings = run("ordinarykriging", **settings, EXTENT=f"0,{east},0,100").warnings
        assert ("far beyond the samples" in warnings) == is_said


@pytest.mark.parametrize("has_wall", [True, False])
def test_an_assessments_maps_and_caveats_show_the_wall(run, monkeypatch, has_wall):
    drawn = report_figures(monkeypatch)
    settings = {**site(), **GRID, "THRESHOLD": 10, "MODEL_TEXT": MODEL, "REALIZATIONS": 20}
    outcome = run("assess", "REPORT", **settings, BARRIERS=lines(WALL) if has_wall else None)
    assert Page(outcome).bullets.says("round the barriers") == has_wall
    for axes in (figure.axes[0] for figure in drawn[:3]):
        paths = [path.vertices for each in axes.collections for path in each.get_paths()]
        assert any(np.array_equal(path, WALL) for path in paths) == has_wall
        assert axes.get_ylim() == (0, 100)


def test_a_model_file_remembers_its_barriers(run):
    walled = {"BARRIERS": lines(WALL)}
    for fitted, word in ((walled, "round"), ({}, "without")):
        model = run("variogram", "MODEL", **site(), **fitted, FIT="wls")["MODEL"]
        for used in (walled, {}):
            warnings = run("ordinarykriging", **site(), **GRID, **used, MODEL=model).warnings
            assert (
                (f"fitted {word} barriers" in warnings)
                == ("fitted" in warnings)
                == (used != fitted)
            )


def test_least_squares_leaves_out_the_gaussian_family_too(run):
    smooth = site(values=2 + np.sin(POINTS[:, 1] / 25))
    assert "gaussian" in run("variogram", **smooth, FIT="cressie")["MODEL_TEXT"]
    outcome = run("variogram", **smooth, FIT="cressie", BARRIERS=lines(WALL))
    assert "gaussian" not in outcome["MODEL_TEXT"] and "of the two tried" in outcome.log
