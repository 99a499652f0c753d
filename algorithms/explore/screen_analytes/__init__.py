"""mscale:screenanalytes"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Parameter, Settings

if TYPE_CHECKING:
    from ...framework.record import Record


def _column(label: str, what: str) -> Parameter[str]:
    help = f"{what} Unset: found by its name."
    return p.field(label, help, "LIMITS", optional=True).advanced()


def _decimal_mark(label: str) -> Parameter[str]:
    help = "How to read a text such as 1,234. With auto, one that could be read two ways is named."
    return p.choice(label, help, ("auto", "point", "comma")).optional().advanced()


class ScreenAnalytesSettings(Settings):
    input = p.layer(
        "Samples",
        "A field for each analyte, as 'Import samples' makes them. Rows with no geometry count.",
        p.POINTS,
    )
    limits = p.layer(
        "Limits",
        "A table with the columns analyte, limit and unit, and perhaps CAS and fraction.",
        p.TABLE,
    )
    analyte_field = _column("Limits: analyte column", "Names or CAS numbers.")
    limit_field = _column("Limits: limit column", "Its header may end in a unit.")
    unit_field = _column("Limits: unit column", "The unit of each limit.")
    cas_field = _column("Limits: CAS column", "CAS registry numbers.")
    decimal_mark = _decimal_mark("Decimal mark in the samples")
    limit_decimal_mark = _decimal_mark("Decimal mark in the limits")
    output = p.layer_output(
        "Screening table",
        "A row for each analyte, worst first. exceeding counts the detections above the limit, "
        "and is NULL where nothing could be compared.",
        p.TABLE,
    )
    exceedances = p.layer_output(
        "Screened samples",
        "The samples, with how many and which analytes exceed, the worst ratio to a limit, and "
        "a status.",
        p.POINTS,
        optional=True,
        by_default=False,
    )
    report = p.report_output("Report", "The ranking, and whatever could not be compared.")


class ScreenAnalytesResults:
    analytes_exceeding = p.number_result("How many analytes exceed; empty if none was compared")
    samples_exceeding = p.number_result("How many samples exceed; empty if none was compared")
    top_field = p.text_result("The field of the top-ranked analyte")
    top_limit = p.number_result("Its limit, in the field's unit")
    top_unit = p.text_result("That unit")


class ScreenAnalytesAlgorithm(Algorithm[ScreenAnalytesSettings]):
    ID = "screenanalytes"
    TITLE = "Screen analytes"
    GROUP = "Explore and model"
    TAGS = (
        "screening level, action level, guideline, criteria, standard, exceedance, laboratory, "
        "contaminants of concern, cas"
    )
    HELP = """
    Compares every analyte with your table of limits, and ranks them.

    Limits are matched by name or CAS number, and converted to each field's unit. A detection
    exceeds if it is above the limit. A non-detect never does, but one whose detection limit lies
    above the limit is inconclusive. Analytes with no limit, and limits with no analyte, are listed.

    The plugin holds no regulatory limits: they differ by country, and change. In a model, give
    TOP_FIELD and TOP_LIMIT to 'Assess a site'.
    """
    SETTINGS = ScreenAnalytesSettings
    RESULTS = ScreenAnalytesResults

    def execute(self, settings: ScreenAnalytesSettings, record: Record) -> Found:
        from .run import run

        return run(settings, record)
