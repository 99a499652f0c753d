"""Maps of exposure units."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from qgis.core import QgsGeometry

from ...core import DepthInterval
from ..io.samples.site import Site
from .figures import new_figure, plain
from .map_plot import draw_keys_below, draw_north_arrow, draw_samples, draw_scale_bar

_MOST_LABELS = 60


def patch_of(shapes: Iterable[QgsGeometry], **look: object) -> PathPatch:
    rings = []
    for shape in shapes:
        # Holes are left open only if they run against their outline.
        shape = shape.forceRHR()
        for part in shape.asMultiPolygon() if shape.isMultipart() else [shape.asPolygon()]:
            rings += [Path([(p.x(), p.y()) for p in ring], closed=True) for ring in part]
    return PathPatch(Path.make_compound_path(*rings), **look)


def new_unit_map(outlines: list[QgsGeometry]) -> tuple[Figure, Axes]:
    box = QgsGeometry.collectGeometry(outlines).boundingBox()
    box.scale(1.04)
    figure = new_figure(7.5, float(np.clip(7 * box.height() / box.width(), 1.5, 6.5)) + 0.9)
    axes = figure.subplots()
    axes.set(xlim=(box.xMinimum(), box.xMaximum()), ylim=(box.yMinimum(), box.yMaximum()))
    axes.set_aspect("equal")
    axes.set_axis_off()
    return figure, axes


def finish_unit_map(
    axes: Axes,
    outlines: list[QgsGeometry],
    names: list[str],
    site: Site,
    threshold: float | None,
    fills: list[Patch],
    depths: DepthInterval | None = None,
) -> None:
    """Draw the outlines, samples and names over the fills, and the legend below."""
    axes.add_artist(patch_of(outlines, fill=False, linewidth=1.3))
    shown = depths.holds(site.samples.coordinates) if depths else slice(None)
    points = site.map_points[shown]
    if threshold is None:
        marks = [draw_samples(axes, points, label="Sample")]
    else:
        is_above = site.samples.values[shown] > threshold
        below = points[~is_above]
        if depths:
            # A core shows as its worst section.
            worst = set(map(tuple, points[is_above].tolist()))
            below = below[[tuple(each) not in worst for each in below.tolist()]]
        marks = [
            draw_samples(
                axes, points[is_above], len(points), "Sample above the action level", "^", "black"
            ),
            draw_samples(axes, below, len(points), "Sample at or below it"),
        ]
    backing = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1.5}
    for name, outline in zip(names, outlines if len(names) <= _MOST_LABELS else ()):
        place = outline.pointOnSurface().asPoint()
        axes.text(place.x(), place.y(), plain(name, 16), ha="center", size=9, bbox=backing)
    draw_scale_bar(axes, site.unit)
    draw_north_arrow(axes)
    draw_keys_below(axes, [*fills, *marks])
