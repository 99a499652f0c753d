"""Ring covariances against quasi-Monte Carlo integration."""

import numpy as np
import pytest

from mscale.core import Block, Ellipse, Plates, Point, Variogram
from mscale.core.multiscale.covariances import ScaleCovariances
from testkit.figures import show
from testkit.literal_mscale import plate_shares

DIAMETERS = (1, 4, 8, 16, 100)
ROUND = "nugget(0.3) + spherical(sill=1, range=10)"
TILTED = "exponential(sill=1, range=12, minor=4, azimuth=30, vertical=3)"
NESTED = "gaussian(sill=0.5, range=4) + spherical(sill=0.5, range=15, minor=5, azimuth=100)"
# The model, then the plates' minor share, azimuth and vertical share.
CASES = {
    "round": (ROUND, 1, 0, 1),
    "tilted": (TILTED, 1 / 3, 30, 1 / 4),
    "round plates, tilted model": (TILTED, 1, 0, 1),
    "crossed plates, nested model": (NESTED, 0.5, 20, 0.5),
}


def in_ring(ring, unit, minor, azimuth, vertical):
    """Map uniform numbers (one row for each dimension) to uniform points in a ring."""
    inner, outer = (np.array([0, *DIAMETERS])[ring : ring + 2] / 2) ** len(unit)
    radius = (inner + unit[0] * (outer - inner)) ** (1 / len(unit))
    height = 2 * unit[2] - 1 if len(unit) == 3 else 0
    flat = radius * np.sqrt(1 - height**2)
    along, across = flat * np.cos(2 * np.pi * unit[1]), minor * flat * np.sin(2 * np.pi * unit[1])
    sin, cos = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    axes = [along * sin + across * cos, along * cos - across * sin, vertical * radius * height]
    return np.array(axes[: len(unit)])


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("case", CASES)
def test_ring_covariances_agree_with_monte_carlo(case, dimensions):
    text, *shape = CASES[case]
    model, rings = Variogram.parse(text), range(len(DIAMETERS))
    qmc = pytest.importorskip("scipy.stats.qmc", reason="it came with scipy 1.7")
    unit = qmc.Sobol(2 * dimensions, seed=1).random(2**16).T
    first = [in_ring(ring, unit[:dimensions], *shape) for ring in rings]
    second = [in_ring(ring, unit[dimensions:], *shape) for ring in rings]
    plates = Plates(DIAMETERS, Ellipse(1, *shape))
    scales = ScaleCovariances(model, plates, dimensions)

    between = np.array([[model.covariance(a - b).mean() for a in first] for b in second])
    gaps = {"rings": scales.rings - between, "within": scales.dispersion - 1 + np.diag(between)}
    shares = plate_shares(DIAMETERS, dimensions)
    for name, side, support in (("point", 0, Point()), ("block", 3, Block(3))):
        inside = side * (unit[dimensions:] - 0.5)
        found = np.linalg.solve(shares, scales.with_target(support.nodes(model, dimensions)))
        gaps[name] = found - [model.covariance(points - inside).mean() for points in first]
    worst = {name: round(float(np.abs(gap).max()), 5) for name, gap in gaps.items()}
    show(case, dimensions, worst)
    assert max(worst["rings"], worst["within"], worst["point"]) < 2e-4
    assert worst["block"] < 2e-3
    assert all((plates.ring_of(first[ring]) == ring).all() for ring in rings)
