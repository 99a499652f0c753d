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
from .plots import exploration_figure

_CLEAR_ELONGATION = 1.5
_PAIRS_LISTED = 10


def exploration_report(study: Study, found: Exploration) -> Report:
    report = Report(f"Spatial structure of {study.transformed_name}")
    classical, robust = found.overall["classical"], found.overall["cressie-hawkins"]
    site, cloud = study.site, found.cloud

    def plot(output: str, caption: str) -> None:
        checkpoint()
        report.figure(exploration_figure(study, found, output), caption)

    report.finding(*_findings(found, site.unit))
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


def _findings(found: Exploration, unit: str) -> list[str]:
    rose, lags = found.rose, found.overall["classical"]
    if not lags.semivariance.any():
        return ["All the pairs have equal values, so there is no variation to describe."]
    if rose is None:
        findings = [
            "The variogram does not clearly rise: at these lags, close samples are about as "
            "unlike as far ones. Shorter lags or a transform may show more."
        ]
    else:
        findings = ["Close samples are more alike than far ones."]
        ellipse = rose.ellipse
        ratio = ellipse.major / ellipse.lengths[1] if ellipse else 1.0
        if ellipse is None:
            findings.append("Too few directions have enough pairs, and rise enough, to compare.")
        elif ratio < _CLEAR_ELONGATION:
            findings.append("That differs little between directions.")
        else:
            extent = f"{'at least' if rose.is_open_ended else 'about'} {ratio:.2g}"
            findings.append(
                f"They stay alike the farthest along azimuth {round(ellipse.azimuth) % 180}°, "
                f"{extent} times as far as across it. This is a description and no test: a "
                "trend, or chance among few samples, can give the same."
            )
    few = np.count_nonzero(lags.pairs < RELIABLE_PAIRS)
    if few:
        findings.append(
            f"Lags with under {RELIABLE_PAIRS} pairs, too few to trust: {few} of {len(lags)}. "
            f"Lags wider than {number(lags.lags.width, 3)} {unit} would hold more."
        )
    return findings
