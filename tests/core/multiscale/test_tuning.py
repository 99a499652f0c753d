from dataclasses import replace

import numpy as np
import pytest

from mscale.core import (
    InputError,
    LimitError,
    MScale,
    Samples,
    Variogram,
    cross_validate,
    tune_plates,
)
from mscale.core.geometry.layout import places
from mscale.core.multiscale.tuning import checked_apart_from_tuning
from mscale.core.validation.cross_validation import random_folds
from testkit.streaks import ROUND, streaked, streaked_tuning


def held_out():
    return random_folds(streaked(), 3, groups=places(streaked())) == 0


def test_tuning_finds_the_streaks_and_states_the_held_out_errors():
    found = streaked_tuning()
    assert found.automatic == ROUND.fit(streaked()).plates
    assert found.plates == found.tuned and found.tuned.members[0].azimuth == 90
    before, after = (
        np.sqrt(
            np.mean(
                cross_validate(replace(ROUND, plates=plates), streaked()).residual[held_out()] ** 2
            )
        )
        for plates in (None, found.tuned)
    )
    assert "0.5 as wide as long, along azimuth 90" in str(found)
    assert f"On 50 held-out samples their RMSE is {after:.4g}, against {before:.4g}" in str(found)
    assert str(found).endswith("The tuned plates are used.")


def test_held_out_values_do_not_steer_the_tuning():
    samples = streaked()
    across = np.where(held_out(), 100 * np.sin(samples.coordinates[:, 0] / 3), samples.values)
    assert tune_plates(ROUND, samples.with_values(across)).tuned == streaked_tuning().tuned


def test_held_out_values_can_reject_the_tuned_plates():
    samples, is_held = streaked(), held_out()
    # These values are what the automatic plates expect, so no others can beat them there.
    values = samples.values.copy()
    for _ in range(4):
        values[is_held] = cross_validate(ROUND, samples.with_values(values)).estimate[is_held]
    found = tune_plates(ROUND, samples.with_values(values))
    assert found.tuned == streaked_tuning().tuned != found.automatic == found.plates
    assert str(found).endswith("The automatic plates are kept.")


def test_no_sample_is_checked_by_an_estimator_that_was_tuned_on_its_group():
    samples, groups = streaked(), np.arange(150) // 3
    plain = cross_validate(ROUND, samples)

    def check(seen):
        assert seen.sum() == 120
        return replace(plain, estimate=np.isin(groups, groups[seen]) * 1.0)

    found = checked_apart_from_tuning(check, lambda seen: seen, samples, groups)
    assert not found.estimate.any()
    np.testing.assert_array_equal(found.zscore, plain.zscore)


def test_what_cannot_be_tuned_is_refused():
    with pytest.raises(InputError, match="30 places.* has 29"):
        tune_plates(ROUND, streaked().take(slice(29)))
    with pytest.raises(InputError, match="no spatial structure"):
        tune_plates(MScale(Variogram.parse("nugget(1)")), streaked())
    many = np.random.default_rng(0).random((5001, 3))
    with pytest.raises(LimitError, match="5,000"):
        tune_plates(ROUND, Samples(many[:, :2], many[:, 2]))
