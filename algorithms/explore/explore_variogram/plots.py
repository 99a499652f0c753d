"""Plots of the empirical variogram in all its views."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ....core import EmpiricalVariogram
from ....core.variogram.empirical.covariogram import Covariogram
from ....core.variogram.empirical.exploration import Exploration
from ....core.variogram.empirical.semivariogram import RELIABLE_PAIRS
from ...io.styles.palettes import ESTIMATE_COLOURS, SERIES_COLOURS
from ...reports.figures import new_figure, plain, tidy, with_unit
from ...study import Study

_MARKERS = "os^Dv"
_FEW = f"Under {RELIABLE_PAIRS} pairs"


def exploration_figure(study: Study, found: Exploration, output: str) -> Figure:
    """The figure for one of the algorithm's plot outputs."""
    title, draw = {
        "PLOT": ("Variogram", _draw_estimators),
        "DIRECTIONS_PLOT": ("Directional variograms", _draw_directions),
        "SURFACE_PLOT": ("Variogram surface", _draw_surface),
        "ROSE_PLOT": ("Rose diagram", _draw_rose),
        "COVARIOGRAM_PLOT": ("Covariogram", _draw_covariogram),
        "CLOUD_PLOT": ("Variogram cloud", _draw_cloud),
    }[output]
    figure = new_figure(height=5.6 if output in ("SURFACE_PLOT", "ROSE_PLOT") else 4.2)
    axes = figure.add_subplot(polar=output == "ROSE_PLOT")
    draw(axes, found, study)
    figure.suptitle(f"{title} of {plain(study.transformed_name, 50)}", fontsize=11)
    return figure


def _draw_lags(
    axes: Axes, lags: EmpiricalVariogram | Covariogram, heights: np.ndarray, index: int, label: str
) -> None:
    colour, marker = SERIES_COLOURS[index % len(SERIES_COLOURS)], _MARKERS[index % len(_MARKERS)]
    reliable = lags.pairs >= RELIABLE_PAIRS
    axes.plot(lags.distance, heights, color=colour, linewidth=0.9)
    style = {"color": colour, "markersize": 5, "clip_on": False}
    for shown, fill in ((reliable, colour), (~reliable, "white")):
        if shown.any():
            axes.plot(lags.distance[shown], heights[shown], marker, mfc=fill, **style)
    axes.plot([], [], marker + "-", color=colour, markersize=5, linewidth=0.9, label=label)


def _finish(axes: Axes, found: Exploration, study: Study, quantity: str = "Semivariance") -> None:
    axes.set_xlim(0, 1.02 * found.overall["classical"].lags.max_distance)
    if quantity == "Semivariance":
        axes.set_ylim(bottom=0)
    tidy(
        axes,
        f"Distance ({study.site.unit})",
        with_unit(quantity, study.transformed_measure.squared),
    )
    axes.plot([], [], "o", color="0.3", mfc="white", markersize=5, label=_FEW)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)


def _draw_estimators(axes: Axes, found: Exploration, study: Study) -> None:
    for index, (name, variogram) in enumerate(found.overall.items()):
        _draw_lags(axes, variogram, variogram.semivariance, index, name.title())
    axes.axhline(found.covariogram.variance, color="0.5", ls="--", lw=0.9, label="Variance")
    _finish(axes, found, study)


def _draw_directions(axes: Axes, found: Exploration, study: Study) -> None:
    for index, variogram in enumerate(found.directional):
        if direction := variogram.direction:
            label = f"{direction.azimuth:g}° ± {direction.tolerance:g}°"
            label += "" if len(variogram) else " (no pairs)"
            _draw_lags(axes, variogram, variogram.semivariance, index, label)
    _finish(axes, found, study)


def _draw_covariogram(axes: Axes, found: Exploration, study: Study) -> None:
    lags = found.covariogram
    axes.axhline(0, color="0.5", linewidth=0.9)
    _draw_lags(axes, lags, lags.covariance, 0, "Covariance")
    axes.plot(0, lags.variance, "s", color=SERIES_COLOURS[1], clip_on=False, label="Variance")
    _finish(axes, found, study, "Covariance")


