"""Works out every view of the empirical variogram, and writes those asked for."""

from __future__ import annotations

import numpy as np

from ....core import Direction
from ....core.runtime.monitor import checkpoint, stage, warn
from ....core.variogram.empirical.exploration import Exploration, explore_variogram
from ....core.variogram.empirical.semivariogram import RELIABLE_PAIRS
from ...framework.record import Record
from ...framework.settings import FINDING, Found
from ...io.layers.sinks import Columns, write_layer
from ...io.styles.style import Style
from ...study import read_study
from . import ExploreVariogramSettings
from .finding import exploration_findings


def run(settings: ExploreVariogramSettings, record: Record) -> Found:
    azimuths = dict.fromkeys(azimuth % 180 for azimuth in settings.azimuths)
    directions = [Direction(each, settings.tolerance, settings.bandwidth) for each in azimuths]
    with stage(0.0, 0.1):
        study = read_study(settings.samples, settings.space, settings.transform)
    with stage(0.1, 0.8):
        lags = settings.lag_width, settings.max_distance
        found = explore_variogram(
            study.transformed, directions, *lags, settings.estimator, settings.lag_tolerance
        )
    for direction, variogram in zip(directions, found.directional):
        if not len(variogram):
            warn(
                f"No pair lies along azimuth {direction.azimuth:g}. Widen the tolerance or the "
                "bandwidth."
            )
    write_layer(settings.table, _columns(found), style=Style(f"Lags of {study.transformed_name}"))
    plots = (
        *(settings.plot, settings.directions_plot, settings.surface_plot),
        *(settings.rose_plot, settings.covariogram_plot, settings.cloud_plot),
    )
    for plot in filter(None, plots):
        from .plots import exploration_figure

        checkpoint()
        plot.save_figure(exploration_figure(study, found, plot.name))
    if settings.report:
        from .report import exploration_report

        exploration_report(study, found).save(settings.report, record)
    return {FINDING: " ".join(exploration_findings(found, study.site.unit))}


def _columns(found: Exploration) -> Columns:
    variograms = [*found.overall.values(), *found.directional]
    sizes = [len(each) for each in variograms]
    azimuths = [each.direction.azimuth if each.direction else np.nan for each in variograms]
    pairs = np.concatenate([each.pairs for each in variograms])
    covariances = [
        np.full(len(each), np.nan) if each.direction else found.covariogram.covariance
        for each in variograms
    ]
    return {
        "estimator": np.repeat([each.estimator for each in variograms], sizes),
        "azimuth": np.repeat(azimuths, sizes),
        "distance": np.concatenate([each.distance for each in variograms]),
        "semivariance": np.concatenate([each.semivariance for each in variograms]),
        "covariance": np.concatenate(covariances),
        "pairs": pairs,
        "reliable": pairs >= RELIABLE_PAIRS,
    }
