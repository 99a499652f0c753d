"""A synthetic site of 60 by 40 whose values fall evenly with depth, so that volumes are known."""

import numpy as np

EXTENT, AREA = "0,60,0,40", 2400


def truth(x, depth):
    """It exceeds 100 down to a depth of 0.6 in the west, and 2.4 in the east."""
    return 100 + 20 * (0.6 + 0.03 * x - depth)


def cores(noise=0.2, seed=0):
    """Rows of x, y and depth, and values: twelve cores of six half-metre sections."""
    x, y, depth = np.meshgrid([1, 20, 40, 59], [2, 20, 38], np.arange(6) / 2 + 0.25, indexing="ij")
    points = np.column_stack([x.ravel(), y.ravel(), depth.ravel()])
    return points, truth(x, depth).ravel() + np.random.default_rng(seed).normal(0, noise, x.size)


def cored(crs="EPSG:32633", per_unit=1.0, **more):
    """Parameters of assess. Depths are written as so many `per_unit` of the CRS."""
    # Core's tests use the rest of this file where there is no QGIS.
    from testkit.processing import point_layer

    points, values = cores()
    top, bottom = (points[:, 2] + [[-0.25], [0.25]]) * per_unit
    return {
        "INPUT": point_layer(points, values, crs, top=top, bottom=bottom),
        "FIELD": "v",
        "DEPTH_FIELD": "top",
        "BOTTOM_FIELD": "bottom",
        "THRESHOLD": 100,
        "EXTENT": EXTENT,
        "CELL_SIZE": 4,
        "REALIZATIONS": 40,
        "MODEL_TEXT": f"error(0.04) + gaussian(sill=2000, range=400, vertical={12 * per_unit})",
        **more,
    }
