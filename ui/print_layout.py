"""An assessment as a print layout that the user can edit."""

from __future__ import annotations

import hashlib
import itertools
from collections.abc import Mapping

from qgis import core as qgs
from qgis.PyQt.QtCore import Qt

from ..algorithms.decide.assess.looks import style_output
from ..algorithms.framework.writing.gdal_errors import open_quietly
from ..algorithms.io.styles.legend import level_text
from ..algorithms.measure import Measure
from ..algorithms.reports.areas import AreaUnit
from ..core import InputError
from . import layout_items as items
from .layout_items import Box, add_label, literal
from .text import tr

_VERSION, _VERSION_KEY, _RUN_KEY = 1, "mscale/version", "mscale/run"
_PAPERS = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
#: From the top of the map. Of several outputs, the first that the run made is shown.
_SHOWN = (("SAMPLES",), ("CONTOURS",), ("PATCHES", "ZONES"), ("ESTIMATE", "PROBABILITY"))
_MARGIN, _FOOTER, _LEGEND_WIDTH, _LEAST_MAP_HEIGHT = 16.0, 22.0, 62.0, 125.0
_MOST_PATCHES = 100


def add_layout(
    project: qgs.QgsProject, results: Mapping[str, object], paper: str = ""
) -> qgs.QgsPrintLayout:
    """Add a layout of the `results` of mscale:assess, on the run's PAPER unless one is given.

    Their layers are loaded if the project lacks them. No layout is ever replaced: the same
    results give the one that they gave before, with the user's edits, and others get a new name.
    """
    layers = _layers(project, results)
    raster = [*layers.values()][-1]
    file = open_quietly(raster.source())
    recorded, finding = file.GetMetadata() if file else {}, str(results.get("FINDING", ""))
    paper = paper or recorded.get("PAPER", "a4")
    if paper not in _PAPERS:
        raise InputError(tr("'{}' is not a paper size. Use a4 or letter.").format(paper))
    measure, site = Measure.recorded_in(recorded), recorded.get("SITE_NAME", "")
    level = measure.amount(level_text(float(recorded["LEGEND_BREAK"])))
    title = tr("Site assessment: {} above {}").format(measure.name, level)
    unchanged, manager = _is_unchanged(layers), project.layoutManager()
    run = [title, site, finding, paper, unchanged, *(layer.id() for layer in layers.values())]
    key = hashlib.sha256(repr(run).encode()).hexdigest()
    for layout in manager.printLayouts():
        if layout.customProperty(_RUN_KEY) == key:
            return layout

    layout = qgs.QgsPrintLayout(project)
    layout.undoStack().blockCommands(True)
    sheets = _Sheets(layout, paper)
    sheets.write("Title", title, 15 if len(title) < 110 else 11, is_bold=True)
    if site:
        sheets.write("Site", tr("Site: {}").format(site), 10)
    sheets.write("Finding", finding, 8.5)
    sheets.add_map(list(layers.values()), unchanged)
    if "PATCHES" in layers and layers["PATCHES"].featureCount():
        unit = AreaUnit.suited_to(raster.crs(), _mapped_area(raster))
        sheets.add_patches(layers["PATCHES"], unit)
    sheets.add_footers(title)
    layout.undoStack().blockCommands(False)
    names = (f"{title[:80]} ({count})" if count > 1 else title[:80] for count in itertools.count(1))
    layout.setName(next(name for name in names if manager.layoutByName(name) is None))
    layout.setCustomProperty(_VERSION_KEY, _VERSION)
    layout.setCustomProperty(_RUN_KEY, key)
    manager.addLayout(layout)
    return layout


def _layers(project: qgs.QgsProject, results: Mapping[str, object]) -> dict[str, qgs.QgsMapLayer]:
    found: dict[str, qgs.QgsMapLayer] = {}
    context = qgs.QgsProcessingContext()
    context.setProject(project)
    for name in (next(filter(results.get, names), "") for names in _SHOWN):
        if not name:
            continue
        found[name] = results[name]
        if not isinstance(found[name], qgs.QgsMapLayer):
            found[name] = qgs.QgsProcessingUtils.mapLayerFromString(str(results[name]), context)
        if found[name] is None or not found[name].isValid():
            message = tr("The layer '{}' is gone, so there is no layout. Assess the site again.")
            raise InputError(message.format(results[name]))
    if not found.keys() & set(_SHOWN[-1]):
        raise InputError(tr("A layout needs a map. Assess again with the ESTIMATE output."))
    for layer in reversed(found.values()):
        if project.mapLayer(layer.id()) is None:
            context.temporaryLayerStore().takeMapLayer(layer)
            if style := style_output(layer):
                layer.setName(style.title)
            project.addMapLayer(layer)
    return found


