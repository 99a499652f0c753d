from dataclasses import replace

import numpy as np
import pytest

from mscale.core import InputError, LimitError, MScale, Plates, Point, Region
from mscale.core.geometry.declustering import area_weights
from testkit.estimators import SITE_MODEL, lattice, moments, site
from testkit.figures import show
from testkit.literal_mscale import literal_mscale, plate_shares

DIAMETERS = (1, 3, 6, 12, 24, 45)
MODEL = replace(SITE_MODEL, error=0.05)
NUGGET_HEEDED = 0.2


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("neighbours", [0, 12])
@pytest.mark.parametrize("block", [False, True])
@pytest.mark.parametrize("variant", ["published", "cluster-aware"])
def test_agrees_with_the_equations_cell_by_cell(variant, block, neighbours, dimensions):
    samples, targets = site(dimensions)
    samples = samples.take(samples.canonical_order())
    points = samples.coordinates
    offsets = 2 * (lattice(2, dimensions) - 1) if block else None
    support = Region(offsets) if block else Point()
    predictor = MScale(MODEL, neighbours, DIAMETERS, variant).fit(samples)
    result = predictor.predict(targets, support)

    # The integrals and the declustering weights are inputs here, and have tests of their own.
    scales, shares = predictor.covariances, plate_shares(DIAMETERS, dimensions)
    target_rings = np.linalg.solve(shares, scales.with_target(predictor.nodes(support)))
    areas = area_weights(points)
    among, with_target, own = moments(MODEL, points, targets, offsets)
    heeded = among - (1 - NUGGET_HEEDED) * MODEL.nugget * np.eye(len(points))
    expected = []
    for target, to_target in zip(targets, with_target):
        lags = points - target
        diameter = 2 * 12 * np.linalg.norm(lags @ MODEL.ellipse.matrix(dimensions).T, axis=1)
        ring_of = np.searchsorted(DIAMETERS, diameter)
        if neighbours:
            ring_of[np.argsort(np.linalg.norm(lags, axis=1))[neighbours:]] = -1
        real = None if variant == "published" else (areas, heeded, among, to_target)
        weights, variance = literal_mscale(
            MODEL, shares, scales.rings, target_rings, own, ring_of, real
        )
        expected.append((weights @ samples.values, variance))
    found = np.column_stack([result.estimate, result.variance])
    show(f"literal: {np.abs(found / expected - 1).max():.1e}")
    np.testing.assert_allclose(found, expected, rtol=1e-6)


@pytest.mark.parametrize("variant", ["published", "cluster-aware", "sectored"])
def test_one_available_plate_takes_all_the_weight_and_none_gives_no_data(variant):
    samples, _ = site()
    targets = [samples.coordinates[0] + 0.001, [500, 500]]
    result = MScale(MODEL, plates=(0.01, 0.02), variant=variant).fit(samples).predict(targets)
    assert result.estimate[0] == pytest.approx(samples.values[0])
    assert np.isnan([result.estimate[1], result.variance[1], result.exceedance(1)[1]]).all()


def test_automatic_plates_reach_far_targets():
    assert np.isfinite(MScale(MODEL).fit(site()[0]).predict([[500, 500]]).estimate).all()


def test_a_cluster_shares_the_weight_of_one_sample():
    grid = lattice(7)
    twins = grid[24] + [[0.01, 0], [0, 0.01], [-0.01, -0.01]]
    weights = area_weights(np.vstack([grid, twins]))
    assert weights[[24, 49, 50, 51]].sum() == pytest.approx(weights[16], rel=0.05)


def test_bad_settings_are_refused():
    for diameters in ((), (0, 1), (1, 1), (1, np.nan)):
        with pytest.raises(InputError, match="Plates"):
            Plates(diameters)
    with pytest.raises(LimitError, match="20 or fewer"):
        Plates(range(1, 30))
    with pytest.raises(InputError, match="not a variant"):
        MScale(MODEL, variant="other")
