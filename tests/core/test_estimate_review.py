import numpy as np
import pytest

from mscale.core import Gaussian, Prediction, Samples
from mscale.core.summary.estimates import EstimateReview
from mscale.core.transforms.base import IDENTITY


@pytest.mark.parametrize(("lowest", "is_told"), [(-1e-13, False), (-1e-6, True)])
def test_rounding_among_zeros_is_no_negative_estimate(lowest, is_told, messages):
    review = EstimateReview(Samples([[0, 0], [1, 0], [0, 1]], [0, 0, 900]), IDENTITY, "cells")
    estimate, variance = np.array([lowest, 5.0]), np.ones(2)
    review.check(
        Prediction(estimate, variance, Gaussian(estimate, variance), variance, np.zeros(2, bool))
    )
    review.report("")
    assert any("1 of 2 cells have a negative" in text for text in messages.warnings) == is_told
