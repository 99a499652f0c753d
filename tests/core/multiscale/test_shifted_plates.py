import numpy as np
import pytest

from mscale.core import InputError, MScale, Plate, Plates, Point, Samples, Variogram
from mscale.core.multiscale.covariances import ScaleCovariances
from mscale.core.multiscale.inspection import ring_occupancy, rings_at
from testkit.data import MEUSE_MODEL, gaussian_fields, log_meuse
from testkit.figures import show

MODEL = Variogram.parse("nugget(0.1) + exponential(sill=1, range=12, minor=6, azimuth=70)")
PLATES = Plates(
    [Plate(2), Plate(8, 5, 30, along=-2), Plate(20, 11, 45, along=-4, across=1), Plate(90, along=9)]
)


def inside(plate, unit):
    radius = unit[0] ** (1 / len(unit))
    height = 2 * unit[2] - 1 if len(unit) == 3 else 0
    flat, turn = radius * np.sqrt(1 - height**2) / 2, 2 * np.pi * unit[1]
    along = plate.along + plate.diameter * flat * np.cos(turn)
    across = plate.across + (plate.minor or plate.diameter) * flat * np.sin(turn)
    sin, cos = np.sin(np.radians(plate.azimuth)), np.cos(np.radians(plate.azimuth))
    axes = [
        along * sin + across * cos,
        along * cos - across * sin,
        plate.diameter * radius * height / 2,
    ]
    return np.array(axes[: len(unit)])


@pytest.mark.parametrize("dimensions", [2, 3])
def test_covariances_agree_with_monte_carlo(dimensions):
    qmc = pytest.importorskip("scipy.stats.qmc", reason="it came with scipy 1.7")
    unit = qmc.Sobol(2 * dimensions, seed=1).random(2**17).T
    first, second = ([inside(p, half) for p in PLATES] for half in np.split(unit, 2))
    scales = ScaleCovariances(MODEL, PLATES, dimensions)
    between = [[MODEL.covariance(a - b).mean() for a in first] for b in second]
    with_point = [MODEL.covariance(points).mean() for points in first]
    found = scales.with_target(Point().nodes(MODEL, dimensions))
    worst = max(np.abs(scales.plates - between).max(), np.abs(found - with_point).max())
    show(f"{dimensions}-D: {worst:.5f} of the sill")
    assert worst < 5e-4
    assert all(PLATES.ring_of(points).max() == number for number, points in enumerate(first))


@pytest.mark.parametrize("variant", ["cluster-aware", "published"])
def test_the_side_that_plates_lean_to_counts_for_more(variant):
    plates = Plates([Plate(12, 6, along=4), Plate(200)])
    samples = Samples([[0, 5], [0, -5], [40, 0], [-40, 0]], [1, 2, 3, 4])
    model = Variogram.parse("spherical(sill=1, range=30)")
    north, south, *_ = (
        MScale(model, plates=plates, variant=variant).fit(samples).weights([[0, 0]]).toarray()[0]
    )
    assert north > 2 * south > 0


def test_the_stated_variance_is_the_real_one():
    rng = np.random.default_rng(0)
    points = rng.random((130, 2)) * 30
    fields = gaussian_fields(MODEL, points, 4000, rng)
    predictor = MScale(MODEL, plates=PLATES).fit(Samples(points[:100], fields[:100, 0]))
    errors = predictor.weights(points[100:]) @ fields[:100] - fields[100:]
    np.testing.assert_allclose(
        errors.var(axis=1), predictor.predict(points[100:]).variance, rtol=0.09
    )


def test_plates_must_nest():
    with pytest.raises(InputError, match="Plate 8 sticks out of plate 10"):
        Plates([Plate(8, along=2), Plate(10)])
    tall = Plates([Plate(8, vertical=9), Plate(10, vertical=2)])
    with pytest.raises(InputError, match="sticks out"):
        MScale(MODEL, plates=tall).fit(Samples(np.eye(3), [1, 2, 3]))


def test_the_rings_at_a_place_add_up_to_its_estimate():
    samples, place = log_meuse(), np.array([179500, 330500])
    predictor = MScale(MEUSE_MODEL, plates=[1, 400, 1200], variant="published").fit(samples)
    found, distance = (
        rings_at(predictor, place),
        np.linalg.norm(samples.coordinates - place, axis=1),
    )
    assert found.counts.tolist() == np.histogram(distance, [0, 0.5, 200, 600])[0].tolist()
    assert found.averages[1] == pytest.approx(samples.values[distance <= 200].mean())
    assert np.nansum(found.ring_weights * found.averages) == pytest.approx(found.estimate)
    assert (found.base, rings_at(predictor, [0, 0]).base) == (1, -1)


def test_rings_are_occupied_as_often_as_random_points_imply():
    points = np.random.default_rng(0).random((2500, 2)) * 50
    predictor = MScale(MODEL, plates=Plates([0.1, 1, 2])).fit(Samples(points, points[:, 0]))
    ring_areas = np.diff(np.pi * np.array([0, 0.05, 0.5, 1]) ** 2)
    np.testing.assert_allclose(ring_occupancy(predictor), 1 - np.exp(-ring_areas), atol=0.03)
