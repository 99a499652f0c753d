import itertools

import numpy as np
import pytest

from mscale.core import Block, OrdinaryKriging, Point, Region, Samples, Variogram
from testkit.data import log_meuse
from testkit.figures import show
from testkit.gstat import gstat

PLAIN = "nugget(0.05) + spherical(sill=0.59, range=900)"
TILTED = "nugget(0.05) + exponential(sill=0.6, range=1200, minor=300, azimuth=30)"
NESTED = (
    "nugget(0.04) + spherical(sill=0.4, range=1200, minor=600, azimuth=120)"
    " + gaussian(sill=0.2, range=300)"
)
NOISY = "nugget(0.03) + error(0.02) + spherical(sill=0.59, range=900)"
LAYERED = "nugget(0.05) + spherical(sill=0.59, range=1024, minor=512, azimuth=30, vertical=8)"
LATTICE = Region(list(itertools.product([-37.5, -12.5, 12.5, 37.5], repeat=2)))
CASES = {
    "point": (PLAIN, 0, Point()),
    "no_nugget": ("exponential(sill=0.6, range=1200)", 0, Point()),
    "anisotropic": (TILTED, 0, Point()),
    "nested": (NESTED, 0, Point()),
    "local": (PLAIN, 12, Point()),
    "local_wide": (PLAIN, 80, Point()),
    "local_anisotropic": (TILTED, 12, Point()),
    "error": (NOISY, 0, Point()),
    "local_error": (NOISY, 12, Point()),
    "block_lattice": (PLAIN, 0, LATTICE),
    "block_default": (PLAIN, 0, Block(100)),
    "block_local": (TILTED, 12, Block((100, 40))),
    "block_error": (NOISY, 0, Block(100)),
    "3d": (LAYERED, 0, Point()),
    "3d_local": (LAYERED, 12, Point()),
    "3d_block": (LAYERED, 0, Block((100, 100, 2))),
}


@pytest.mark.parametrize("case", CASES)
def test_kriging_agrees_with_gstat(case):
    text, neighbours, support = CASES[case]
    stored, samples = gstat("kriging"), log_meuse()
    targets = np.column_stack([stored["x"], stored["y"]])
    if case.startswith("3d"):
        targets = np.column_stack([targets, stored["z"]])
        samples = Samples(np.c_[samples.coordinates, stored["elevation"]], samples.values)
    predictor = OrdinaryKriging(Variogram.parse(text), neighbours).fit(samples)
    result = predictor.predict(targets, support)
    found = np.r_[result.estimate, result.variance]
    expected = np.r_[stored[f"{case}.estimate"], stored[f"{case}.variance"]]
    show(f"{case}: {np.max(np.abs(found - expected) / np.maximum(expected, 1e-6)):.1e}")
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-12)
