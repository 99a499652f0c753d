import numpy as np
import pytest
from scipy.special import gamma, kv

from mscale.core import (
    Block,
    ConstrainedKriging,
    InputError,
    MScale,
    OrdinaryKriging,
    Point,
    SimpleKriging,
    Structure,
    Trend,
    UniversalKriging,
    Variogram,
    fit_variogram,
)
from testkit.data import log_meuse
from testkit.gstat import gstat

TARGETS = [[179500, 330800], [180200, 331900], [181000, 333100], [185000, 329000]]


def by_scale(family, nugget, sill, scale, shape=None):
    length = scale / Structure(family, 1, 1, shape=shape).scale
    return Variogram((Structure(family, sill, length, shape=shape),), nugget)


SHARED = {
    "matern": by_scale("matern", 0.05, 0.6, 200, 1.3),
    "stable": by_scale("stable", 0.05, 0.6, 300, 1.4),
    "cardinal_sine": by_scale("cardinal_sine", 0.1, 0.5, 200),
    "power": Variogram.parse("nugget(0.05) + power(slope=1e-4, shape=1.3)"),
    "linear": Variogram.parse("nugget(0.05) + linear(slope=7e-4)"),
    "tilted": Variogram.parse("nugget(0.05) + power(slope=1e-4, shape=1.3, minor=0.4, azimuth=30)"),
    "zonal": Variogram.parse(
        "nugget(0.05) + spherical(sill=0.4, range=900)"
        " + spherical(sill=0.2, range=inf, minor=600, azimuth=30)"
    ),
}


@pytest.mark.parametrize("name", SHARED)
@pytest.mark.parametrize("kind", ["ordinary", "universal"])
@pytest.mark.parametrize("size", [0, 40])
def test_kriging_agrees_with_gstat(name, kind, size):
    model = SHARED[name]
    assert Variogram.parse(str(model)) == model
    method = (
        OrdinaryKriging(model, 0)
        if kind == "ordinary"
        else UniversalKriging(model, 0, trend=Trend(1))
    )
    result = method.fit(log_meuse()).predict(TARGETS, Block(size) if size else Point())
    expected = gstat("families")[f"{name}.{kind}.{size}"]
    np.testing.assert_allclose([*result.estimate, *result.variance], expected, rtol=1e-4)


@pytest.mark.parametrize("shape", [0.05, 0.3, 0.5, 1, 1.5, 2.5, 7.7, 20])
def test_matern_table_matches_the_bessel_function(shape):
    part, distance = Structure("matern", 1, 1, shape=shape), np.geomspace(1e-6, 20, 999)
    x = distance / part.scale
    expected = 2 ** (1 - shape) / gamma(shape) * x**shape * kv(shape, x)
    np.testing.assert_allclose(part.covariance(np.outer([1, 0], distance)), expected, atol=1e-8)


@pytest.mark.parametrize("family", ["rational_quadratic", "cardinal_sine", "bessel", "matern"])
def test_range_is_practical(family):
    part = Structure(family, 1, 7, shape=0.8 if family == "matern" else None)
    assert part.covariance(np.array([[7.0], [0.0]])) == pytest.approx(np.exp(-3))


def test_product_is_abts_equation():
    model = Variogram.parse(
        "product(sill=2, range=9, minor=4, azimuth=90, shape=1.5, minor_shape=1)"
    )
    expected = 2 * np.exp(-3 * (2 / 9) ** 1.5) * np.exp(-3 * 3 / 4)
    assert model.between(np.array([[2.0, -3.0]]), np.zeros((1, 2))) == pytest.approx(expected)


@pytest.mark.parametrize("family", ["matern", "cardinal_sine", "product", "shapiro_botha", "zonal"])
def test_mscale_follows_kriging_under_families_with_a_sill(family):
    samples = log_meuse()
    model = SHARED.get(family) or fit_variogram(samples, family, fit="wls").model
    assert Variogram.parse(str(model)) == model
    targets = samples.coordinates + 30
    own, kriged = (m(model).fit(samples).predict(targets) for m in (MScale, OrdinaryKriging))
    assert np.corrcoef(own.estimate, kriged.estimate)[0, 1] > 0.8
    assert (own.variance >= kriged.variance * 0.999).all()


@pytest.mark.parametrize("method", [MScale, SimpleKriging, ConstrainedKriging])
def test_methods_that_need_a_sill_say_so(method):
    with pytest.raises(InputError, match="needs a model with a sill"):
        method(SHARED["power"]).fit(log_meuse())
