"""How each output of mscale:assess looks, told from its file alone."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsRasterLayer

from ...framework.writing.gdal_errors import open_quietly
from ...io.styles.findings import ContourStyle, PatchStyle, StatusStyle
from ...io.styles.maps import MapLooks
from ...io.styles.style import Style
from ...io.styles.symbols import ZoneStyle

PATCHES = PatchStyle("Patches of the zone")
CONTOURS = ContourStyle("Contours of the estimate")
SAMPLES = StatusStyle("Samples")
#: Each layer is known by a field that the others lack.
_BY_FIELD = {
    "mean_prob": PATCHES,
    "is_action": CONTOURS,
    "status": SAMPLES,
    "false_neg": ZoneStyle("Zone"),
}


def style_output(layer: QgsMapLayer) -> Style | None:
    """Style a raster or layer that assess wrote. Any other is left as it is, and gives None.

    The style's `title` and `starts_hidden` are for whoever puts the layer into a project.
    """
    if not layer.isValid():
        return None
    if isinstance(layer, QgsRasterLayer):
        file = open_quietly(layer.source())
        style = MapLooks.style_recorded_in(file.GetMetadata() if file else {})
    else:
        names = layer.fields().names()
        style = next((each for field, each in _BY_FIELD.items() if field in names), None)
    if style:
        style.apply(layer)
        layer.triggerRepaint()
    return style
