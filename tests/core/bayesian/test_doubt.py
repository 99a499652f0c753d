"""The band of plausible models stands on the same footing as the samples' own variogram."""

from dataclasses import replace

import numpy as np
import pytest

from mscale.core import BayesianKriging, Log, Samples, Trend, Variogram
from mscale.core.bayesian.doubt import Traits, doubt_of
from testkit.data import gaussian_fields, meuse

MODEL = Variogram.parse("nugget(0.1) + exponential(sill=0.9, range=30)")
_RANDOM = np.random.default_rng(2)
POINTS = _RANDOM.uniform(0, 100, (200, 2))
SCORES = gaussian_fields(MODEL, POINTS, 1, _RANDOM)[:, 0]


def test_traits_are_those_of_the_model():
    model = Variogram.parse("nugget(0.25) + exponential(sill=0.75, range=80, minor=20, azimuth=30)")
    found = Traits.of([model] * 3)
    assert found.range == pytest.approx([80] * 3, rel=0.01)
    assert found.nugget_share == pytest.approx([0.25] * 3)
    assert found.anisotropy == pytest.approx([4] * 3)


@pytest.mark.parametrize("kind", ["plain", "non-detects", "trend"])
def test_the_band_follows_the_samples_variogram(kind):
    values = np.exp(3 * SCORES + 0.15 * POINTS[:, 0] * (kind == "trend"))
    hidden = (values < np.median(values)) & (kind == "non-detects")
    samples = Samples(POINTS, np.where(hidden, np.median(values), values), hidden)
    kriging = BayesianKriging(transform=Log(), trend=Trend(1) if kind == "trend" else None)
    doubt = doubt_of(kriging.settled(samples))
    low, middle, high = doubt.band[:, 1:]
    assert np.mean((low < doubt.semivariance) & (doubt.semivariance < high)) > 0.6
    assert middle == pytest.approx(doubt.semivariance, rel=0.3)
    if kind == "plain":
        assert doubt.semivariance[-5:].mean() == pytest.approx(1, abs=0.15)
        logs = np.log(values)
        expected = (np.log(doubt.values) - logs.mean()) / logs.std()
        assert doubt.fan[1] == pytest.approx(expected, abs=0.01)
        assert not doubt.is_nugget_open


@pytest.mark.parametrize(
    ("before", "after", "is_open"),
    [((10, 80), (15, 75), True), ((1, 100), (15, 75), False), ((20, 90), (22, 80), False)],
    ids=["hardly narrowed", "much narrowed", "narrow from the start"],
)
def test_a_range_is_open_if_it_is_both_wide_and_hardly_narrowed(before, after, is_open):
    doubt = doubt_of(BayesianKriging().settled(Samples(POINTS[:20], np.exp(SCORES[:20]))))
    before, after = (replace(doubt.after, range=np.geomspace(*ends, 3)) for ends in (before, after))
    assert replace(doubt, unaided=before, after=after).is_range_open == is_open


def test_a_few_samples_leave_the_model_open():
    doubt = doubt_of(BayesianKriging().settled(Samples(POINTS[:6], np.exp(SCORES[:6]))))
    assert doubt.is_nugget_open and doubt.is_range_open
    assert (np.diff(doubt.fan, axis=1) >= 0).all() and (doubt.fan[0] < doubt.fan[2]).all()


def test_a_plain_pattern_is_not_called_open_for_reaching_beyond_the_site():
    doubt = doubt_of(BayesianKriging().settled(meuse()))
    assert not doubt.is_range_open and not doubt.is_nugget_open


def test_a_given_model_does_not_make_enough_samples_too_few():
    model, rng = (
        Variogram.parse("nugget(0.05) + exponential(sill=0.95, range=50)"),
        np.random.default_rng(1),
    )
    points = rng.uniform(0, 100, (60, 2))
    samples = Samples(points, gaussian_fields(model, points, 1, rng)[:, 0])
    doubt = doubt_of(BayesianKriging(model=model).settled(samples), model)
    assert not (doubt.is_nugget_open or doubt.is_range_open)
    assert np.ptp(doubt.before.nugget_share) < np.ptp(doubt.unaided.nugget_share) / 2
