import numpy as np
import pytest
from qgis.core import QgsProcessingException

from mscale.core import Polygon, StreamCoordinates
from testkit import reach
from testkit.processing import point_layer, shape_layer
from testkit.remembered import remember

MODEL = "nugget(0.05) + spherical(sill=1, range=2500, minor=60)"
# It widens from 40 to 120 m, all on the right of the line x = 0.
WEDGE = [(-20, 0), (20, 0), (100, 1000), (-20, 1000)]
WITH_ARM = [*WEDGE, (-20, 520), (-300, 520), (-300, 480), (-20, 480)]
ISLAND = [(-5, 700), (15, 700), (15, 800), (-5, 800)]
NORTH = [(0, 0), (0, 1000)]


@pytest.fixture(scope="module", autouse=True)
def same_banks_smoothed_once():
    with pytest.MonkeyPatch.context() as patch:
        remember(patch, "mscale.core.geometry.banks.median_filter")
        yield


def text(points):
    return ", ".join(f"{x} {y}" for x, y in np.asarray(points).tolist())


def river(line, *rings):
    outline = ", ".join(f"({text([*ring, ring[0]])})" for ring in rings)
    return {
        "CENTRE_LINE": shape_layer("LineString", [f"LINESTRING({text(line)})"]),
        "BANKS": shape_layer("Polygon", [f"POLYGON({outline})"]),
    }


def in_the_wedge(*more):
    points = np.array([*((x, y) for y in range(50, 1000, 100) for x in (-10, 18)), *more])
    return {"INPUT": point_layer(points, 5 + np.sin(points.sum(axis=1))), "FIELD": "v"}


@pytest.mark.parametrize("rings", [[WEDGE], [WITH_ARM, ISLAND]])
def test_each_bank_lies_at_the_mean_half_width(rings):
    line = StreamCoordinates(NORTH, water=Polygon([rings]))
    share, y = np.random.default_rng(0).uniform([0, 2], [1, 998], (500, 2)).T
    points = np.column_stack([-20 + share * (40 + 0.08 * y), y])
    stream = line.to_stream(points)
    np.testing.assert_allclose(stream, np.column_stack([80 * share - 40, y]), atol=0.05)
    np.testing.assert_allclose(line.to_map(stream), points, atol=1e-6)


def test_the_banks_of_a_meander_are_straightened():
    banks = reach.banks()
    line = StreamCoordinates(reach.centre_line(), water=Polygon([[banks]]))
    across = line.to_stream(banks)[:, 0]
    mean = reach.half_width(np.linspace(0, reach.LENGTH, 999)).mean()
    assert np.median(np.abs(across - np.repeat([-mean, mean], 800))) < 0.1
    assert np.abs(np.abs(across) - mean)[5:795].max() < 3 and not len(line.banks.bridges)


def test_it_helps_where_deposits_follow_the_banks(run):
    samples, checks = reach.varying_reach(0)
    settings = {"INPUT": point_layer(samples, samples[:, 2]), "FIELD": "v", "MODEL_TEXT": MODEL}
    settings.update(river(reach.centre_line(), reach.banks()), TARGETS=point_layer(checks))
    plain, scaled = (
        run("predictpoints", **settings, METHOD="ordinary", SCALE_BY_WIDTH=each).column("estimate")
        for each in (False, True)
    )
    assert np.std(scaled - checks[:, 2]) < 0.9 * np.std(plain - checks[:, 2])


def test_islands_side_arms_and_blocks_are_named(run):
    settings = {"MODEL_TEXT": MODEL, "SCALE_BY_WIDTH": True, "CELL_SIZE": 20}
    plain = run("ordinarykriging", **in_the_wedge(), **river(NORTH, WEDGE), **settings)
    assert "40 to 120 m wide" in plain.log and "mean width, 80 m" in plain.log
    assert not any(word in plain.warnings for word in ("island", "side arm", "outside the banks"))
    odd = {**in_the_wedge((-200, 500)), **river([(0, -250), (0, 1000)], WITH_ARM, ISLAND)}
    warnings = run("ordinarykriging", **odd, **settings, BLOCK_SIZE=10).warnings
    for said in ("1 island", "1 place, first near", "side arm: 1 sample (row 21", "It widens"):
        assert said in warnings
    assert "20\u00a0% of the centre line lies outside" in warnings


def test_it_needs_banks_and_a_model_of_its_own(run):
    settings = {**in_the_wedge(), **river(NORTH, WEDGE)}
    with pytest.raises(QgsProcessingException, match="needs CENTRE_LINE and BANKS"):
        run("ordinarykriging", **{**settings, "BANKS": None}, SCALE_BY_WIDTH=True)
    model = run("variogram", "MODEL", **settings, SCALE_BY_WIDTH=True, GIVEN_MODEL_TEXT=MODEL)
    with pytest.raises(QgsProcessingException, match="Give SCALE_BY_WIDTH to both"):
        run("ordinarykriging", **settings, MODEL=model["MODEL"])


@pytest.mark.parametrize("is_scaled", [True, False])
def test_composites_are_said_to_widen_too(run, is_scaled):
    settings = {**in_the_wedge(), **river(NORTH, WEDGE), "MODEL_TEXT": MODEL, "CELL_SIZE": 40}
    outcome = run("ordinarykriging", **settings, SUPPORT_FIELD="v", SCALE_BY_WIDTH=is_scaled)
    assert ("a composite has its stated width only" in outcome.warnings) == is_scaled
