"""Every linear estimator, and a small synthetic site to try them on."""

from functools import partial

import numpy as np

from mscale.core import ConstrainedKriging, MScale, OrdinaryKriging, Samples, Variogram

from .data import gaussian_fields

ESTIMATORS = {
    "ordinary": OrdinaryKriging,
    "constrained": partial(ConstrainedKriging, fill=True),
    "published": partial(MScale, variant="published"),
    "cluster-aware": partial(MScale, variant="cluster-aware"),
    "sectored": partial(MScale, variant="sectored"),
}
SITE_MODEL = Variogram.parse("nugget(0.1) + exponential(sill=0.9, range=12, minor=7, azimuth=30)")


def site(dimensions=2, count=40, seed=0):
    """Samples of `SITE_MODEL` on a site 20 across, and 30 targets."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 20, (count, dimensions))
    values = 4 + gaussian_fields(SITE_MODEL, points, 1, rng)[:, 0]
    return Samples(points, values), rng.uniform(0, 20, (30, dimensions))


def lattice(side, dimensions=2):
    """The centres of unit cells."""
    return np.indices([side] * dimensions).reshape(dimensions, -1).T + 0.5


def moments(model, points, targets, offsets=None):
    """Covariances: among samples, of targets (rows) with samples, and of a target with itself.

    With `offsets`, a target is the plain mean over them. No target may lie on a sample.
    """
    among = model.between(points, points) + model.noise * np.eye(len(points))
    if offsets is None:
        return among, model.between(targets, points), model.structured_sill + model.nugget
    with_target = np.mean([model.between(targets + offset, points) for offset in offsets], axis=0)
    return among, with_target, model.between(offsets, offsets).mean()
