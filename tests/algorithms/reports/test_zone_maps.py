"""The zone maps of assess and delineate, as they are first drawn."""

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from mscale.algorithms.io.styles.findings import PATCH_COLOUR
from testkit.drawn import report_figures
from testkit.processing import sampled, write_raster


@pytest.fixture
def drawn(monkeypatch):
    return report_figures(monkeypatch, painted=1)


def assess(run, columns=10, rows=10):
    """Only the cell from (10, 30) to (20, 40) is above the action level."""
    points = 10.0 * np.indices((columns, rows)).reshape(2, -1).T + 5
    values = np.where((points == (15, 35)).all(axis=1), 50, 1 + points.sum(axis=1) / 1000)
    grid = {"CELL_SIZE": 10, "EXTENT": f"0,{10 * columns},0,{10 * rows}"}
    model = {"MODEL_TEXT": "spherical(sill=10, range=15)", "TRANSFORM": "none", "REALIZATIONS": 20}
    run("assess", "REPORT", **sampled(points, values), THRESHOLD=20, **grid, **model)


def delineate(run, columns=10, rows=10, placement=(0, 10, 0, 0, 0, -10)):
    cells = np.zeros((rows, columns))
    cells[3, 1] = 1
    path = write_raster(run.folder / "probability.tif", cells, placement)
    run("delineate", "REPORT", PROBABILITY=path)


def pixels(figure):
    return np.asarray(figure.canvas.buffer_rgba())[..., :3] / 255


def colours_near(figure, place):
    image = pixels(figure)
    scale = image.shape[1] / figure.bbox.width
    column, up = np.round(figure.axes[0].transData.transform(place) * scale).astype(int)
    row = len(image) - up
    return image[row - 2 : row + 3, column - 2 : column + 3].reshape(-1, 3)


@pytest.mark.parametrize("make", [assess, delineate])
@pytest.mark.parametrize("shape", [(10, 10), (10, 12), (60, 4)])
def test_nothing_runs_off_the_top_or_the_foot(run, drawn, make, shape):
    make(run, *shape)
    assert "N" in [text.get_text() for text in drawn[0].axes[0].texts]
    assert (pixels(drawn[0])[[0, -1]] == 1).all()


def test_the_edge_of_a_one_cell_zone_passes_through_its_corners(run, drawn):
    assess(run)

    def is_on_edge(place):
        return np.abs(colours_near(drawn[0], place) - to_rgb(PATCH_COLOUR)).max(axis=1).min() < 0.1

    assert all(map(is_on_edge, [(10, 30), (20, 30), (20, 40), (15, 30), (20, 35)]))
    assert not any(map(is_on_edge, [(17.5, 32.5), (25, 30), (20, 25)]))


@pytest.mark.parametrize("placement", [(0, 10, 0, 0, 0, -10), (0, 8, 3, 0, 6, -4)])
def test_a_one_cell_zone_is_filled_to_its_corners(run, drawn, placement):
    delineate(run, placement=placement)

    def is_red(column, row):
        place = np.reshape(placement, (2, 3)) @ (1, column, row)
        red, _, blue = np.median(colours_near(drawn[0], place), axis=0)
        return red - blue > 0.2

    assert all(is_red(column, row) for column in (1.15, 1.85) for row in (3.15, 3.85))
    assert not any(is_red(*each) for each in [(0.85, 3.5), (2.15, 3.5), (1.5, 2.85), (1.5, 4.15)])
