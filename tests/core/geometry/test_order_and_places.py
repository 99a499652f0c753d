"""The quick order and places against literal ones, on points that tie in every way."""

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from mscale.core import Samples
from mscale.core.geometry.layout import place_tolerance, places


@pytest.mark.parametrize("tied", [0, 100, 300])
def test_they_are_those_of_a_full_sort_and_of_all_distances(tied):
    rng = np.random.default_rng(tied)
    points = rng.random((300, 2)) * 5
    points[:tied] = points[:tied].round() + rng.integers(0, 3, (tied, 2)) * 6e-8
    samples = Samples(points, rng.integers(1, 3, 300), rng.random(300) < 0.5)
    order = np.lexsort((samples.censored, samples.values, points[:, 1], points[:, 0]))
    np.testing.assert_array_equal(samples.canonical_order(), order)
    is_close = cdist(points[order], points[order]) <= place_tolerance(samples)
    np.testing.assert_array_equal(places(samples)[order], connected_components(is_close)[1])