def _draw_cloud(axes: Axes, found: Exploration, study: Study) -> None:
    cloud, mean = found.cloud, found.overall["classical"]
    size = float(np.clip(300 / np.sqrt(len(cloud.distance) + 1), 1.5, 14))
    axes.scatter(
        cloud.distance, cloud.semivariance, s=size, c="0.35", alpha=0.4, lw=0, rasterized=True
    )
    _draw_lags(axes, mean, mean.semivariance, 1, "Mean of each lag")
    _finish(axes, found, study)


def _draw_surface(axes: Axes, found: Exploration, study: Study) -> None:
    """Cells with few pairs are crossed, and do not stretch the colours."""
    surface, unit = found.surface, study.site.unit
    reach, few = surface.reach, (surface.pairs > 0) & (surface.pairs < RELIABLE_PAIRS)
    reliable = surface.pairs >= RELIABLE_PAIRS
    trusted = surface.semivariance[reliable if reliable.sum() > few.sum() else surface.pairs > 0]
    highest = float(trusted.max(initial=0)) or 1.0
    image = axes.imshow(
        np.ma.masked_invalid(surface.semivariance),
        LinearSegmentedColormap.from_list("", list(ESTIMATE_COLOURS)),
        vmin=0,
        vmax=highest,
        extent=(-reach, reach, -reach, reach),
        interpolation="nearest",
    )
    extend = "max" if (surface.semivariance[few] > highest).any() else "neither"
    label = with_unit("Semivariance", study.transformed_measure.squared)
    axes.figure.colorbar(image, ax=axes, label=label, shrink=0.8, extend=extend)
    south, east = (np.array(np.nonzero(few)) + 0.5) * surface.cell_size - reach
    axes.plot(east, -south, "x", color="0.75", markersize=min(70 / len(few), 5), mew=0.9)
    axes.set_xlabel(f"East lag ({unit})\n× {_FEW.lower()}; white: none")
    axes.set_ylabel(f"North lag ({unit})")


def _draw_rose(axes: Axes, found: Exploration, study: Study) -> None:
    rose = found.rose
    if rose is None or not np.isfinite(rose.distance).any():
        axes.set_axis_off()
        text = "No rose: the variogram does not clearly rise, or has too few pairs."
        axes.text(0.5, 0.5, text, ha="center", transform=axes.transAxes)
        return
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    angle = np.radians(np.r_[rose.azimuth, rose.azimuth + 180])
    distance, reached = np.tile(rose.distance, 2), np.tile(rose.reached, 2)
    axes.vlines(angle, 0, distance, color=SERIES_COLOURS[0], linewidth=1)
    level = plain(study.transformed_measure.squared.amount(f"{rose.level:.3g}"))
    for shown, fill, label in (
        (reached, SERIES_COLOURS[0], f"Distance ({study.site.unit}) to a semivariance of {level}"),
        (~reached & np.isfinite(distance), "white", "Not reached by the last lag"),
    ):
        if shown.any():
            axes.plot(
                angle[shown], distance[shown], "o", c=SERIES_COLOURS[0], mfc=fill, label=label
            )
    if ellipse := rose.ellipse:
        turn = np.linspace(0, 2 * np.pi, 361)
        radius = 1 / ellipse.reduced_distance(np.array([np.sin(turn), np.cos(turn)]))
        axes.plot(turn, radius, color=SERIES_COLOURS[1], label="Closest ellipse")
        axes.set_rlabel_position(ellipse.azimuth + 90)
    axes.set_ylim(0, 1.15 * np.nanmax(distance))
    axes.set_yticks(MaxNLocator(4).tick_values(*axes.get_ylim())[1:-1])
    axes.tick_params(labelsize=8)
    axes.grid(color="0.88")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.07), frameon=False, fontsize=9)