def _is_unchanged(layers: Mapping[str, qgs.QgsMapLayer]) -> str:
    """An expression. The map is live and the finding is not, and a later run may part them."""
    checks = []
    for name, layer in layers.items():
        quoted = qgs.QgsExpression.quotedString(layer.id())
        if name in _SHOWN[-1]:
            figure = f"raster_statistic({quoted}, 1, 'avg')"
        elif name in ("PATCHES", "ZONES"):
            figure = f"coalesce(aggregate({quoted}, 'sum', \"area\"), 0)"
        else:
            continue
        context = qgs.QgsExpressionContext()
        context.appendScope(qgs.QgsExpressionContextUtils.layerScope(layer))
        if isinstance(now := qgs.QgsExpression(figure).evaluate(context), (int, float)):
            checks.append(f"abs({figure} - {now:.9g}) / {abs(now) or 1:.9g} < 0.0000001")
    return f"try({' AND '.join(checks) or 'true'}, false)"


def _mapped_area(raster: qgs.QgsRasterLayer) -> float:
    """The site's, so that the table has the finding's unit."""
    cells = raster.dataProvider().bandStatistics(1).elementCount
    return float(cells * raster.rasterUnitsPerPixelX() * raster.rasterUnitsPerPixelY())


class _Sheets:
    """Fills a layout's pages from the top."""

    def __init__(self, layout: qgs.QgsPrintLayout, paper: str) -> None:
        self._layout, self._size = layout, _PAPERS[paper]
        self._new_page()

    def _new_page(self) -> None:
        page, pages = qgs.QgsLayoutItemPage(self._layout), self._layout.pageCollection()
        page.setPageSize(qgs.QgsLayoutSize(*self._size))
        pages.addPage(page)
        self._free = Box(pages.pageCount() - 1, _MARGIN, _MARGIN, self._size[0] - 2 * _MARGIN)

    @property
    def _room(self) -> float:
        return self._size[1] - _FOOTER - self._free.top

    def write(self, name: str, text: str, points: float, is_bold: bool = False) -> None:
        label = add_label(self._layout, name, literal(text), self._free, points, is_bold)
        self._free = self._free._replace(top=self._free.top + label.rect().height() + 2)

    def add_map(self, layers: list[qgs.QgsMapLayer], unchanged: str) -> None:
        if self._room < _LEAST_MAP_HEIGHT:
            self._new_page()
        free = self._free
        box = free._replace(width=free.width - _LEGEND_WIDTH, height=self._room - 12)
        view, right = items.add_map(self._layout, layers, box), box.left + box.width
        items.add_legend(view, box._replace(left=right, width=_LEGEND_WIDTH))
        below = box._replace(top=box.top + box.height + 2, height=10)
        items.add_scale_bar(view, below._replace(width=0.6 * box.width))
        items.add_north_arrow(view, below._replace(left=right - 10, width=10))
        warning = qgs.QgsExpression.quotedString(
            tr("The map's layers have changed since the finding was written. Add a new layout.")
        )
        text, over = f"[% if({unchanged}, '', {warning}) %]", box._replace(height=16)
        add_label(self._layout, "Warning if outdated", text, over, 11, True).setMargin(2)

    def add_patches(self, layer: qgs.QgsVectorLayer, unit: AreaUnit) -> None:
        self._new_page()
        self.write("Heading of the patches", tr("The patches of the zone"), 12, is_bold=True)
        if (count := layer.featureCount()) > _MOST_PATCHES:
            text = tr("These are the {} largest of {:,}. The layer of patches holds them all.")
            self.write("Patches left out", text.format(_MOST_PATCHES, count), 8.5)
        highest = f"{_rounded('highest', 6)} || coalesce(if(highest IS NULL, '', ' ' || unit), '')"
        columns = (
            (tr("Patch"), "patch", 0.08),
            (f"{tr('Area')} ({unit.symbol})", _rounded(f'"area" / {unit.size}', 3), 0.15),
            (tr("Mean probability (%)"), 'round(100 * "mean_prob")', 0.22),
            (tr("Samples"), "samples", 0.1),
            (tr("Highest detection"), highest, 0.2),
            (
                tr("Its sample"),
                "regexp_replace(coalesce(sample, '–'), '([^ ]{20})', '\\\\1 ')",
                0.25,
            ),
        )
        box = self._free._replace(height=self._room)
        items.add_table(self._layout, layer, columns, _MOST_PATCHES, box)

    def add_footers(self, title: str) -> None:
        name = literal(title if len(title) < 90 else f"{title[:88]}…")
        numbers = tr("Page {} of {}").format("[% @layout_page %]", "[% @layout_numpages %]")
        for page in range(self._layout.pageCollection().pageCount()):
            box = Box(page, _MARGIN, self._size[1] - _FOOTER + 4, self._free.width - 30, 7)
            add_label(self._layout, f"Footer {page + 1}", name, box, 7)
            box = box._replace(left=box.left + box.width, width=30)
            label = add_label(self._layout, f"Page number {page + 1}", numbers, box, 7)
            label.setHAlign(Qt.AlignmentFlag.AlignRight)


def _rounded(figure: str, digits: int) -> str:
    """An expression for its significant digits, or a dash."""
    places = f"{digits - 1} - floor(log10(abs({figure})))"
    return f"coalesce(to_string(if({figure} = 0, 0, round({figure}, {places}))), '–')"
