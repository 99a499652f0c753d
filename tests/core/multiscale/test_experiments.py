"""The thesis's chapter 4, Walker Lake, and clustered layouts. `-s` prints the figures."""

from functools import cache

import numpy as np
import pytest
from chapter_4 import CELLS, ESTIMATORS, PLATES, TRUE, estimates_of_all_fields, fields, figures

from mscale.core import MScale, OrdinaryKriging
from testkit.data import WALKER_MODEL, walker, walker_truth
from testkit.figures import show

# The SD of the estimates, and the per cent of cells that are false positives and negatives.
TABLE_4_5 = {
    "Ordinary kriging": (0.671, 1.21, 8.22),
    "Constrained kriging": (0.989, 5.70, 5.66),
    "M-Scale, published": (0.753, 2.30, 7.74),
}


@pytest.mark.parametrize("method", TABLE_4_5)
def test_chapter_4_gives_table_4_5(method):
    found, (deviation, *rates) = figures(ESTIMATORS[method]), TABLE_4_5[method]
    assert found["SD"] == pytest.approx(deviation, abs=0.04)
    assert [found["False + (%)"], found["False - (%)"]] == pytest.approx(rates, abs=0.8)


@cache
def on_walker_lake(estimator):
    # Every seventh cell: 7 shares no factor with the 260 columns.
    truth = walker_truth().take(slice(None, None, 7))
    estimate = estimator.fit(walker()).predict(truth.coordinates).estimate
    return estimate.mean(), estimate.std(), np.sqrt(np.mean((estimate - truth.values) ** 2))


@pytest.mark.parametrize("neighbours", [0, 32])
@pytest.mark.parametrize("plates", [(1, 4, 8, 16, 32, 64, 128, 800), None])
def test_walker_lake(plates, neighbours):
    mean, deviation, error = on_walker_lake(MScale(WALKER_MODEL, neighbours, plates))
    ordinary = on_walker_lake(OrdinaryKriging(WALKER_MODEL))
    show(plates, neighbours, np.round([mean, deviation, error, *ordinary], 1))
    assert mean == pytest.approx(walker_truth().values.mean(), rel=0.05)
    assert deviation > ordinary[1]
    assert error <= 1.06 * ordinary[2]


def coverage_when_clustered(estimator):
    """40 scattered cells and 60 round four centres; the rest are the targets."""
    shares = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        gaps = np.linalg.norm(CELLS[:, None] - rng.uniform(5, 45, (4, 2)), axis=2).min(axis=1)
        chance = np.exp(-(gaps**2) / 8)
        clustered = rng.choice(len(CELLS), 60, replace=False, p=chance / chance.sum())
        rows = np.union1d(clustered, rng.choice(len(CELLS), 40, replace=False))
        estimates, variance = estimates_of_all_fields(estimator, rows)
        covered = np.abs(estimates - fields()) <= 1.96 * np.sqrt(variance)[:, None]
        shares.append(np.delete(covered, rows, axis=0).mean())
    show(estimator.variant, estimator.plates, np.round(100 * np.mean(shares), 1))
    return np.mean(shares)


@pytest.mark.parametrize("plates", [PLATES, None])
def test_cluster_aware_intervals_cover_95_per_cent(plates):
    assert 0.94 <= coverage_when_clustered(MScale(TRUE, plates=plates)) <= 0.96


def test_published_intervals_are_too_narrow_on_the_same_layouts():
    assert coverage_when_clustered(MScale(TRUE, plates=PLATES, variant="published")) < 0.94
