"""Small synthetic surveys by cores, with the true means of their prisms."""

import numpy as np

from mscale.core import Polygon, Samples, Variogram

SIDE, DEPTH = 100.0, 2.0
CORNERS = [(x, y) for x in (0, 50) for y in (0, 50)]
UNITS = [Polygon([[[(x, y), (x + 50, y), (x + 50, y + 50), (x, y + 50)]]]) for x, y in CORNERS]


def survey(seed, cores=12, sections=4):
    """Lognormal samples, and a function from two depths to each unit's true mean between them.

    The ranges and the spread vary. On every other site the mean falls with depth.
    """
    random = np.random.default_rng(seed)
    reach, vertical, sill = random.uniform([30, 0.7, 0.3], [100, 2.5, 1.2])
    model = Variogram.parse(f"exponential(sill={sill}, range={reach}, vertical={vertical})")
    middles = DEPTH * (np.arange(sections) + 0.5) / sections
    sampled = np.array([(*at, z) for at in random.uniform(0, SIDE, (cores, 2)) for z in middles])
    cells = np.indices((16, 16, 8)).reshape(3, -1).T
    ground = (cells + random.random(cells.shape)) * [SIDE / 16, SIDE / 16, DEPTH / 8]
    points = np.vstack([sampled, ground])
    root = np.linalg.cholesky(model.between(points, points) + 1e-9 * np.eye(len(points)))
    logs = 3 - 0.7 * (seed % 2) * points[:, 2] + root @ random.standard_normal(len(points))
    nugget, count = 0.15 * sill, len(sampled)
    values = np.exp(logs[:count] + random.normal(0, np.sqrt(nugget), count))
    truth = np.exp(logs[count:] + nugget / 2)

    def means(top, bottom):
        within = (ground[:, 2] >= top) & (ground[:, 2] < bottom)
        return np.array([truth[within & unit.contains(ground)].mean() for unit in UNITS])

    return Samples(sampled, values), means
