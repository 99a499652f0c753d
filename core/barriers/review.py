"""What a user should know of the barriers: stray samples, empty basins and narrow gaps."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ..geometry.map_area import MapArea
from ..runtime.monitor import checkpoint, note, warn
from .coordinates import WaterCoordinates
from .walls import Barriers, cross, pieces_of

_MOST_NAMED = 5
# In cells. Edges that are this near touch; those that are joined within this length form a corner.
_TOUCHING, _CORNER = 1e-3, 12.0
_MOST_TRIED = 300


class Gap(NamedTuple):
    place: np.ndarray
    width: float


def blocked_samples(water: WaterCoordinates) -> np.ndarray:
    """The rows of those inside a barrier, or on a line and so on neither side of it."""
    mesh, points = water.mesh, water.sampled
    is_blocked = ~water.barriers.is_open(points)
    if len(water.barriers.lines):
        lines = Barriers(water.barriers.lines).segments
        pieces = pieces_of((lines - mesh.corner) / mesh.cell, mesh.shape)
        if len(pieces):
            at = (points - mesh.corner) / mesh.cell
            nearest = pieces[cKDTree(pieces.mean(axis=1)).query(at)[1]]
            is_blocked |= np.hypot(*(_closest(nearest, at) - at).T) < _TOUCHING
    return np.flatnonzero(is_blocked)


def reviewed_water(
    barriers: Barriers,
    sampled: np.ndarray,
    name_blocked: Callable[[np.ndarray, str], None] | None = None,
) -> WaterCoordinates:
    """`name_blocked` warns in its place, given the rows and a text with {} for their names."""
    water = WaterCoordinates(barriers, sampled)
    cell = water.mesh.cell
    if len(blocked := blocked_samples(water)):
        text = (
            f"Inside a barrier, or on its line: {len(blocked):,} sample{'s' * (len(blocked) > 1)} "
            "({}). Each is used as if it lay on the nearest open ground, which may be the wrong "
            "side. Move them, leave them out, or correct the barriers."
        )
        if name_blocked:
            name_blocked(blocked, text)
        else:
            warn(text.format(_named(list(water.sampled[blocked]), cell)))
    if water.is_in_the_way:
        note(f"Distance goes round the barriers, on cells of {cell:.3g}.")
    else:
        warn("No barrier stands between any two parts of the site, so distance is as without them.")
    effect = "Ways round are found on such cells, so it may count as closed"
    _warn_of_gaps(narrow_gaps(water, cell), cell, effect)
    return water


def open_area(water: WaterCoordinates, area: MapArea) -> MapArea:
    """The map without the cells inside barriers. Warns of what it cannot show."""
    grid, mesh = area.grid, water.mesh
    places = mesh.on_map(mesh.nodes)
    places = places[((places >= grid.extent[:2]) & (places <= grid.extent[2:])).all(axis=1)]
    warn_of_empty_basins(water, places[area.boundary.contains(places)] if area.boundary else places)
    corners = (np.reshape(grid.extent, (2, 2)) - mesh.corner) / mesh.cell
    edges = (water.barriers.segments - mesh.corner) / mesh.cell
    is_mapped = (edges.max(axis=1) > corners[0]) & (edges.min(axis=1) < corners[1])
    is_meshed = (edges.max(axis=1) > 0) & (edges.min(axis=1) < mesh.shape)
    if water.barriers.boundary is None and (is_mapped.all(axis=1) & ~is_meshed.all(axis=1)).any():
        warn(
            "The map reaches barriers that lie far beyond the samples, where distance does not go "
            "round them. Map less, or make a mask the barrier."
        )
    if grid.cell_size > mesh.cell:
        gaps = [gap for gap in narrow_gaps(water, grid.cell_size) if gap.width >= mesh.cell]
        _warn_of_gaps(gaps, grid.cell_size, "It counts as open, but the map cannot show it")
    return replace(area, closed=water.barriers.polygons)


def review_targets(water: WaterCoordinates, points: np.ndarray) -> None:
    is_open = water.barriers.is_open(points)
    if not is_open.all():
        warn(
            f"Inside a barrier: {np.sum(~is_open):,} of the targets "
            f"({_named(list(points[~is_open]), water.mesh.cell)}). Each is estimated as if it lay "
            "on the nearest open ground."
        )
    warn_of_empty_basins(water, points)


def warn_of_empty_basins(water: WaterCoordinates, wanted: np.ndarray) -> None:
    """Of those that hold any of the `wanted` places."""
    mesh = water.mesh
    basins = mesh.basins[mesh.anchors(wanted)[0][:, 0]]
    empty, sizes = np.unique(basins[~np.isin(basins, water.basins)], return_counts=True)
    places = []
    for basin in empty[np.argsort(-sizes, kind="stable")]:
        own = wanted[basins == basin]
        places.append(own[np.argmin(np.hypot(*(own - own.mean(axis=0)).T))])
    if places:
        warn(
            f"The barriers cut off {len(places):,} basin{'s' * (len(places) > 1)} with no sample "
            f"({_named(places, mesh.cell)}). Estimates there are only the mean of other ground, "
            "with the whole variance. Sample there, or mask it out."
        )


def _warn_of_gaps(gaps: list[Gap], cell: float, effect: str) -> None:
    if gaps:
        warn(
            f"The barriers leave a gap narrower than a cell of {cell:.3g} "
            f"({_named([gap.place for gap in gaps], cell)}; the narrowest is {gaps[0].width:.2g} "
            f"wide). {effect}. Close it if it is a fault in the drawing, or else widen it."
        )


def _named(places: list[np.ndarray], cell: float) -> str:
    count = len(places)
    digits = max(0, 1 - int(np.floor(np.log10(cell))))
    shown = [", ".join(f"{round(v, digits):.12g}" for v in each) for each in places[:_MOST_NAMED]]
    return (
        "at " + "; at ".join(shown) + f"; and {count - _MOST_NAMED:,} more" * (count > _MOST_NAMED)
    )


def narrow_gaps(water: WaterCoordinates, width: float) -> list[Gap]:
    """Where edges come closer than `width` over open ground without joining. Narrowest first."""
    mesh = water.mesh
    pieces = pieces_of(
        (water.barriers.segments - mesh.corner) / width, mesh.shape * mesh.cell / width
    )
    middles = pieces.mean(axis=1)
    if not len(pieces):
        return []
    # A finely drawn shore has too many pairs of edges, so each looks at a few of its nearest.
    tree = cKDTree(middles)
    near = tree.query(middles, min(24, len(pieces)), distance_upper_bound=2.0)[1].reshape(
        len(pieces), -1
    )
    first, slot = np.nonzero((near < len(pieces)) & (near != np.arange(len(pieces))[:, None]))
    second = near[first, slot]
    starts, ends = _shortest_links(pieces[first], pieces[second])
    lengths = np.hypot(*(ends - starts).T)
    touch = (lengths < _TOUCHING) | cross(pieces[first], pieces[second, 0], pieces[second, 1])
    steps = np.hypot(*(middles[first] - middles[second]).T) + 1e-9
    joined = sparse.csr_matrix((steps[touch], (first[touch], second[touch])), (len(pieces),) * 2)
    two_steps = (joined + joined.T) @ (joined + joined.T)
    places = mesh.corner + width * (starts + ends) / 2
    tried = np.flatnonzero(~touch & (lengths < 1) & (np.ravel(two_steps[first, second]) == 0))
    tried = tried[np.argsort(lengths[tried], kind="stable")]
    # The two faces of a thin wall lie close too, and so do an edge and its own continuation.
    is_far_along = np.zeros(len(tried), dtype=bool)
    sources = np.unique(first[tried])
    for source in sources[:: len(sources) // (10 * _MOST_TRIED) + 1].tolist():
        checkpoint()
        along = dijkstra(joined, directed=False, indices=source, limit=_CORNER)
        own = first[tried] == source
        is_far_along[own] = np.isinf(along[second[tried[own]]])
    tried = tried[is_far_along]
    tried = tried[water.barriers.is_open(places[tried])] if len(tried) else tried
    gaps: list[Gap] = []
    while len(tried) and len(gaps) < _MOST_TRIED:
        gaps.append(Gap(places[tried[0]], float(lengths[tried[0]] * width)))
        tried = tried[np.hypot(*(places[tried] - gaps[-1].place).T) > _CORNER * width]
    return gaps


def _shortest_links(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Between pieces that do not cross, it starts at an end of one of them."""
    starts = np.stack([first[:, 0], first[:, 1], second[:, 0], second[:, 1]])
    ends = _closest(np.stack([second, second, first, first]), starts)
    best = np.sum((ends - starts) ** 2, axis=2).argmin(axis=0), np.arange(len(first))
    return starts[best], ends[best]


def _closest(pieces: np.ndarray, points: np.ndarray) -> np.ndarray:
    start, step = pieces[..., 0, :], pieces[..., 1, :] - pieces[..., 0, :]
    share = np.sum((points - start) * step, axis=-1) / (np.sum(step**2, axis=-1) + 1e-300)
    return start + np.clip(share, 0, 1)[..., None] * step
