"""A synthetic site on which tuning the plates pays."""

from functools import cache

import numpy as np

from mscale.core import MScale, Samples, Variogram, tune_plates
from testkit.data import gaussian_fields

ROUND = MScale(Variogram.parse("nugget(0.02) + spherical(sill=1, range=30)"), variant="sectored")


@cache
def streaked():
    """Streaks from west to east, of which the round model knows nothing."""
    rng = np.random.default_rng(1)
    points = rng.random((150, 2)) * 60
    true = Variogram.parse("nugget(0.02) + spherical(sill=1, range=90, minor=12, azimuth=90)")
    samples = Samples(points, gaussian_fields(true, points, 1, rng)[:, 0])
    return samples.take(np.lexsort(points.T[::-1]))


@cache
def streaked_tuning():
    return tune_plates(ROUND, streaked())
