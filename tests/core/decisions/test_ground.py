"""Assessments in three dimensions, against closed forms and sums by hand."""

import numpy as np
import pytest
from scipy.special import ndtr

from mscale.core import Grid, InputError, LimitError, OrdinaryKriging, Samples, Variogram, assess
from mscale.core.bayesian.correlations import CorrelationPrior, correlation_matrix
from mscale.core.bayesian.kriging import core_factor
from mscale.core.decisions.areas import SimulatedAreas
from mscale.core.decisions.assessment import remarks_on
from mscale.core.decisions.ground import Density, Ground
from mscale.core.geometry.support import POINT
from mscale.core.geometry.voxels import Voxels, layer_edges
from testkit.cored_site import AREA, cores

SMOOTH = Variogram.parse("error(0.04) + gaussian(sill=2000, range=400, vertical=12)")
ROUGH = Variogram.parse("nugget(20) + exponential(sill=400, range=40, vertical=2)")
SITE = {"extent": (0, 0, 60, 40), "cell_size": 4, "top": 0, "bottom": 3, "realizations": 40}
SAMPLES = Samples(*cores())
# A wedge from 0.6 to 2.4 deep.
WEDGE = AREA * 1.5


def test_the_average_finds_a_wedge_and_its_depth():
    found = assess(SAMPLES, 100, **SITE)
    low, middle, high = found.volume_interval
    assert low < WEDGE < high < low + 0.1 * WEDGE
    assert middle == pytest.approx(WEDGE, rel=0.02)
    depths = 0.6 + 0.03 * found.grid.centres()[:, 0]
    np.testing.assert_allclose(found.ground.zone.bottom.ravel(), depths, atol=0.12)
    assert found.zone.area == AREA
    assert np.isnan([*found.area_interval, found.zone.false_negative]).all()


def test_realisations_have_the_mean_and_spread_of_a_dense_simulation():
    site = {**SITE, "cell_size": 10, "realizations": 1000}
    found = assess(SAMPLES, 110, model=ROUGH, method="ordinary", **site)
    points = found.ground.voxels.centres_at(*np.indices((20, 4, 6)).reshape(3, -1))
    every, count = np.vstack([SAMPLES.coordinates, points]), len(SAMPLES)
    lags = (every[:, None] - every) / [40, 40, 2]
    # A constant of great variance stands for the unknown mean.
    c = 1e6 + 400 * np.exp(-3 * np.linalg.norm(lags, axis=2)) + 20 * np.eye(len(every))
    weights = np.linalg.solve(c[:count, :count], c[:count, count:]).T
    mean, spread = weights @ SAMPLES.values, c[count:, count:] - weights @ c[:count, count:]
    fields = np.random.default_rng(1).multivariate_normal(mean, spread, 4000, method="cholesky")
    expected = np.quantile(np.mean(fields > 110, axis=1) * 3 * AREA, [0.05, 0.5, 0.95])
    assert found.volume_interval == pytest.approx(expected, rel=0.025)
    chance = ndtr((mean - 110) / np.sqrt(np.diag(spread))).reshape(20, 4, 6)
    np.testing.assert_allclose(found.ground.probability, chance, atol=1e-3)
    np.testing.assert_allclose(found.probability, chance.max(axis=0), atol=1e-3)
    np.testing.assert_allclose(found.estimate, mean.reshape(20, 4, 6).max(axis=0), atol=0.05)


@pytest.mark.parametrize("sign", [1, -1], ids=["depths", "heights"])
def test_a_dig_takes_the_cover_with_it(sign):
    chance = np.array([[[0.1, 0.9, 0.0]], [[0.8, 0.2, 0.3]], [[0.4, 0.0, np.nan]]], "f4")
    voxels = Voxels(Grid(0, 10, 10, 3, 1), sign * np.array([2.0, 4, 6, 8]), scale=0.5)
    ground = Ground(voxels, POINT, chance, 0.5, SimulatedAreas(np.zeros(1)))
    dig = ground.dig
    assert [ground.volume, ground.zone.volume, dig.area] == [800, 200, 300]
    assert [dig.false_positive, dig.false_negative] == pytest.approx([120, 90])
    assert (ground.deepest, ground.open_area) == (6 * sign, 0)
    assert ground.digs([0.25])[0].area == 600
    np.testing.assert_equal(
        ground.patch_figures(np.array([[2, 1, 0]])), [[100, 200], [4 * sign, 6 * sign]]
    )


