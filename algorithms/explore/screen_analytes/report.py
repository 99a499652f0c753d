"""The screening report."""

from __future__ import annotations

from collections.abc import Sequence

from ....core.decisions.screening import Status
from ...reports.document import Report
from ...wording import number
from .analytes import Screened
from .limits import Limit
from .plots import MOST_DRAWN, ranking_figure


def screening_report(
    findings: Sequence[str], analytes: Sequence[Screened], unclaimed: Sequence[Limit]
) -> Report:
    report = Report("Screening of analytes")
    report.finding(*findings)
    if limited := [each for each in analytes if each.figures.status is not Status.NO_LIMIT]:
        _add_ranking(report, limited)
        report.heading("The limits that were used")
        report.table(
            ("Field", "Row of the limits", "Limit as given", "Matched by", "Remarks"),
            map(_match_row, limited),
        )
    if unlimited := [each for each in analytes if each.figures.status is Status.NO_LIMIT]:
        report.heading("Analytes with no limit")
        report.table(
            ("Analyte with no limit", "Samples", "Detections", "Maximum", "Unit"),
            (
                (a.analyte, a.figures.samples, a.figures.detections, _maximum(a), a.unit)
                for a in unlimited
            ),
        )
    if unclaimed:
        report.heading("Limits with no analyte")
        report.paragraph("No field matches these. If one was measured, check its name.")
        report.table(
            ("Limit with no analyte", "CAS number", "As given"),
            ((limit.name, limit.identity.cas, limit.written) for limit in unclaimed),
        )
    return report


def _add_ranking(report: Report, analytes: Sequence[Screened]) -> None:
    report.heading("Ranking")
    if compared := [each for each in analytes if each.figures.exceeding is not None]:
        first = f" These are the first {MOST_DRAWN} of {len(compared):,}."
        report.figure(
            ranking_figure(compared[:MOST_DRAWN]),
            "Left: each analyte's highest detection over its limit. Right: how its results divide."
            + first * (len(compared) > MOST_DRAWN),
        )
    report.table(
        (
            *("Analyte", "Status", "Detected", "Exceeding", "Maximum", "Limit"),
            *("Unit", "Largest ratio", "ND above limit"),
        ),
        map(_ranking_row, analytes),
    )
    report.paragraph(
        "A detection exceeds if it is above the limit; one at the limit does not. A result is "
        "undecided if it may lie on either side: a non-detect (ND) whose detection limit is above "
        "the limit or unknown, a result such as >100 under a higher limit, or one that is rejected "
        "or unreadable. The ranking goes by single samples, and says nothing of areas or means."
    )


def _maximum(analyte: Screened) -> str | float:
    figures = analyte.figures
    return f"≥ {number(figures.maximum)}" if figures.is_open_ended else figures.maximum


def _ranking_row(analyte: Screened) -> tuple[str | float | None, ...]:
    figures = analyte.figures
    counts = (f"{figures.detections:,}\u00a0of\u00a0{figures.samples:,}", figures.exceeding)
    sizes = (_maximum(analyte), figures.limit, analyte.unit, figures.ratio)
    return (analyte.analyte, figures.status.value, *counts, *sizes, figures.non_detects_above)


def _match_row(analyte: Screened) -> tuple[str, ...]:
    limit = analyte.match.source
    used = (limit.name, limit.written, analyte.match.by) if limit else ("–", "–", "–")
    return (analyte.field, *used, " ".join(analyte.cautions))
