import numpy as np
import pytest
from qgis.core import QgsGeometry

from mscale.algorithms.io.layers.contours import contour
from mscale.algorithms.io.layers.zones import outline, outlines
from mscale.core import Grid
from mscale.core.decisions.patches import number_patches

GRID = Grid(-50.0, 50.0, 1.0, 100, 100)
RADIUS = np.hypot(*GRID.centres().T).reshape(GRID.shape)


def vertices(shape):
    return np.array([(each.x(), each.y()) for each in shape.vertices()])


@pytest.mark.parametrize(
    ("scale", "offset"), [(1, 0), (1e-10, 0), (1e12, 0), (1e-3, 1e6), (1, -30)]
)
def test_a_cones_contour_is_a_circle(provider, scale, offset):
    line = contour(offset + scale * RADIUS, GRID, offset + scale * 30, None)
    assert np.hypot(*vertices(line).T) == pytest.approx(30, abs=0.005)
    assert line.length() == pytest.approx(60 * np.pi, rel=1e-3)


def test_a_contour_stops_at_the_site_and_at_no_data(provider):
    site = QgsGeometry.fromWkt("POLYGON((0 0, 90 0, 90 90, 0 0))")
    assert contour(RADIUS, GRID, 30, site).length() == pytest.approx(7.5 * np.pi, rel=1e-3)
    half = np.where(np.arange(100) < 50, np.nan, RADIUS)
    assert contour(half, GRID, 30, None).length() == pytest.approx(30 * np.pi, rel=1e-3)
    assert contour(
        RADIUS, GRID, 10, QgsGeometry.fromWkt("POLYGON((40 0,50 0,50 9,40 0))")
    ).isEmpty()


def test_ground_at_the_level_is_not_above_it(provider):
    terrace = np.where(RADIUS < 10, 2.0, np.where(RADIUS < 30, 1.0, 0.0))
    assert np.hypot(*vertices(contour(terrace, GRID, 1, None)).T).max() < 11.5
    assert contour(terrace, GRID, 2, None).isEmpty()


def test_thousands_of_patches_with_holes_and_touching_corners_are_valid(provider):
    chance, placement = np.random.default_rng(0).random((200, 200)), (4e5, 0.5, 0, 6e6, 0, -0.5)
    numbers = number_patches(chance, 0.47)
    shapes = outlines(numbers, placement)
    assert len(shapes) > 2000 and all(shape.isGeosValid() for shape in shapes)
    assert [shape.area() for shape in shapes] == (np.bincount(numbers.ravel())[1:] / 4).tolist()
    assert len(shapes[0].asMultiPolygon()[0]) > 5
    assert outline(numbers > 0, placement).isGeosValid()