def test_cross_validation_leaves_out_whole_cores():
    found = assess(SAMPLES, 100, model=ROUGH, **SITE)
    without = OrdinaryKriging(ROUGH).fit(SAMPLES.take(slice(6, None)))
    expected = without.predict(SAMPLES.coordinates[:6]).estimate
    np.testing.assert_allclose(found.approach.validations["ordinary"].estimate[:6], expected)


def test_a_section_follows_its_line():
    section = assess(SAMPLES, 100, model=SMOOTH, **SITE).section([(90, 21), (0, 21)])
    x = 90 - (section.distances[1:] + section.distances[:-1]) / 2
    depth = (section.edges[1:] + section.edges[:-1])[:, None] / 2
    expected = np.where(x < 60, 100 + 20 * (0.6 + 0.03 * x - depth), np.nan)
    np.testing.assert_allclose(section.estimate, expected, atol=0.5)
    np.testing.assert_allclose(
        section.probability, ndtr((section.estimate - 100) / section.standard_error), atol=1e-6
    )
    np.testing.assert_allclose(section.dig, np.where(x < 60, 0.6 + 0.03 * x, np.nan), atol=0.16)
    assert section.samples.tolist() == np.flatnonzero(SAMPLES.coordinates[:, 1] == 20).tolist()
    np.testing.assert_allclose(section.along, 90 - SAMPLES.coordinates[section.samples, 0])


def test_an_exceeding_sample_below_the_bottom_is_not_taken_as_dug():
    found = assess(SAMPLES, 100, model=SMOOTH, **{**SITE, "bottom": 1})
    remarks = remarks_on(found, POINT)
    deeper = np.flatnonzero((SAMPLES.values > 100) & (SAMPLES.coordinates[:, 2] > 1))
    assert sorted(remarks.samples.off_map) == deeper.tolist()
    assert "no volume counts" in remarks.disagreement


def test_a_volume_that_rests_on_one_core_says_so():
    values = np.random.default_rng(0).normal(10, 1, 72)
    values[24:30] = np.arange(900, 960, 10)
    found = assess(Samples(SAMPLES.coordinates, values), 100, model=ROUGH.scaled(100), **SITE)
    remarks = remarks_on(found, POINT)
    assert remarks.reliance.zone == pytest.approx(found.ground.zone.volume)
    assert "the rest of its core" in remarks.dependence
    assert "cubic map units" in remarks.dependence


def test_layers_are_finer_than_the_sections():
    assert [len(layer_edges(SAMPLES, 0, end)) - 1 for end in (1, 6, 100)] == [20, 36, 100]


@pytest.mark.parametrize(
    ("samples", "arguments", "error", "cause"),
    [
        (SAMPLES.take(slice(12)), {}, InputError, "lie at 2"),
        (SAMPLES, {"bottom": 0}, InputError, "no thickness"),
        (SAMPLES, {"cell_size": 0.02}, LimitError, "each in 20 layers.*cell size of 0.05"),
        (SAMPLES, {"block_height": 1}, InputError, "needs its size"),
        (Samples(SAMPLES.coordinates[:, :2], SAMPLES.values), {}, InputError, "with depths"),
    ],
)
def test_what_gives_no_volume_is_refused(samples, arguments, error, cause):
    with pytest.raises(error, match=cause):
        assess(samples, 100, **{**SITE, **arguments})


@pytest.mark.parametrize("density", [0, 1800, np.nan])
def test_a_density_in_another_unit_is_refused(density):
    with pytest.raises(InputError, match="t/m³"):
        Density(density)


def test_the_likelihood_sees_the_model_that_kriges():
    model = CorrelationPrior.suited_to(SAMPLES).model(np.array([0, 0, 0, 1, 1, 0, 0.5, 1.5]))
    rough, smooth = model.structures
    assert rough.vertical / rough.range > 5 * smooth.vertical / smooth.range
    points = SAMPLES.coordinates
    expected = model.between(points, points) + model.nugget * np.eye(len(points))
    np.testing.assert_allclose(correlation_matrix(model, points), expected, atol=1e-9)


def test_the_shared_bias_counts_cores():
    assert core_factor(SAMPLES) == pytest.approx(np.sqrt(6))
    assert core_factor(Samples(SAMPLES.coordinates[:, :2], SAMPLES.values)) == 1
