"""The M-Scale structure report and its figures."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from ....core.multiscale.structure import ScaleOverview, ScaleStructure
from ....core.runtime.monitor import checkpoint
from ...io.styles.palettes import ESTIMATE_COLOURS, SERIES_COLOURS
from ...reports.document import Report
from ...reports.figures import new_figure, tidy
from ...reports.map_plot import draw_samples, draw_scale_bar
from ...study import Study
from .finding import finding_of

_MOST_SAMPLES_DRAWN = 2000
# More would run off the page.
_MOST_COLUMNS = 6


def structure_report(
    study: Study, structure: ScaleStructure, overview: ScaleOverview, plates: list[str]
) -> Report:
    report = Report(f"M-Scale structure of {study.transformed_name}")
    labels = [label.replace(" ", "\N{NO-BREAK SPACE}") for label in plates]
    as_base = overview.base_shares
    report.finding(finding_of(structure, overview, labels))
    report.code(f"{study.model:.4g}")
    report.heading("Each scale")
    report.paragraph(
        "A plate is one of the nested circles or ellipses over which M-Scale averages, and is "
        "named by its diameter along the major axis. The target is the point or block to estimate, "
        "and the extension variance is the squared error of taking the plate's true mean for it. "
        "Variances and correlations follow from the model. The last two columns are taken over "
        f"{overview.cells:,} cells of {overview.grid.cell_size:g} {study.site.unit}."
    )
    report.figure(_scales_figure(structure, study.site.unit), "Larger plates average more away.")
    squared = study.transformed_measure.squared.heading
    header = (
        squared("Variance of its mean"),
        "Correlation with the target",
        squared("Extension variance"),
    )
    report.table(
        ("Plate", *header, "Base scale (% of cells)", "Mean weight"),
        zip(
            labels,
            structure.variance,
            structure.target_correlation.round(3),
            structure.extension_variance,
            (100 * as_base).round(1),
            overview.mean_weights.round(3),
        ),
    )
    for title, matrix in (
        ("Correlations between the plates' means", structure.correlation.round(3)),
        (squared("Covariances between the plates' means"), structure.covariance),
    ):
        report.heading(title)
        for part in np.array_split(range(len(labels)), math.ceil(len(labels) / _MOST_COLUMNS)):
            rows = [(label, *row[part]) for label, row in zip(labels, matrix)]
            report.table(("Plate", *(labels[column] for column in part)), rows)
    if overview.cells:
        report.heading("Over the map")
        report.figure(
            _base_figure(study, overview, labels),
            "The base scale. Where it is large, no sample is near and the map shows no detail.",
        )
        checkpoint()
        report.figure(
            _weights_figure(overview, labels),
            "Each plate's weight. They sum to one, and a plate with an empty outer ring has none.",
        )
    return report


def _scales_figure(structure: ScaleStructure, unit: str) -> Figure:
    figure = new_figure(height=3.6)
    axes = figure.subplots()
    kept = structure.variance_share
    for values, style, colour, label in (
        (kept, "o-", SERIES_COLOURS[0], "Variance, as a share of the target's"),
        (structure.target_correlation, "s-", SERIES_COLOURS[1], "Correlation with the target"),
    ):
        axes.semilogx(structure.diameters, values, style, color=colour, label=label)
    axes.set_ylim(0, 1.05 * max(1, kept.max()))
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    tidy(axes, f"Plate diameter ({unit})", "", "The mean over each plate")
    axes.legend(frameon=False, fontsize=9)
    return figure


def _placed(overview: ScaleOverview) -> dict:
    west, south, east, north = overview.grid.extent
    return {"extent": (west, east, south, north), "interpolation": "nearest"}


def _base_figure(study: Study, overview: ScaleOverview, labels: list[str]) -> Figure:
    figure = new_figure(height=float(np.clip(6 * np.divide(*overview.grid.shape), 3, 6)))
    axes, count = figure.subplots(), len(labels)
    colours = LinearSegmentedColormap.from_list("", list(ESTIMATE_COLOURS), max(count, 2))
    image = axes.imshow(overview.base, colours, vmin=-0.5, vmax=count - 0.5, **_placed(overview))
    bar = figure.colorbar(image, ax=axes, ticks=range(count), shrink=0.7)
    bar.ax.set_yticklabels(labels, fontsize=8)
    axes.set_axis_off()
    if len(study.site.samples) <= _MOST_SAMPLES_DRAWN:
        draw_samples(axes, study.site.samples.coordinates)
    draw_scale_bar(axes, study.site.unit)
    return figure


def _weights_figure(overview: ScaleOverview, labels: list[str]) -> Figure:
    columns = min(len(labels), 3 if len(labels) <= 9 else 4)
    rows = math.ceil(len(labels) / columns)
    figure = new_figure(
        height=rows * float(np.clip(2.3 * np.divide(*overview.grid.shape), 1.2, 2.6))
    )
    panels = figure.subplots(rows, columns, squeeze=False)
    for axes in panels.flat:
        axes.set_axis_off()
    for axes, weights, label in zip(panels.flat, overview.weights, labels):
        image = axes.imshow(weights, "RdBu_r", vmin=-1, vmax=1, **_placed(overview))
        axes.set_title(label, fontsize=9)
    figure.colorbar(image, ax=panels, label="Weight", shrink=0.6, extend="both")
    return figure
