"""The assessment's figures, against its own rasters, cross-validation and simulation."""

import numpy as np
import pytest
from scipy.stats import norm

from mscale.core import (
    Block,
    ConstrainedKriging,
    MScale,
    OrdinaryKriging,
    Point,
    Samples,
    Simulator,
    Variogram,
    cross_validate,
    summarise,
)
from testkit.data import gaussian_fields
from testkit.processing import Runner, sampled, shape_layer
from testkit.reports import Page, rounded, to_places


def model(scale=1):
    return Variogram.parse(f"nugget({0.3 * scale}) + spherical(sill={scale}, range=400)")


_RANDOM = np.random.default_rng(0)
POINTS = 1000 * _RANDOM.random((150, 2))
VALUES = 20 + gaussian_fields(model(), POINTS, 1, _RANDOM)[:, 0]
SAMPLES = Samples(POINTS, VALUES)
THRESHOLD = round(float(np.quantile(VALUES, 0.72)), 1)
ABOVE = VALUES > THRESHOLD
L_SHAPE = "POLYGON((0 0, 1000 0, 1000 500, 600 500, 600 1000, 0 1000, 0 0))"
SITE_HECTARES, CELL_HECTARES = 80, 0.25
METHODS = {
    "^ordinary": OrdinaryKriging(model()),
    "m-scale": MScale(model()),
    "^constrained": ConstrainedKriging(model(), fill=True),
}


def assess(run, *outputs, scale=1, **settings):
    given = {"THRESHOLD": THRESHOLD, "MODEL_TEXT": str(model(scale)), "CELL_SIZE": 50}
    return run("assess", *outputs, **sampled(POINTS, VALUES), **given, **settings)


@pytest.fixture(scope="module")
def result(provider, tmp_path_factory):
    return assess(
        Runner(tmp_path_factory.mktemp("assess")),
        *("PROBABILITY", "ZONES", "REPORT"),
        MASK=shape_layer("Polygon", [L_SHAPE]),
        METHOD="constrained",
        LIKELIHOOD=0.3,
        REALIZATIONS=1000,
    )


@pytest.fixture(scope="module")
def page(result):
    return Page(result)


def zone_hectares(result, level):
    """The zone, what it misses, and what it takes in needlessly."""
    cells = result.cells("PROBABILITY")
    inside, outside = cells[cells >= level], cells[cells < level]
    return CELL_HECTARES * np.array([len(inside), outside.sum(), (1 - inside).sum()])


def interval(result):
    return [result[f"AREA_{point}"] for point in ("LOWER", "MEDIAN", "UPPER")]


def test_the_zone_and_its_two_errors(result, page):
    area, missed, needless = zone_hectares(result, 0.3)
    assert needless > 1.2 * missed
    assert page.findings.sentence("covers").numbers == [30, rounded(area)]
    assert page.findings.before("remain outside") == rounded(missed)
    assert page.findings.before("been below") == rounded(needless)
    fields = [result.column(name, "ZONES")[0] for name in ("area", "false_neg", "false_pos")]
    assert fields == pytest.approx([1e4 * area, 1e4 * missed, 1e4 * needless], rel=1e-5)


def test_the_table_of_zones(result, page):
    table = page.table("outside")
    levels = table.column("probability")
    areas, missed, needless = np.transpose([zone_hectares(result, p / 100) for p in levels])
    assert table.column(r"^zone \(ha") == rounded(areas)
    assert table.column("above.*outside") == rounded(missed)
    assert table.column("below.*inside") == rounded(needless)
    assert [row[0].number for row in table.rows if row[0].says("mapped")] == [30]


def test_the_finding_gives_the_median_area_and_its_interval(result, page):
    low, median, high = np.divide(interval(result), 1e4)
    headline = page.findings.sentence("of the site")
    share = to_places(100 * median / SITE_HECTARES)
    assert headline.numbers == [rounded(median), SITE_HECTARES, share, THRESHOLD]
    assert headline.says("ha .*above")
    assert page.findings.sentence("between").numbers == [90, rounded(low), rounded(high)]
    assert page.captions.before("simulated maps") == 1000


