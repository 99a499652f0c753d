"""CENTRE_LINE and BANKS, read as a river channel."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY

from ....core import InputError, Polygon
from ....core.geometry.banks import Banks
from ....core.geometry.river import StreamCoordinates
from ....core.runtime.monitor import note, warn
from ...framework.inputs import InputLayer
from ...space_settings import SpaceSettings
from ...wording import counted, number, percent
from ..crs import Crs, unit_symbol
from ..layers.features import (
    LINE,
    as_polygon,
    each_feature,
    read_polygons,
    require_geometry,
    shapes_in,
)
from ..review.concerns import Review

# Without banks, in multiples of the offset that three quarters of the samples stay within.
_FAR = 3.0
_MARGIN = 1.25
_MOSTLY = 0.98


@dataclass(frozen=True, eq=False)
class Channel:
    coordinates: StreamCoordinates
    #: The water, as one QGIS geometry in the site's CRS.
    water: QgsGeometry


def read_channel(
    space: SpaceSettings, crs: Crs, points: np.ndarray, rows: np.ndarray, review: Review
) -> Channel | None:
    """`rows` are the samples' positions in their layer, for messages."""
    if space.scale_by_width and not (space.centre_line and space.banks):
        raise InputError("SCALE_BY_WIDTH needs CENTRE_LINE and BANKS. Give both, or clear it.")
    if space.centre_line is None:
        if space.banks:
            raise InputError("BANKS needs a CENTRE_LINE. To clip the map only, use MASK.")
        return None
    line = read_one_line(space.centre_line, crs)
    vertices = [(point.x(), point.y()) for point in line.vertices()]
    unrounded = StreamCoordinates(vertices)
    across, along = unrounded.to_stream(points).T
    offsets = np.hypot(across, along - np.clip(along, 0, unrounded.length))
    usual = max(float(np.quantile(offsets, 0.75)), unrounded.length / 1000)
    if usual > unrounded.length / 2:
        raise InputError("The centre line passes nowhere near the samples. Check it and its CRS.")
    if space.banks:
        water = QgsGeometry.unaryUnion(read_polygons(space.banks, crs))
        if not water.intersects(line):
            raise InputError("The centre line lies outside the banks. Check both, and their CRS.")
        wet = water.buffer(usual / 10, 4)
        far = np.array([not wet.contains(QgsPointXY(x, y)) for x, y in points.tolist()])
    else:
        far = offsets > _FAR * usual
        half_width = _MARGIN * max(float(offsets[~far].max()), usual)
        water = line.buffer(half_width, 8)
        note(
            f"With no banks, the channel is taken as {2 * half_width:.3g} {unit_symbol(crs)} wide."
        )
    if far.any():
        review.add(
            "channel",
            f"Off the channel: {counted(int(far.sum()), 'sample')} ({review.named(rows[far])}). "
            "They are used, at their nearest reach. Deselect any that do not belong to the river.",
            rows[far],
        )
    note(f"Distance follows the centre line, {unrounded.length:,.6g} {unit_symbol(crs)} long.")
    outline = as_polygon(water) if space.scale_by_width else None
    coordinates = StreamCoordinates(vertices, usual / 2, outline)
    if outline and coordinates.banks:
        _describe_banks(coordinates, coordinates.banks, outline, unit_symbol(crs))
        beyond = ~far & (
            np.abs(coordinates.to_stream(points)[:, 0]) > _MARGIN * coordinates.banks.half_width
        )
        if beyond.any():
            review.add(
                "side arm",
                f"Beyond the main channel's banks, as in a side arm: "
                f"{counted(int(beyond.sum()), 'sample')} ({review.named(rows[beyond])}). They are "
                "used, at their nearest reach. For branching water, use MASK_IS_BARRIER instead.",
                rows[beyond],
            )
    return Channel(coordinates, water)


def _describe_banks(line: StreamCoordinates, banks: Banks, water: Polygon, unit: str) -> None:
    least, most, mean = (number(each(banks.widths), 3) for each in (np.min, np.max, np.mean))
    note(
        f"The channel is {least} to {most} {unit} wide. Distances across it are scaled to its mean "
        f"width, {mean} {unit}."
    )
    if islands := sum(len(part) - 1 for part in water.rings):
        warn(
            f"The banks enclose {counted(islands, 'island')}. Widths and distances run across "
            "them, as if they were water. To go round them, use MASK_IS_BARRIER instead."
        )
    if len(bridges := banks.bridges):
        x, y = line.to_map(np.array([[0.0, bridges[0]]]))[0]
        warn(
            f"A bank leaps away and back in {counted(len(bridges), 'place')}, first near {x:.7g}, "
            f"{y:.7g}, as at a side arm or a dock. The main channel's width is used there."
        )
    if banks.wet_share < _MOSTLY:
        warn(
            f"{percent(1 - banks.wet_share)} of the centre line lies outside the banks. Widths "
            "there are taken from the nearest reaches within them."
        )


def read_vertices(layer: InputLayer, crs: Crs) -> list[tuple[float, float]]:
    return [(point.x(), point.y()) for point in read_one_line(layer, crs).asPolyline()]


def read_one_line(layer: InputLayer, crs: Crs) -> QgsGeometry:
    require_geometry(layer, LINE)
    shapes, name = shapes_in(layer, each_feature(layer.source, []), crs), layer.name
    shapes = [shape for shape in shapes if shape.type() == LINE and shape.length() > 0]
    if not shapes:
        raise InputError(f"The {name} layer has no line. Choose another layer or selection.")
    pieces = QgsGeometry.collectGeometry(shapes).mergeLines().asGeometryCollection()
    if len(pieces) > 1:
        lines = [piece.asPolyline() for piece in pieces]
        ends = [(end.x(), end.y()) for each in lines for end in (each[0], each[-1])]
        forks = [end for end in ends if ends.count(end) > 2] if len(ends) < 2000 else []
        if forks:
            raise InputError(
                f"{name} branches at {forks[0][0]:.8g}, {forks[0][1]:.8g}. Select the "
                "lines of one channel, and map each branch in its own run."
            )
        raise InputError(
            f"{name} is in {len(pieces)} pieces that do not meet end to end. Join them "
            "with 'Snap geometries to layer', or select one."
        )
    ends = pieces[0].asPolyline()
    if not pieces[0].isSimple() or ends[0] == ends[-1]:
        raise InputError(f"{name} crosses or closes on itself. Remove the loop.")
    return pieces[0]
