import numpy as np
import pytest

from mscale.algorithms.reports.figures import new_figure
from mscale.algorithms.reports.map_plot import draw_map


def test_a_cell_has_the_colour_beside_its_value_on_the_bar():
    figure = new_figure()
    axes = figure.add_subplot()
    cells = np.array([[110, 200, 350, 1900, np.nan, np.inf]])
    draw_map(axes, cells, (0, 0, 6, 1), ["black", "white"], logarithmic=True)
    image, bar = axes.images[0], figure.axes[1]
    colours = image.to_rgba(image.get_array())[0]
    assert colours[:4, 0] == pytest.approx([0, 1 / 4, 3 / 8, 1], abs=0.005)
    assert colours[4:, 3].tolist() == [0, 0]
    labels = [label.get_text() for label in bar.get_yticklabels()]
    assert labels == ["110", "200", "500", "1,000", "1,900"]
    assert image.to_rgba(bar.get_yticks())[:, 0] == pytest.approx(np.arange(5) / 4, abs=0.005)
