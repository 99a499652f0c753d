"""The report of 'Explore variogram'."""

from __future__ import annotations

import numpy as np

from ....core.runtime.monitor import checkpoint
from ....core.variogram.empirical.exploration import Exploration
from ....core.variogram.empirical.semivariogram import RELIABLE_PAIRS
from ...io.samples.site import position
from ...reports.document import Report
from ...study import Study
from ...wording import number
from .finding import exploration_findings
from .plots import exploration_figure

_PAIRS_LISTED = 10


def exploration_report(study: Study, found: Exploration) -> Report:
    report = Report(f"Spatial structure of {study.transformed_name}")
    classical, robust = found.overall["classical"], found.overall["cressie-hawkins"]
    site, cloud = study.site, found.cloud

    def plot(output: str, caption: str) -> None:
        checkpoint()
        report.figure(exploration_figure(study, found, output), caption)

    report.finding(*exploration_findings(found, site.unit))
    report.heading("All directions together")
    plot("PLOT", "Where the classical estimate lies well above the other, a few pairs drive it.")
    remarks = np.where(classical.pairs < RELIABLE_PAIRS, f"under {RELIABLE_PAIRS} pairs", "")
    columns = classical.semivariance, robust.semivariance, found.covariogram.covariance
    squared = study.transformed_measure.squared.heading
    header = map(squared, ("Classical", "Cressie-Hawkins", "Covariance"))
    report.table(
        (f"Distance ({site.unit})", "Pairs", *header, ""),
        zip(classical.distance, classical.pairs, *columns, remarks.tolist()),
    )
    plot("COVARIOGRAM_PLOT", "About the overall mean. Without a trend, it levels off near zero.")
    report.heading("By direction")
    report.paragraph(
        f"By the {found.directional[0].estimator} estimator. Azimuths run clockwise from north."
    )
    plot("DIRECTIONS_PLOT", "Values stay alike the farthest where the curve rises most slowly.")
    plot("SURFACE_PLOT", "A dark trough through the centre runs along the longest range.")
    if found.rose:
        plot("ROSE_PLOT", "The distances are shorter than the ranges, but in the same proportion.")
    report.heading("Pair by pair")
    plot("CLOUD_PLOT", "High points at short distances are close samples that disagree.")
    report.paragraph(
        "The most unlike pairs of the cloud within a fifth of the largest distance. A row that "
        "recurs is worth checking."
    )
    close = np.flatnonzero(cloud.distance <= classical.lags.max_distance / 5)[:_PAIRS_LISTED]
    report.table(
        (
            "Rows",
            "First position",
            site.measure.heading("Values"),
            f"Distance ({site.unit})",
            squared("Semivariance"),
        ),
        [
            (
                " and ".join(map(str, site.rows[rows] + 1)),
                position(site, rows[0]),
                " and ".join(map(number, site.samples.values[rows])),
                cloud.distance[pair],
                cloud.semivariance[pair],
            )
            for pair, rows in zip(close, cloud.rows[close])
        ],
    )
    return report
