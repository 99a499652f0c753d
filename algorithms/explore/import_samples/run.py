"""From a laboratory's file to a point layer."""

from __future__ import annotations

from qgis.core import QgsWkbTypes

from ....core import LimitError
from ....core.runtime.monitor import note, stage, warn
from ...framework.record import Record
from ...framework.settings import FINDING, Found
from ...io.lab_files.delivery import read_delivery
from ...io.lab_files.fields.building import layer_of, warn_of_text
from ...io.lab_files.tidy.cleaning import SUPERSEDED
from ...io.lab_files.tidy.places import warn_of_unplaced
from ...io.lab_files.tidy.reading import tidy_results
from ...io.layers.sinks import write_layer
from ...wording import counted, quoted
from . import ImportSamplesResults as Results
from . import ImportSamplesSettings
from .choices import layout_of, reading_of, selection_of
from .placing import placed
from .summary import Summary


def run(settings: ImportSamplesSettings, record: Record) -> Found:
    try:
        return _import(settings, record)
    except MemoryError:
        raise LimitError(
            "The computer ran out of memory. Write a GeoPackage and not a temporary layer, choose "
            "fewer ANALYTES, or split the file."
        ) from None


def _import(settings: ImportSamplesSettings, record: Record) -> Found:
    layout, reading, selection = layout_of(settings), reading_of(settings), selection_of(settings)
    with stage(0, 0.35):
        delivery = read_delivery(settings.file, layout)
    with stage(0.35, 0.5):
        wants_degrees = None if settings.crs is None else settings.crs.isGeographic()
        tidy = tidy_results(delivery, reading, selection, wants_degrees)
    with stage(0.5, 0.6):
        layer = layer_of(tidy)
    unplaced = warn_of_unplaced(tidy.places, tidy.table.lines, layer.rows)
    points, crs = placed(tidy.places, layer.rows, settings.crs, delivery.places.crs)
    warn_of_text(layer.analytes)
    summary = Summary(delivery.format, tidy, layer, unplaced, crs)
    _log(summary)
    written = 0.8 if settings.row_table else 1
    with stage(0.6, written):
        write_layer(settings.output, layer.fields, points, QgsWkbTypes.Type.Point, crs)
    with stage(written, 1):
        if settings.row_table:
            write_layer(settings.row_table, summary.row_table())
        if settings.column_table:
            write_layer(settings.column_table, summary.column_table())
    if settings.report:
        from .report import write_report

        write_report(settings.report, summary, record)
    return {
        FINDING: summary.finding,
        Results.rows_read: summary.read,
        Results.rows_used: summary.used,
        Results.rows_left_out: summary.read - summary.used,
    }


def _log(summary: Summary) -> None:
    for each in summary.outcomes:
        if not each.is_used:
            # Blanks are expected. A file that disowns much of itself may have the code wrong.
            is_odd = each.text == SUPERSEDED and 4 * len(each.rows) > summary.read
            causes = f" ({quoted(each.causes)})" * bool(each.causes)
            (warn if is_odd else note)(
                f"Left out {counted(len(each.rows), summary.noun)}: "
                f"{each.text[0].lower()}{each.text[1:]}{causes}."
            )
    if not summary.layer.analytes:
        warn("No column of results was found. If they are in another sheet, name it as SHEET.")
    note(summary.placing)
