"""What an assessment says of its classes of ground."""

from __future__ import annotations

from ....core.decisions.approach import Approach
from ....core.strata import FEWEST_PLACES, Stratum
from ...measure import Measure
from ...reports.document import Report
from ...wording import quoted


def unsampled_classes(approach: Approach, size: str) -> str:
    """For the finding, whose areas or volumes leave them out."""
    names = [each.name for each in approach.classes if not each.samples]
    if not names:
        return ""
    return f"Classes without a sample are not assessed, and count in no {size}: {quoted(names)}."


def add_classes(report: Report, approach: Approach, measure: Measure) -> None:
    if not approach.classes:
        return
    report.heading("Classes of ground")
    report.paragraph(
        "Each class has its own mean, estimated from its samples. The classes' outlines are taken "
        "as exact, and all classes as varying alike about their means."
    )
    report.table(
        ("Class", "Samples", "Non-detects", measure.heading("Mean of the samples"), "Remark"),
        (
            (each.name, each.samples, each.non_detects, each.mean, _remark(each))
            for each in approach.classes
        ),
    )


def _remark(stratum: Stratum) -> str:
    if not stratum.samples:
        return "Not assessed"
    if stratum.non_detects == stratum.samples:
        return "Nothing detected"
    return "Too few samples for a sure mean" if stratum.places < FEWEST_PLACES else ""
