"""The data report."""

from __future__ import annotations

import numpy as np

from ....core.runtime.monitor import checkpoint
from ....core.summary.outliers import NEIGHBOURS
from ....core.summary.overview import DataSummary
from ....core.summary.replicates import Replicates
from ...io.samples.site import Site, position
from ...reports.data_plots import distribution_figure, replicates_figure
from ...reports.document import Report
from ...wording import counted
from .finding import ADVICE, means_of

_MOST_ROWS = 20
_STATISTICS = {
    "mean": "Mean",
    "sd": "Standard deviation",
    "minimum": "Minimum",
    "lower_quartile": "Lower quartile",
    "median": "Median",
    "upper_quartile": "Upper quartile",
    "maximum": "Maximum",
    "skewness": "Skewness (normal: 0)",
    "kurtosis": "Kurtosis (normal: 3)",
}


def data_report(site: Site, summary: DataSummary) -> Report:
    measure, advice = site.measure, summary.advice
    report = Report(f"Data report: {measure.heading(measure.name)}")
    outliers = int(np.count_nonzero(summary.outliers.kinds != "no"))
    report.finding(
        f"{ADVICE[advice.transform]} {advice.reason}",
        *advice.cautions,
        f"{means_of(site, summary)} It knows no site boundary, so samples on the edge also stand "
        "for a little ground outside.",
        f"Found {counted(outliers, 'outlier')} and "
        f"{counted(summary.replicates.duplicates, 'duplicate')}.",
    )
    report.heading("Distribution")
    report.figure(
        distribution_figure(site, summary), "Normal values follow the line in a Q-Q plot."
    )
    checkpoint()
    shapes = {measure.heading("Values"): summary.shape}
    if summary.log_shape:
        shapes["Natural logarithms"] = summary.log_shape
    else:
        count = np.count_nonzero(site.samples.values <= 0)
        report.paragraph(f"Logarithms are not shown. Values of zero or less: {count:,}.")
    report.table(
        ("Statistic", *shapes),
        [
            (label, *(getattr(s, key) for s in shapes.values()))
            for key, label in _STATISTICS.items()
        ],
    )
    _add_replicates(report, site, summary.replicates)
    _add_outliers(report, site, summary)
    return report


def _add_replicates(report: Report, site: Site, replicates: Replicates) -> None:
    report.heading("Replicates and duplicates")
    groups = len(replicates.count)
    if not groups:
        report.paragraph(
            "No two samples share a place. If replicates were taken side by side, set "
            "REPLICATE_DISTANCE."
        )
        return
    report.paragraph(
        f"{replicates.count.sum():,} samples are replicates, in {counted(groups, 'group')}. "
        f"Duplicates, which repeat both a place and its value: {replicates.duplicates:,}. A row "
        "that was entered twice makes the nugget too small."
    )
    if spread := replicates.spread:
        report.paragraph(
            f"The slope of log SD against log mean is {spread.slope:.2f} (95 % confidence interval "
            f"{spread.low:.2f} to {spread.high:.2f}). A slope of 0 calls for no transform, 0.5 for "
            "square roots and 1 for logarithms."
        )
        report.figure(
            replicates_figure(replicates, site.measure),
            f"The {spread.groups:,} of {groups:,} groups whose mean and SD are above zero.",
        )
    else:
        report.paragraph("A slope of SD against mean needs three groups with different values.")
    if groups > _MOST_ROWS:
        report.paragraph(f"The {_MOST_ROWS} groups with the largest SD:")
    report.table(
        ("Position", "Samples", *map(site.measure.heading, ("Mean", "SD"))),
        [
            (
                position(site, replicates.row[g]),
                replicates.count[g],
                replicates.mean[g],
                replicates.sd[g],
            )
            for g in np.argsort(-replicates.sd, kind="stable")[:_MOST_ROWS]
        ],
    )


def _add_outliers(report: Report, site: Site, summary: DataSummary) -> None:
    report.heading("Outliers")
    values, outliers, kinds = site.samples.values, summary.outliers, summary.outliers.kinds
    report.paragraph(
        "An overall outlier lies more than three interquartile ranges beyond the quartiles. A "
        "local outlier does so in its difference from the median of the nearest "
        f"{NEIGHBOURS} places. Skewed positive values are judged after a logarithm or power, and "
        "fewer than 10 samples are not judged."
    )
    found = np.flatnonzero(kinds != "no")
    if not len(found):
        report.paragraph("None was found.")
        return
    found = found[np.argsort(-np.abs(values[found] - summary.shape.median), kind="stable")]
    shown = f" The {_MOST_ROWS} most extreme of {len(found):,} follow." * (len(found) > _MOST_ROWS)
    report.paragraph(f"Check them against the records; they may be real hot spots.{shown}")
    report.table(
        ("Row", "Position", *map(site.measure.heading, ("Value", "Neighbours' median")), "Kind"),
        [
            (site.rows[i] + 1, position(site, i), values[i], outliers.neighbours[i], str(kinds[i]))
            for i in found[:_MOST_ROWS]
        ],
    )