@pytest.mark.parametrize("block", [None, 100])
def test_the_interval_holds_nine_tenths_of_other_simulations(run, result, block):
    if block:
        mask = shape_layer("Polygon", [L_SHAPE])
        result = assess(run, MASK=mask, BLOCK_SIZE=block, REALIZATIONS=1000)
    raster = result.raster()
    centres = raster.centres()[np.isfinite(raster.cells).ravel()]
    simulator = Simulator(OrdinaryKriging(model()), SAMPLES, seed=99)
    maps = simulator.simulate(centres, 1000, Block(block) if block else Point())
    expected = np.quantile(2500 * np.sum(maps > THRESHOLD, axis=1), [0.05, 0.5, 0.95])
    # Each end of an 80 % interval would be out by 0.11 of the width.
    assert interval(result) == pytest.approx(expected, abs=0.09 * np.ptp(expected))


def test_the_finding_checks_the_method_of_the_maps(page):
    found = cross_validate(METHODS["^constrained"], SAMPLES)
    right = np.mean((found.estimate > THRESHOLD) == ABOVE)
    assert page.findings.before("estimates,") == len(VALUES)
    assert page.findings.before("correct side") == to_places(100 * right)
    held = [to_places(100 * np.mean(np.abs(found.zscore) < norm.ppf(p))) for p in (0.95, 0.975)]
    assert page.findings.sentence("intervals contained").numbers == [90, held[0], 95, held[1]]


@pytest.mark.parametrize("method", METHODS)
def test_the_table_of_checks(page, method):
    found = cross_validate(METHODS[method], SAMPLES, threshold=THRESHOLD)
    errors, flagged = found.estimate - VALUES, found.estimate > THRESHOLD
    chance = ABOVE.mean() * flagged.mean() + (~ABOVE).mean() * (~flagged).mean()
    expected = {
        "brier": rounded(np.mean((found.probability - ABOVE) ** 2)),
        "rmse": rounded(np.sqrt(np.mean(errors**2))),
        "estimate minus": rounded(errors.mean()),
        "^90 %": to_places(100 * np.mean(np.abs(found.zscore) < norm.ppf(0.95)), 1),
        "spread": rounded(found.estimate.std()),
        "estimated below": np.sum(ABOVE & ~flagged),
        "estimated above": np.sum(~ABOVE & flagged),
        "kappa": to_places((np.mean(flagged == ABOVE) - chance) / (1 - chance), 2),
    }
    table = page.table("brier")
    column = [heading.says(method) for heading in table.header[1:]].index(True)
    assert {label: table.row(label)[column] for label in expected} == expected
    assert table.row("spread")[0] == rounded(VALUES.std())


def test_the_samples_and_the_map_are_described(page):
    described = [len(VALUES), VALUES.min(), VALUES.max(), ABOVE.sum()]
    assert page.paragraphs.sentence("are above").numbers == rounded(described, 4)
    means = [VALUES.mean(), summarise(SAMPLES).declustered_mean]
    assert page.paragraphs.sentence("uneven").numbers == rounded(means, 4)
    assert page.captions.says("red [^,.]*above") and page.captions.says("blue [^,.]*below")
    assert page.captions.sentence("cells of").says("^constrained.* 50 m")
    assert not page.bullets.says("no site boundary")


@pytest.mark.parametrize(("scale", "verdict"), [(1 / 9, "small"), (1, None), (9, "large")])
@pytest.mark.usefixtures("undrawn")
def test_the_verdict_on_the_stated_uncertainty(run, scale, verdict):
    result = assess(run, "REPORT", scale=scale, EXTENT="0,500,0,500", REALIZATIONS=20)
    page = Page(result)
    assert page.findings.says("too small|understates") == (verdict == "small")
    assert page.findings.says("cautious|overstates") == (verdict == "large")
    assert not page.bullets.says("no site boundary")
    if verdict is None:
        # Under the true model nothing beats ordinary kriging, which needs no lead to be kept.
        assert result["CHOSEN_METHOD"] == "ordinary"
        assert page.paragraphs.sentence("because").says("ordinary.*no other")
