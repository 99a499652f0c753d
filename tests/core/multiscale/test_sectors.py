"""The sectored variant: against a literal version, and on real data."""

from dataclasses import replace

import numpy as np
import pytest
from variants import cases, figures

from mscale.core import (
    MScale,
    OrdinaryKriging,
    Plate,
    Plates,
    Point,
    Region,
    Samples,
    Targets,
    fit_variogram,
)
from mscale.core.geometry.declustering import area_weights
from mscale.core.multiscale.sectors import sector_edges, sector_of
from testkit.estimators import SITE_MODEL, lattice, moments, site
from testkit.literal_mscale import literal_sectored

MODEL = replace(SITE_MODEL, error=0.05)


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("neighbours", [0, 8, 20])
@pytest.mark.parametrize("block", [False, True])
@pytest.mark.parametrize("hides", [False, True])
@pytest.mark.parametrize("diameters", [(1, 3, 6, 12, 24, 45), (12, 30, 900), (900,)])
def test_agrees_with_a_literal_version(diameters, hides, block, neighbours, dimensions):
    samples, targets = site(dimensions)
    samples = samples.take(samples.canonical_order())
    points, offsets = samples.coordinates, 2 * (lattice(2, dimensions) - 1) if block else None
    support = Region(offsets) if block else Point()
    gaps = np.linalg.norm(points - targets[:, None], axis=2)
    hidden = np.argsort(gaps)[:, [0, 2] if hides else []]
    predictor = MScale(MODEL, neighbours, diameters, "sectored").fit(samples)
    asked = Targets(targets, without=hidden)
    result, weights = predictor.predict(asked, support), predictor.weights(asked, support).toarray()

    areas = area_weights(points)
    among, with_target, own = moments(MODEL, points, targets, offsets)
    heeded = among - 0.8 * MODEL.nugget * np.eye(len(points))
    for row, target in enumerate(targets):
        lags = (points - target) @ MODEL.ellipse.matrix(dimensions).T
        distance = 12 * np.linalg.norm(lags, axis=1)
        distance[hidden[row]] = gaps[row, hidden[row]] = np.inf
        ring = np.searchsorted(diameters, 2 * distance)
        ring[ring == len(diameters)] = -1
        if neighbours:
            ring[np.argsort(gaps[row])[neighbours:]] = -1
        sector = (np.degrees(np.arctan2(lags[:, 1], lags[:, 0])) + 22.5) % 360 // 45
        sector += 8 * (lags[:, -1] > 0) * (dimensions == 3)
        sector[np.argsort(distance)[12:]] = -1
        expected = literal_sectored(ring, sector, areas, heeded, among, with_target[row], own)
        np.testing.assert_allclose(weights[row], expected[0], atol=1e-7)
        assert result.estimate[row] == pytest.approx(expected[0] @ samples.values, rel=1e-6)
        assert result.variance[row] == pytest.approx(expected[1], rel=1e-6)
        assert result.smoothing[row] == pytest.approx(
            own - expected[0] @ among @ expected[0], abs=1e-6
        )


def test_a_target_on_replicates_shares_their_nugget():
    points = np.vstack([lattice(4), lattice(4)[5]])
    predictor = MScale(MODEL, variant="sectored").fit(Samples(points, np.arange(17)))
    weights = predictor.weights(points[5:6]).toarray()[0]
    among = MODEL.between(points, points) + (MODEL.nugget + MODEL.error) * np.eye(17)
    to_target = MODEL.between(points, points)[5] + MODEL.nugget / 2 * np.isin(range(17), [5, 16])
    variance = MODEL.structured_sill + MODEL.nugget + weights @ (among @ weights - 2 * to_target)
    assert predictor.predict(points[5:6]).variance[0] == pytest.approx(variance)


def test_the_drawn_edges_part_the_sectors_and_end_on_the_largest_plate():
    largest = Plate(40, 15, 30, along=-6, across=2)
    plates = Plates([Plate(2), largest])
    edges = sector_edges(plates).T
    for side in (0, 1):
        beside = edges + 1e-3 * np.roll(edges, 1 - 2 * side, axis=1)
        assert sector_of(plates, beside).tolist() == ((np.arange(8) + side) % 8).tolist()
    assert largest.excludes(1.001 * edges).all()
    assert not largest.excludes(0.999 * edges).any()


@pytest.mark.parametrize(("case", "is_fitted"), [(0, False), (0, True), (1, False), (2, False)])
def test_on_real_data_it_nearly_matches_kriging_and_keeps_more_contrast(case, is_fitted):
    _, samples, model, truth = list(cases())[case]
    model = fit_variogram(samples).model if is_fitted else model
    error, deviation, covered = figures(MScale(model, variant="sectored"), samples, truth)
    kriging = figures(OrdinaryKriging(model), samples, truth)
    assert error < 1.05 * kriging[0] and deviation > kriging[1]
    if case == 0:
        assert 93 <= covered <= 97
