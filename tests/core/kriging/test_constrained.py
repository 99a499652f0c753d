import numpy as np
import pytest

from mscale.core import ConstrainedKriging, OrdinaryKriging, Point, Region, Variogram
from testkit.estimators import SITE_MODEL, lattice, moments, site


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("neighbours", [0, 10])
@pytest.mark.parametrize("block", [False, True])
def test_weights_meet_both_constraints_and_the_closed_form(dimensions, neighbours, block):
    samples, targets = site(dimensions)
    offsets = lattice(2, dimensions) - 1 if block else None
    predictor = ConstrainedKriging(SITE_MODEL, neighbours).fit(samples)
    weights = predictor.weights(targets, Region(offsets) if block else Point()).toarray()
    among, with_target, own = moments(SITE_MODEL, samples.coordinates, targets, offsets)
    np.testing.assert_allclose(weights.sum(axis=1), 1, rtol=1e-10)
    np.testing.assert_allclose(np.sum(weights @ among * weights, axis=1), own, rtol=1e-10)
    for row, c in zip(weights, with_target):
        used = np.flatnonzero(row)
        inverse, c = np.linalg.inv(among[np.ix_(used, used)]), c[used]
        q, u = inverse.sum(), np.sum(inverse @ c)
        m = np.sqrt((q * c @ inverse @ c - u**2) / (q * own - 1))
        expected = inverse.sum(axis=1) / q + inverse @ (c - u / q) / m
        np.testing.assert_allclose(row[used], expected, atol=1e-9)


def test_beyond_every_range_there_is_no_estimate_unless_filled():
    model, targets = Variogram.parse("spherical(sill=1, range=8)"), [[10, 10], [90, 90]]
    samples, _ = site()
    bare = ConstrainedKriging(model).fit(samples).predict(targets)
    filled = ConstrainedKriging(model, fill=True).fit(samples).predict(targets)
    ordinary = OrdinaryKriging(model).fit(samples).predict(targets)
    assert np.isnan(bare.estimate).tolist() == filled.filled.tolist() == [False, True]
    assert filled.estimate == pytest.approx([bare.estimate[0], ordinary.estimate[1]])
