"""The maps in assess's report."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import Affine2D
from scipy import ndimage

from ....core import Assessment, Barriers, Ground
from ....core.decisions.exceeding import BELOW, EXCEEDING, NOT_DETECTED, UNDECIDED
from ...io.samples.site import Site
from ...io.styles.findings import PATCH_COLOUR
from ...io.styles.legend import level_text
from ...io.styles.palettes import ABOVE_COLOURS, PROBABILITY_COLOURS, SCREENING_COLOURS
from ...reports import map_plot
from ...reports.cell_shapes import outline_cells
from ...reports.figures import new_figure, plain, with_unit
from ...study import Study
from .layers import legend_of

MOST_LISTED_PATCHES = 50
_SITE_COLOUR, _ZONE_COLOUR = "#e6e6e6", "#f4a582"
_DIG_COLOURS = ("#fff7bc", *ABOVE_COLOURS)
#: As in the SAMPLES layer. Later ones are drawn on top.
_SAMPLE_MARKS = {
    NOT_DETECTED: ("Not detected", "s", "0.7"),
    BELOW: ("Sample at or below it", "o", "white"),
    UNDECIDED: ("Not detected, limit above it", "D", SCREENING_COLOURS["inconclusive"]),
    EXCEEDING: ("Sample above the action level", "^", "black"),
}


def zone_map(found: Assessment, site: Site) -> Figure:
    """Low enough to share the first page with the finding."""
    sheet = _Sheet(found, site, room=(4.7, 4.4), below=0.9, beside=2.6)
    classes = np.ma.masked_where(np.isnan(found.probability), found.zone_cells)
    colours = (_SITE_COLOUR, _ZONE_COLOUR)
    map_plot.draw_classes(sheet.axes, sheet.thinned(classes) + 0.5, found.grid.extent, colours)
    keys = [Patch(color=_SITE_COLOUR, label="Site")]
    keys += [Patch(color=_ZONE_COLOUR, label="Zone")] * bool(found.patches)
    keys += sheet.finish("")
    sheet.beside.legend(handles=keys, loc="center left", frameon=False, fontsize=9)
    return sheet.figure


def dig_map(found: Assessment, ground: Ground, site: Site, line: np.ndarray) -> Figure:
    """In the zone map's place, with the sections' `line`."""
    sheet, extent = _Sheet(found, site, room=(5.5, 2.9), below=1.1), found.grid.extent
    axes, is_z = sheet.axes, site.vertical == "z"
    whole = np.ma.masked_invalid(0 * sheet.thinned(found.probability))
    map_plot.draw_classes(axes, whole + 0.5, extent, [_SITE_COLOUR])
    if found.patches:
        ends = sorted((float(ground.voxels.edges[0]), ground.deepest))
        label = f"{'Z' if is_z else 'Depth'} to dig to ({site.depth_unit.symbol})"
        colours, bottom = _DIG_COLOURS[:: -1 if is_z else 1], sheet.thinned(ground.zone.bottom)
        map_plot.draw_map(axes, bottom, extent, colours, limits=(ends[0], ends[1]), label=label)
    axes.plot(*line.T, color="black", linewidth=1, linestyle="--", scalex=False, scaley=False)
    box = {"boxstyle": "square,pad=0.15", "fc": "white", "lw": 0.6}
    for letter, end in zip("AB", np.clip(line[[0, -1]], extent[:2], extent[2:])):
        axes.text(*end, letter, ha="center", va="center", fontsize=8, bbox=box)
    return sheet.with_keys_below("")


def probability_map(found: Assessment, site: Site) -> Figure:
    sheet = _Sheet(found, site)
    cells, label = 100 * sheet.thinned(found.probability), "Probability (%)"
    map_plot.draw_map(
        sheet.axes, cells, found.grid.extent, PROBABILITY_COLOURS, limits=(0, 100), label=label
    )
    level = plain(site.measure.amount(level_text(found.approach.threshold)), 30)
    chance = "Highest probability at any depth" if found.ground else "Probability"
    return sheet.with_keys_below(f"{chance} that {plain(site.measure.name, 30)} exceeds {level}")


def estimate_map(found: Assessment, study: Study) -> Figure:
    sheet, legend = _Sheet(found, study.site), legend_of(found, study)
    classes = legend.classes(sheet.thinned(found.estimate)) + 0.5
    image = map_plot.draw_classes(sheet.axes, classes, found.grid.extent, legend.colours)
    map_plot.draw_legend_bar(sheet.axes, image, legend, plain(study.measure.unit, 25))
    return sheet.with_keys_below(f"Estimated {with_unit(study.measure.name, study.measure, 50)}")


def draw_statuses(axes: Axes, points: np.ndarray, statuses: np.ndarray) -> list[Artist]:
    """Draw the samples, and give their keys for a legend."""
    keys: list[Artist] = []
    for status, (label, marker, fill) in _SAMPLE_MARKS.items():
        shown = points[statuses == status]
        if len(shown) or status in (BELOW, EXCEEDING):
            map_plot.draw_samples(axes, shown, len(points) // 2, label, marker, fill)
            look = {"marker": marker, "mfc": fill, "mec": "black", "mew": 0.5}
            keys.append(Line2D([], [], linestyle="", label=label, **look))
    return keys[::-1]


class _Sheet:
    """What the maps share. `room` is the most inches that the site may take, across and down."""

    def __init__(
        self,
        found: Assessment,
        site: Site,
        room: tuple[float, float] = (6.3, 6.3),
        below: float = 1.4,
        beside: float = 0.0,
    ) -> None:
        self.found, self.site, grid = found, site, found.grid
        # At true scale, a roadside strip would be a line hidden by its own samples.
        long, short = max(grid.shape), min(grid.shape)
        self.widening = long // (4 * short) if long > 12 * short else 1
        self.aspect = self.widening if grid.columns > grid.rows else 1 / self.widening
        height = float(np.clip(room[0] * self.aspect * grid.rows / grid.columns, 1.3, room[1]))
        inches_per_cell = min(room[0] / grid.columns, height / grid.rows / self.aspect)
        self.points_per_unit = 72 * inches_per_cell / grid.cell_size * np.array([1, self.aspect])
        self.figure = new_figure(7.5, height + below)
        if beside:
            self.axes, self.beside = map_plot.map_and_margin(self.figure, beside)
        else:
            self.axes = self.figure.subplots()
        self.step = long // map_plot.MOST_PIXELS_ALONG + 1

    def thinned(self, cells: np.ndarray) -> np.ndarray:
        return cells[:: self.step, :: self.step]

    def with_keys_below(self, title: str) -> Figure:
        map_plot.draw_keys_below(self.axes, self.finish(title))
        return self.figure

    def finish(self, title: str) -> list[Artist]:
        """Draw all that lies over the cells, and give its keys for a legend."""
        axes = self.axes
        keys = draw_statuses(axes, self.site.map_points, self.found.statuses)
        if self.site.water:
            keys.append(self._draw_barriers(self.site.water.barriers))
        if self.found.patches:
            keys.append(self._draw_patches())
        axes.set_aspect(self.aspect)
        if self.widening > 1:
            way = "North-south" if self.aspect > 1 else "East-west"
            title = f"{title}\n{way} stretched {self.widening} times".strip()
        map_plot.draw_scale_bar(axes, self.site.unit + " east-west" * (self.widening > 1))
        map_plot.draw_north_arrow(axes)
        axes.set_title(title, fontsize=11)
        return keys

    def _draw_barriers(self, barriers: Barriers) -> Artist:
        """Under the samples, and wider than the zone's edge, which often follows them."""
        edges = LineCollection(list(barriers.segments), colors="black", linewidths=2, zorder=0.9)
        edges.set_capstyle("round")
        self.axes.add_collection(edges, autolim=False)
        return Line2D([], [], color="black", linewidth=2, label="Barrier")

    def _draw_patches(self) -> Artist:
        found, grid = self.found, self.found.grid
        inside = self.thinned(found.zone_cells)
        width, height = grid.cell_size * np.divide(grid.shape, inside.shape)[::-1]
        placement = Affine2D().scale(width, -height).translate(grid.west, grid.north)
        outline_cells(self.axes, inside, placement, PATCH_COLOUR, 1)
        places = []
        windows = ndimage.find_objects(found.patch_cells, MOST_LISTED_PATCHES)
        for patch, window in zip(found.patches, windows):
            cells = np.argwhere(found.patch_cells[window] == patch.number)
            # The middle of a crescent lies outside it.
            nearest = cells[np.square(cells - cells.mean(axis=0)).sum(axis=1).argmin()]
            row, column = (nearest + [each.start for each in window] + 0.5) * grid.cell_size
            places.append((grid.west + column, grid.north - row))
        map_plot.draw_numbers(self.axes, np.array(places), self.points_per_unit, PATCH_COLOUR)
        return Line2D([], [], color=PATCH_COLOUR, linewidth=1, label="Edge of the zone")
