"""Maps for reports: a raster with the samples, a legend and a scale bar."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.transforms import offset_copy

from ...core.geometry.grid import Extent
from ..io.styles.legend import Legend, level_text
from ..io.styles.palettes import round_breaks

MOST_PIXELS_ALONG = 1200


def map_and_margin(figure: Figure, margin: float) -> tuple[Axes, Axes]:
    """Axes for a map, and blank ones `margin` inches wide for a legend beside it."""
    widths = {"width_ratios": [figure.get_figwidth() - margin, margin]}
    axes, beside = figure.subplots(1, 2, gridspec_kw=widths)
    # Under a centred map, the layout counts on spare height for the north arrow, then removes it.
    axes.set_anchor("S")
    beside.set_axis_off()
    return axes, beside


def draw_map(
    axes: Axes,
    cells: np.ndarray,
    extent: Extent,
    colours: Sequence[str],
    logarithmic: bool = False,
    limits: tuple[float, float] | None = None,
    label: str = "",
    shrink: float = 0.7,
) -> None:
    """Draw `cells` (rows from the north, NaN for no-data) in the colours of the styled layer."""
    known = cells[np.isfinite(cells)]
    low, high = limits or ((known.min(), known.max()) if len(known) else (0.0, 1.0))
    breaks = round_breaks(float(low), float(high), logarithmic)
    steps = np.arange(len(breaks))
    west, south, east, north = extent
    image = axes.imshow(
        # Each break takes an equal share of the ramp.
        np.ma.masked_where(~np.isfinite(cells), np.interp(cells, breaks, steps)),
        cmap=LinearSegmentedColormap.from_list("", list(colours)),
        vmin=0,
        vmax=steps[-1],
        extent=(west, east, south, north),
        interpolation="nearest",
    )
    bar = axes.figure.colorbar(image, ax=axes, ticks=steps, shrink=shrink, aspect=25)
    bar.ax.set_yticklabels([f"{value:,.10g}" for value in breaks], fontsize=8)
    bar.minorticks_off()
    bar.set_label(label, fontsize=9)
    axes.set_axis_off()


def draw_classes(
    axes: Axes, classes: np.ndarray, extent: Extent, colours: Sequence[str]
) -> AxesImage:
    """`classes` is each cell's place among `colours`, and is masked where there is none."""
    west, south, east, north = extent
    axes.set_axis_off()
    return axes.imshow(
        classes,
        cmap=ListedColormap(list(colours)),
        vmin=0,
        vmax=len(colours),
        extent=(west, east, south, north),
        interpolation="nearest",
    )


def draw_legend_bar(
    axes: Axes, image: AxesImage, legend: Legend, label: str, shrink: float = 0.7
) -> None:
    """The colour bar of an image of the legend's classes, with the action level marked."""
    level = legend.breaks.index(legend.action_level)
    ticks = range(1, len(legend.breaks) + 1)
    bar = axes.figure.colorbar(image, ax=axes, ticks=list(ticks), shrink=shrink, aspect=25)
    texts = [level_text(value) for value in legend.breaks]
    texts[level] += "\naction level"
    bar.ax.set_yticklabels(texts, fontsize=8)[level].set_fontweight("bold")
    bar.ax.axhline(level + 1, color="black", linewidth=2)
    bar.minorticks_off()
    bar.set_label(label, fontsize=9)


def draw_numbers(axes: Axes, places: np.ndarray, points_per_unit: np.ndarray, colour: str) -> None:
    """1, 2, ..., each on a line from its place, in the nearest spot that is clear of the others."""
    turns = np.radians([135, 45, 225, 315, 90, 180, 0, 270])
    around = np.column_stack([np.cos(turns), np.sin(turns)])
    offsets = np.concatenate([radius * around for radius in (15, 27, 39)])
    corner, far = np.transpose([axes.get_xlim(), axes.get_ylim()]) * points_per_unit
    taken = list(places * points_per_unit)
    for number, place in enumerate(places, 1):
        spots = place * points_per_unit + offsets
        room = np.linalg.norm(spots[:, None] - np.array(taken), axis=2).min(axis=1)
        is_outside = ((spots < corner) | (spots > far)).any(axis=1)
        best = np.argmax(np.minimum(room, 14.5) - 5 * is_outside)
        taken.append(spots[best])
        axes.annotate(
            str(number),
            place,
            xytext=offsets[best],
            textcoords="offset points",
            ha="center",
            va="center",
            color=colour,
            fontsize=7.5,
            fontweight="bold",
            bbox={"boxstyle": "round,pad=0.2", "fc": "white", "ec": colour, "lw": 0.6},
            arrowprops={"arrowstyle": "-", "color": colour, "lw": 0.8, "shrinkA": 0, "shrinkB": 0},
        ).set_in_layout(False)


def draw_samples(
    axes: Axes,
    points: np.ndarray,
    among: int | None = None,
    label: str = "",
    marker: str = "o",
    fill: str = "white",
) -> PathCollection:
    """`among` counts all samples on the map: the more there are, the smaller each is drawn."""
    size = float(np.clip(2500 / (among or len(points) or 1), 0.3, 16))
    size *= 1.0 if marker == "o" else 1.8
    limits = axes.get_xlim(), axes.get_ylim()
    edge = "white" if fill == "black" else "black"
    look = {"edgecolors": edge, "linewidths": size / 32, "label": label}
    marks = axes.scatter(*points[:, :2].T, s=size, c=fill, marker=marker, **look)
    axes.set(xlim=limits[0], ylim=limits[1])
    return marks


def draw_keys_below(axes: Axes, keys: Sequence[Artist], more_room: int = 0) -> None:
    """A legend at the foot of the figure, whose lowest `axes` keep clear of it."""
    drop = (50 if len(keys) < 5 else 62) + more_room
    axes.annotate(
        " ", (0.5, 0), xytext=(0, -drop), xycoords="axes fraction", textcoords="offset points"
    )
    axes.figure.legend(
        handles=keys,
        loc="lower center",
        ncol=len(keys) if len(keys) < 5 else 3,
        frameon=False,
        columnspacing=0.8,
        handletextpad=0.3,
        fontsize=9,
    )


def draw_north_arrow(axes: Axes) -> None:
    """Below the map's right corner. It points to the grid's north."""
    below = {"xycoords": "axes fraction", "textcoords": "offset points", "ha": "center"}
    arrow = {"arrowstyle": "-|>", "color": "black", "shrinkA": 0, "shrinkB": 0}
    axes.annotate("N", (1, 0), xytext=(0, -26), fontsize=9, arrowprops=arrow, **below)


def draw_scale_bar(axes: Axes, unit: str) -> None:
    """Below the map's left corner, where it hides nothing."""
    width = float(np.ptp(axes.get_xlim()))
    length = round_breaks(0.0, 1.5 * width)[1]
    below = offset_copy(axes.transAxes, axes.figure, y=-9, units="points")
    axes.plot(
        [0, length / width],
        [0, 0],
        "k",
        lw=3,
        solid_capstyle="butt",
        transform=below,
        clip_on=False,
    )
    label, beside = (
        f"{length:,.10g} {unit}",
        {"xycoords": "axes fraction", "textcoords": "offset points"},
    )
    axes.annotate(label, (length / width, 0), xytext=(5, -9), **beside, va="center", fontsize=8)
