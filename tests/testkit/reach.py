"""A synthetic meandering reach, cored as the Passaic was: 27 transects of 3 or 4 cores."""

import numpy as np

from mscale.core import Variogram
from mscale.core.geometry.river import StreamCoordinates

LENGTH, HALF_WIDTH = 8100.0, 70.0
DEPTHS = (0.25, 0.75, 1.25, 1.75)
MODEL = Variogram.parse("nugget(0.05) + spherical(sill=1, range=1500, minor=150, vertical=2)")
CORNER = np.array([500_000.0, 4_500_000.0])


def centre_line():
    """A sine-generated curve, whose necks are a few hundred metres wide."""
    heading = 1.8 * np.sin(2 * np.pi * np.arange(0, LENGTH, 20) / 2700)
    steps = 20 * np.column_stack([np.cos(heading), np.sin(heading)])
    return CORNER + np.vstack([[0, 0], steps.cumsum(axis=0)])


def reach(seed, checks=300):
    """Map coordinates, depths and true logarithms: first the samples', then the checks'."""
    random = np.random.default_rng(seed)
    cores = [
        (across, 150 + 300 * transect)
        for transect in range(27)
        for across in np.linspace(-50, 50, 3 + transect % 2)
    ]
    sampled = np.array([(*core, depth) for core in cores for depth in DEPTHS])
    unsampled = random.uniform([-HALF_WIDTH, 0, 0], [HALF_WIDTH, LENGTH, 2], (checks, 3))
    stream = np.vstack([sampled, unsampled])
    covariance = MODEL.between(stream, stream) + MODEL.nugget * np.eye(len(stream))
    logs = np.linalg.cholesky(covariance) @ random.standard_normal(len(stream))
    table = np.column_stack([StreamCoordinates(centre_line()).to_map(stream), stream[:, 2], logs])
    return table[: len(sampled)], table[len(sampled) :]


def half_width(along):
    """Of a reach that is 50 to 190 m wide."""
    return 60 + 35 * np.sin(2 * np.pi * along / 1100)


def banks():
    along = np.linspace(0, LENGTH - 1, 800)
    line = StreamCoordinates(centre_line())
    left, right = (line.to_map(np.column_stack([s * half_width(along), along])) for s in (-1, 1))
    return np.vstack([left, right[::-1]])


def varying_reach(seed, follows_banks=True, checks=300):
    """Rows of x, y and a true logarithm: 27 transects of 5 samples, and then the checks.

    The deposits are streaks that keep their share of the width, or else their offset.
    """
    random = np.random.default_rng(seed)
    sampled = [(share, 150 + 300 * n) for n in range(27) for share in np.linspace(-0.8, 0.8, 5)]
    unsampled = random.uniform([-0.95, 20], [0.95, LENGTH - 20], (checks, 2))
    share, along = np.vstack([sampled, unsampled]).T
    stream = np.column_stack([share * half_width(along), along])
    own = np.column_stack([share * 60, along]) if follows_banks else stream
    model = Variogram.parse("nugget(0.05) + spherical(sill=1, range=2500, minor=60)")
    covariance = model.between(own, own) + model.nugget * np.eye(len(own))
    logs = np.linalg.cholesky(covariance) @ random.standard_normal(len(own))
    table = np.column_stack([StreamCoordinates(centre_line()).to_map(stream), logs])
    return table[: len(sampled)], table[len(sampled) :]
