"""Sites whose mean follows a covariate or classes."""

import numpy as np
from scipy.spatial import cKDTree

from mscale.core import Polygon, Samples, Strata, Trend

from .data import meuse
from .gstat import gstat


def box(west, south, east, north):
    return Polygon([[[(west, south), (east, south), (east, north), (west, north)]]])


def river_trend():
    """The root of Meuse's `dist`, known at the samples."""
    tree, roots = cKDTree(meuse().coordinates), np.sqrt(gstat("means")["dist"])
    return Trend(covariates=lambda points: roots[tree.query(points)[1]])


def flooding_trend():
    """Meuse's flooding frequency, as a small square round each sample."""
    squares = [box(x - 5, y - 5, x + 5, y + 5) for x, y in meuse().coordinates]
    return Trend(strata=Strata(squares, [f"{each:g}" for each in gstat("means")["ffreq"]]))


def filled_site(count=60, seed=0):
    """Synthetic: about 10 on natural ground, and 200 on the fill west of x = 40."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (count, 2))
    logs = 0.2 * np.sin(points[:, 1] / 12) + 0.15 * rng.normal(size=count)
    return Samples(points, np.where(points[:, 0] < 40, 200, 10) * np.exp(logs))
