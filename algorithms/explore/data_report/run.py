"""Summarises the samples, and writes the summary."""

from __future__ import annotations

import numpy as np

from ....core import DataSummary, summarise
from ....core.runtime.monitor import note, stage
from ...framework.inputs import InputLayer
from ...framework.record import Record
from ...framework.settings import FINDING, Found
from ...framework.writing.outputs import LayerOutput
from ...io.layers.features import each_feature
from ...io.layers.sinks import write_extended
from ...io.samples.site import Site, read_site
from ...io.styles.symbols import OutlierStyle
from . import DataReportResults as Results
from . import DataReportSettings
from .finding import ADVICE, means_of


def run(settings: DataReportSettings, record: Record) -> Found:
    with stage(0.0, 0.3):
        site = read_site(settings.samples)
    with stage(0.3, 0.7):
        summary = summarise(site.samples, settings.replicate_distance)
    advice = summary.advice
    note(" ".join([f"Advised transform: {advice.transform}.", advice.reason, *advice.cautions]))
    if settings.output:
        with stage(0.7, 0.8):
            _write_samples(settings.output, settings.samples.input, site, summary)
    if settings.plot:
        from ...reports.data_plots import distribution_figure

        settings.plot.save_figure(distribution_figure(site, summary))
    if settings.report:
        from .report import data_report

        data_report(site, summary).save(settings.report, record)
    return {
        FINDING: f"{means_of(site, summary)} {ADVICE[advice.transform]}",
        Results.advised_transform: advice.transform,
        Results.mean: summary.shape.mean,
        Results.declustered_mean: summary.declustered_mean,
    }


def _write_samples(
    output: LayerOutput, layer: InputLayer, site: Site, summary: DataSummary
) -> None:
    features = list(each_feature(layer.source))
    weight, replicates = np.full((2, len(features)), np.nan)
    outlier = np.full(len(features), None)
    group = summary.replicates.group
    weight[site.rows], replicates[site.rows] = summary.weights, np.bincount(group)[group]
    outlier[site.rows] = summary.outliers.kinds.tolist()
    columns = {"weight": weight, "replicates": replicates, "outlier": outlier}
    write_extended(
        output, layer, features, columns, OutlierStyle(f"Outliers of {site.measure.name}")
    )
