import numpy as np
import pytest
from scipy.spatial.distance import cdist

from testkit.processing import rolling_site, sampled

POINTS, VALUES = rolling_site()


def test_each_band_is_the_indicators_kriging_standard_error(run):
    models = "exponential(sill=0.1, range=30) | exponential(sill=0.25, range=60) | nugget(1)"
    raster = run(
        "indicatorkriging",
        "PROBABILITY_ERROR",
        **sampled(POINTS, VALUES),
        THRESHOLDS="6, 5, 99",
        INDICATOR_MODELS=models,
        CELL_SIZE=20,
    ).raster("PROBABILITY_ERROR")
    assert raster.names == [f"Standard error of the probability at {t}" for t in (5, 6, 99)]
    west, size, _, north, *_ = raster.placement
    rows, columns = np.indices(raster.bands.shape[1:]).reshape(2, -1) + 0.5
    cells = np.column_stack([west + size * columns, north - size * rows])
    for band, (sill, reach) in zip(raster.bands, [(0.25, 60), (0.1, 30)]):
        system = np.pad(
            sill * -np.expm1(-3 * cdist(POINTS, POINTS) / reach), (0, 1), constant_values=1
        )
        system[-1, -1] = 0
        sides = np.vstack(
            [sill * -np.expm1(-3 * cdist(POINTS, cells) / reach), np.ones(len(cells))]
        )
        variance = np.sum(np.linalg.solve(system, sides) * sides, axis=0)
        assert band.ravel() == pytest.approx(np.sqrt(variance), rel=1e-5)
    assert np.isnan(raster.bands[2]).all()
