"""The envelope of the realisations' covariograms."""

from __future__ import annotations

from matplotlib.figure import Figure

from ....core.simulation.envelope import Envelope
from ...io.samples.site import Site
from ...io.styles.palettes import SERIES_COLOURS
from ...reports.figures import new_figure, plain, tidy, with_unit


def envelope_figure(found: Envelope, site: Site, are_blocks: bool) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    axes.axhline(0, color="0.6", linewidth=1)
    band = f"90 % of {found.realisations:,} realisations" + " of block means" * are_blocks
    axes.fill_between(found.distance, found.lower, found.upper, color="0.85", label=band)
    axes.plot(found.distance, found.mean, color=SERIES_COLOURS[0], label="Their mean covariogram")
    smoothed = "The mean map, which is smoother"
    axes.plot(found.distance, found.of_mean_map, "--", color=SERIES_COLOURS[1], label=smoothed)
    measured = "The samples, which may cover other ground than the map"
    axes.plot(found.of_samples.distance, found.of_samples.covariance, "ko", ms=4, label=measured)
    axes.yaxis.set_major_formatter("{x:,.9g}")
    axes.set_xlim(left=0)
    tidy(
        axes,
        f"Distance ({site.unit})" if site.unit else "Distance",
        with_unit("Covariance", site.measure.squared),
        plain(f"Simulated covariograms of {site.measure.name}"),
    )
    axes.legend(frameon=False, fontsize=9)
    return figure
