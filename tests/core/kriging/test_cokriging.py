import numpy as np
import pytest

from mscale.core import (
    Block,
    Cokriging,
    Coregionalisation,
    Ellipse,
    IndicatorKriging,
    InputError,
    Neighbourhood,
    OrdinaryKriging,
    Point,
    ProbabilityKriging,
    Samples,
    Variogram,
    fit_coregionalisation,
)
from testkit.data import gaussian_fields, log_meuse, meuse
from testkit.figures import show
from testkit.gstat import gstat

TERMS = (
    "nugget({}) + spherical(sill={}, range=900, minor=450, azimuth=30)"
    " + exponential(sill={}, range=300)"
)
JOINT = f"first: {TERMS}; second: {TERMS}; cross: {TERMS}"
MODEL = Coregionalisation.parse(JOINT.format(0.05, 0.5, 0.1, 0.3, 0.8, 0.2, -0.06, -0.5, 0.05))
FIRST = log_meuse().take(slice(0, None, 2))
SECOND = meuse("elev").take(np.arange(155) % 3 != 0)
TARGETS = np.column_stack([gstat("cokriging")["x"], gstat("cokriging")["y"]])
CASES = {
    "same_places": (log_meuse(), meuse("elev"), (0, 0), Point()),
    "point": (FIRST, SECOND, (0, 0), Point()),
    "local": (FIRST, SECOND, (8, 14), Point()),
    "local_wide": (FIRST, SECOND, (40, 0), Point()),
    "block": (FIRST, SECOND, (0, 0), Block(40)),
    "block_local": (FIRST, SECOND, (8, 14), Block(40)),
}


@pytest.mark.parametrize("case", CASES)
def test_cokriging_agrees_with_gstat(case):
    first, second, neighbours, support = CASES[case]
    result = Cokriging(MODEL, second, *neighbours).fit(first).predict(TARGETS, support)
    found = np.r_[result.estimate, result.variance]
    expected = np.r_[gstat("cokriging")[f"{case}.estimate"], gstat("cokriging")[f"{case}.variance"]]
    show(f"{case}: {np.max(np.abs(found - expected) / np.maximum(expected, 1e-6)):.1e}")
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize("case", ["indicator", "probability"])
def test_probabilities_agree_with_gstat(case):
    joint = Coregionalisation.parse(JOINT.format(*np.array([6, 12, 3, 1, 6, 1, 1, 7, 1]) / 100))
    methods = {
        "indicator": IndicatorKriging([500], [joint.first]),
        "probability": ProbabilityKriging([500], [joint]),
    }
    result, raw = (
        methods[case].fit(meuse()).predict(TARGETS),
        gstat("cokriging")[f"{case}.estimate"],
    )
    np.testing.assert_allclose(result.exceedance(500), raw.clip(0, 1), atol=1e-9)
    np.testing.assert_allclose(result.distribution.correction, abs(raw - raw.clip(0, 1)), atol=1e-9)


def test_a_bounded_search_equals_cokriging_of_the_samples_within_it():
    result = Cokriging(MODEL, SECOND, Neighbourhood(0, Ellipse(220))).fit(FIRST).predict(TARGETS)
    for target, estimate in zip(TARGETS, result.estimate):
        near = [np.hypot(*(one.coordinates - target).T) <= 220 for one in (FIRST, SECOND)]
        if not near[0].any():
            assert np.isnan(estimate)
            continue
        alone = OrdinaryKriging(MODEL.first)
        method = Cokriging(MODEL, SECOND.take(near[1])) if near[1].any() else alone
        assert estimate == pytest.approx(method.fit(FIRST.take(near[0])).predict([target]).estimate)


@pytest.mark.parametrize("neighbours", [0, 10])
@pytest.mark.parametrize("unit", [1e-12, 1e9])
def test_the_second_variables_unit_changes_nothing(neighbours, unit):
    sills = np.array([[0.05, 0.5, 0.1], [0.3, 0.8, 0.2], [-0.06, -0.5, 0.05]])
    model = Coregionalisation.parse(JOINT.format(*(sills * [[1], [unit**2], [unit]]).ravel()))
    scaled = Cokriging(model, SECOND.with_values(SECOND.values * unit), neighbours)
    expected = Cokriging(MODEL, SECOND, neighbours).fit(FIRST).predict(TARGETS).estimate
    np.testing.assert_allclose(scaled.fit(FIRST).predict(TARGETS).estimate, expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("first: nugget(1); second: nugget(4); cross: nugget(-3)", "correlation of -1.5"),
        ("first: nugget(1); second: nugget(4); cross: nugget(2)", "exact copy"),
        ("first: nugget(1); second: nugget(1); cross: spherical(sill=1, range=2)", "not in both"),
        ("nugget(1)", "first, second and cross"),
    ],
)
def test_an_invalid_model_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Coregionalisation.parse(text)


def test_the_fit_recovers_a_correlation_from_samples_that_share_no_place():
    rng = np.random.default_rng(1)
    points = rng.random((320, 2)) * 100
    fields = gaussian_fields(Variogram.parse("spherical(sill=1, range=25)"), points, 2, rng)
    first = Samples(points[:160], fields[:160, 0])
    second = Samples(points[160:], 50 * fields[160:] @ [-0.8, 0.6])
    model = fit_coregionalisation(first, second)
    assert model.correlation == pytest.approx(-0.8, abs=0.15)
    assert Coregionalisation.parse(str(model)) == model
    held = Variogram.parse("error(0.01) + spherical(sill=1, range=25)")
    model = fit_coregionalisation(first, second, held)
    assert model.first == held
    assert model.second.total_sill == pytest.approx(2500, rel=0.3)
