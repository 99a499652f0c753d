"""What QGIS draws on either side of the action level."""

import numpy as np
import pytest
from qgis.core import QgsProcessingOutputLayerDefinition, QgsProject, QgsRasterLayer
from qgis.PyQt.QtGui import QColor

from mscale.algorithms.io.styles.legend import estimate_legend
from mscale.algorithms.io.styles.ramps import estimate_style
from mscale.algorithms.measure import Measure
from testkit.data import MEUSE
from testkit.processing import write_raster


def drawn(layer):
    block = layer.renderer().block(1, layer.extent(), layer.width(), layer.height())
    return [QColor(block.color(0, column)).name() for column in range(layer.width())]


@pytest.mark.parametrize("level", [400, 1.5e-7, 1e-12, 123456.7])
@pytest.mark.parametrize("logarithmic", [False, True])
def test_the_colour_changes_exactly_at_the_action_level(provider, tmp_path, level, logarithmic):
    cells = level * np.array([[0.1, 0.999999, 1, 1.000001, 3]])
    layer = QgsRasterLayer(write_raster(tmp_path / "a.tif", cells, (0, 1, 0, 1, 0, -1)))
    estimate_style("", logarithmic, "", Measure(unit="mg/kg"), level).apply(layer)
    colours = drawn(layer)
    assert colours[1:4] == ["#c7eae5", "#c7eae5", "#fe9929"]
    legend = estimate_legend(cells.min(), cells.max(), level, logarithmic)
    assert colours == [legend.colours[each] for each in legend.classes(cells[0])]
    labels = [label for label, _ in layer.renderer().legendSymbologyItems()]
    assert sum(label.endswith(f"– {level:,} mg/kg (action level)") for label in labels) == 1
    assert all("mg/kg" in label for label in labels)


@pytest.mark.parametrize(
    ("level", "labels"),
    [
        (480, "≤ 200|200 – 480*|480* – 1,000|> 1,000"),
        (50, "≤ 50*|50* – 110|110 – 200|200 – 500|500 – 1,000|> 1,000"),
        (9000, "≤ 200|200 – 500|500 – 1,000|1,000 – 1,900|1,900 – 9,000*|> 9,000*"),
    ],
)
def test_the_classes_wherever_the_action_level_lies(level, labels):
    legend = estimate_legend(113, 1839, level, True)
    assert legend.labels(Measure()) == labels.replace("*", " (action level)").split("|")
    assert len(set(legend.colours)) == len(labels.split("|"))


def test_the_two_sides_differ_without_red_or_green_vision():
    """Both kinds of dichromat keep the contrast of blue against yellow."""
    legend = estimate_legend(0, 80, 40, False)
    red, green, blue = np.array([QColor(each).getRgb()[:3] for each in legend.colours]).T
    yellowness = (red + green) / 2 - blue
    assert yellowness[:4].max() < 0 and yellowness[4:].min() > 80


@pytest.mark.parametrize(
    ("algorithm", "output", "more", "is_broken"),
    [
        ("ordinarykriging", "ESTIMATE", {"CELL_SIZE": 200}, True),
        ("simulate", "ESTIMATE", {"CELL_SIZE": 300, "UNCERTAINTY": "single-model"}, True),
        ("predictpoints", "OUTPUT", {"TARGETS": MEUSE}, True),
        ("mscale", "ESTIMATE", {"CELL_SIZE": 200, "BACK_TRANSFORM": "none"}, False),
    ],
)
def test_estimators_break_their_legends_unless_on_another_scale(
    run, algorithm, output, more, is_broken
):
    path = run.folder / ("a.tif" if output == "ESTIMATE" else "a.gpkg")
    more = {**more, output: QgsProcessingOutputLayerDefinition(str(path), QgsProject.instance())}
    result = run(algorithm, INPUT=MEUSE, FIELD="zinc", TRANSFORM="log", THRESHOLD=430, **more)
    layer = QgsRasterLayer(result[output]) if output == "ESTIMATE" else result.layer()
    details = result.context.layerToLoadOnCompletionDetails(result[output])
    details.postProcessor().postProcessLayer(layer, result.context, result.feedback)
    if output == "ESTIMATE":
        items = layer.renderer().shader().rasterShaderFunction().colorRampItemList()
        tops = {item.value: item.label for item in items}
    else:
        tops = {each.upperValue(): each.label() for each in layer.renderer().ranges()}
    assert tops.get(430) == ("200 – 430 (action level)" if is_broken else None)
