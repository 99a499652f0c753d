"""mscale:importsamples"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Settings

if TYPE_CHECKING:
    from ...framework.record import Record

_USUAL = "Unset: found by its name."
_TABLES = "*.csv *.tsv *.txt *.dat *.xyz *.ags *.xlsx *.xlsm *.xls *.ods"
FORMATS = (
    *("auto", "table", "wide", "cross-tab", "wqp", "equis", "esdat", "geotracker", "ags4"),
    *("gwsdat", "proucl"),
)


class ImportSamplesSettings(Settings):
    file = p.file(
        "Laboratory file",
        "A table of results, as text or as a workbook.",
        f"Tables ({_TABLES})",
        optional=False,
    )
    crs = p.crs(
        "Coordinate system",
        "Unset: the datum or grid that the file states, else WGS 84 for longitude and latitude, "
        "and otherwise a local grid.",
    )
    locations = p.file(
        "Locations file",
        "If the coordinates are in another file: a table or a layer of points, joined to the "
        "results by name.",
        f"Tables and layers ({_TABLES} *.gpkg *.shp *.geojson *.kml *.gpx)",
    )
    x_field = p.text("X column", f"Easting or longitude; with no header, its number. {_USUAL}")
    y_field = p.text("Y column", f"Northing or latitude; with no header, its number. {_USUAL}")
    analytes = p.text(
        "Only these analytes", "Names or CAS numbers, with semicolons between. Unset: all."
    )
    matrix = p.text("Only this matrix", "As the file writes it, such as Soil or WG. Unset: all.")
    rounds = p.choice(
        "Repeated rounds",
        "Keeps all samples, or reduces those at one place and depth to the latest, the highest "
        "or the mean result of each analyte.",
        ("all", "latest", "highest", "mean"),
    ).optional()
    date_from = p.text("First date", "Such as 2024-03-01. Earlier samples are left out.").advanced()
    date_to = p.text("Last date", "Such as 2024-12-31. Later samples are left out.").advanced()
    depth_from = p.number(
        "Least depth", "In the file's unit. Samples wholly above it are left out."
    ).advanced()
    depth_to = p.number(
        "Greatest depth", "In the file's unit. Samples wholly below it are left out."
    ).advanced()
    format = (
        p.choice(
            "Format",
            "With auto, the columns' names tell. A table follows no format, and a wide one has a "
            "row for each sample.",
            FORMATS,
        )
        .optional()
        .advanced()
    )
    sheet = p.text("Sheet", "Needed if several sheets hold results.").advanced()
    header_row = p.integer(
        "Header row", "Its line in the file, or 0 for none. Unset: found by its names.", minimum=0
    ).advanced()
    separator = (
        p.choice(
            "Separator",
            "Of a text file.",
            ("auto", "comma", "semicolon", "tab", "bar", "space"),
        )
        .optional()
        .advanced()
    )
    encoding = p.text("Encoding", "Such as cp1250. Unset: Unicode, or cp1252.").advanced()
    decimal_mark = p.choice(
        "Decimal mark",
        "With auto, the file's other numbers settle a value such as 1,234; if "
        "they cannot, the run stops.",
        ("auto", "point", "comma"),
    ).advanced()
    date_order = (
        p.choice(
            "Order of dates",
            "With auto, the file's other dates or its format settle one such as 03/04/2024.",
            ("auto", "day-first", "month-first", "year-first"),
        )
        .optional()
        .advanced()
    )
    analyte_field = p.text("Analyte column", f"Of a long table. {_USUAL}").advanced()
    result_field = p.text("Result column", f"Of a long table. {_USUAL}").advanced()
    location_field = p.text("Location column", f"In the results. {_USUAL}").advanced()
    columns = p.text(
        "Other columns",
        "Which column plays a part, as in 'unit=Einheit; date=Datum'. With nothing after the "
        "sign, none does.",
    ).advanced()
    codes = p.text(
        "Meanings of codes",
        "As in 'K=non-detect; QB=control'. The other meanings are detected, above-range, "
        "rejected, no-result, sample, surrogate and superseded.",
    ).advanced()
    units = p.text(
        "Units",
        "As in 'Lead=mg/kg; Benzene=ug/L', or one unit for all that convert to it. Results are "
        "converted to it, and those with no unit are taken to be in it.",
    ).advanced()
    negatives = (
        p.choice(
            "Negative results",
            "With non-detects, -4 means below 4 and -9999 no result. With auto they stay numbers, "
            "with a warning if they look like limits.",
            ("auto", "numbers", "non-detects"),
        )
        .optional()
        .advanced()
    )
    locations_sheet = p.text(
        "Locations sheet", "Needed if several sheets or layers hold coordinates."
    ).advanced()
    locations_field = p.text("Name column of the locations", _USUAL).advanced()
    samples_file = p.file(
        "Samples file",
        "Of an ESdat or EQuIS delivery, if it does not lie beside the results under its usual "
        "name.",
        f"Tables ({_TABLES})",
    ).advanced()
    output = p.layer_output("Samples", "A point for each sample.", p.POINTS)
    report = p.report_output(
        "Report", "How each column was read, and what became of every row.", by_default=False
    )
    row_table = p.table_output("Rows", "What became of each row, by its line in the file.")
    column_table = p.table_output("Columns", "How each column was read, with its first values.")


class ImportSamplesResults:
    rows_read = p.number_result("The rows of results in the file")
    rows_used = p.number_result("Those that are in the layer")
    rows_left_out = p.number_result("Those that are not")


class ImportSamplesAlgorithm(Algorithm[ImportSamplesSettings]):
    ID = "importsamples"
    TITLE = "Import samples"
    GROUP = "Explore and model"
    TAGS = (
        "laboratory, csv, tsv, xlsx, xls, ods, excel, geoeas, gslib, table, non-detects, edd, "
        "equis, esdat, ags4, geotracker, edf, wqp, wqx, gwsdat, proucl"
    )
    HELP = """
    Turns a laboratory's file into a point layer, with a field for each analyte.

    It reads plain tables and cross-tabs, and the formats of the Water Quality Portal, EQuIS,
    ESdat, GeoTracker, AGS4, GWSDAT and ProUCL. The coordinates may be in another sheet or file.

    Non-detects keep their limits, and every algorithm reads them as such. Units are converted.
    Blanks, spikes, surrogates and superseded results are left out, and the report accounts for
    every row. Where the file leaves a doubt, the run stops and names the setting that settles it.
    """
    SETTINGS = ImportSamplesSettings
    RESULTS = ImportSamplesResults

    def execute(self, settings: ImportSamplesSettings, record: Record) -> Found:
        from .run import run

        return run(settings, record)
