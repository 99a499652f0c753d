"""What a person needs to judge a model of samples in three dimensions."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..geometry.layout import places
from ..samples import NO_FLOOR, Samples
from .empirical.semivariogram import EmpiricalVariogram
from .fitting.request import Fitting
from .model import Variogram


def level_and_vertical_lags(
    samples: Samples, lag_width: float | None, max_distance: float | None
) -> tuple[EmpiricalVariogram, EmpiricalVariogram | None]:
    """Those that a fit uses. The settings are of the level ones; the vertical may have no pair."""
    found = Fitting(samples, None, lag_width, max_distance, "classical").directional(None)
    by_dip = {bool(each.direction and each.direction.dip): each for each in found}
    if False not in by_dip:
        raise InputError("No two samples lie at about one depth within the largest distance.")
    return by_dip[False], by_dip.get(True)


def vertical_semivariance(model: Variogram, distance: np.ndarray) -> np.ndarray:
    return model.total_sill - model.covariance(np.outer([0.0, 0.0, 1.0], distance))


def cores(samples: Samples) -> np.ndarray:
    """A number for each sample, which those above and below it share."""
    return places(Samples(samples.coordinates[:, :2], samples.values, floor=NO_FLOOR))
