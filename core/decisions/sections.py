"""Vertical sections through the ground."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..geometry.grid import Extent
from ..geometry.layout import cores
from ..geometry.river import StreamCoordinates
from .approach import Approach
from .ground import Ground

_STATIONS = 150


def line_through_the_worst(probability: np.ndarray, extent: Extent) -> np.ndarray:
    """West to east through the column whose layers' probabilities have the highest sum."""
    (west, south, east, north), (_, rows, columns) = extent, probability.shape
    row = int(np.nansum(probability, axis=0).argmax()) // columns
    y = north - (north - south) * (row + 0.5) / rows
    return np.array([(west, y), (east, y)])


def stations_along(vertices: ArrayLike, count: int = _STATIONS) -> tuple[np.ndarray, np.ndarray]:
    """The distances that cut the line into equal steps, and the x and y of each step's middle."""
    line = StreamCoordinates(vertices)
    edges = np.linspace(0, line.length, count + 1)
    return edges, line.to_map(np.column_stack([np.zeros(count), (edges[1:] + edges[:-1]) / 2]))


def require_crossing(is_mapped: np.ndarray) -> None:
    if not is_mapped.any():
        raise InputError("The section line crosses no mapped cell. Check it and its CRS.")


@dataclass(frozen=True, eq=False)
class Section:
    """Its arrays are layers from the top by steps along the line, with NaN outside the site."""

    vertices: np.ndarray
    #: The steps' limits along the line, and the layers' from the top down.
    distances: np.ndarray
    edges: np.ndarray
    estimate: np.ndarray
    standard_error: np.ndarray
    probability: np.ndarray
    #: The depth to dig at each step, which is the top where nothing is dug.
    dig: np.ndarray
    #: The samples within `reach` of the line, and how far along it each lies.
    reach: float
    samples: np.ndarray
    along: np.ndarray


def section_through(approach: Approach, ground: Ground, vertices: ArrayLike | None) -> Section:
    voxels, samples = ground.voxels, approach.samples
    grid, is_site = voxels.grid, np.isfinite(ground.probability).any(axis=0)
    if vertices is None:
        vertices = line_through_the_worst(ground.probability, grid.extent)
    distances, points = stations_along(vertices)
    is_mapped = (grid.values_touching(is_site, points) == 1).any(axis=0)
    require_crossing(is_mapped)
    inside, layers = points[is_mapped], len(voxels.middles)
    targets = np.column_stack([np.tile(inside, (layers, 1)), voxels.middles.repeat(len(inside))])
    found = approach.predictor.predict(targets, ground.support)
    values = np.full((3, layers, _STATIONS), np.nan)
    values[:, :, is_mapped] = np.reshape(
        [found.estimate, found.standard_error, found.exceedance(approach.threshold)],
        (3, layers, -1),
    )
    bottom = grid.values_touching(ground.zone.bottom, points)[0]
    dig = np.where(is_mapped, np.where(np.isnan(bottom), voxels.edges[0], bottom), np.nan)
    # Half the cores' spacing, so that one row of them shows.
    spacing = grid.cell_size * math.sqrt(is_site.sum() / (cores(samples).max() + 1))
    reach = float(f"{spacing / 2:.2g}")
    across, along = StreamCoordinates(vertices).to_stream(samples.coordinates[:, :2]).T
    near = np.flatnonzero((np.abs(across) <= reach) & (along >= 0) & (along <= distances[-1]))
    estimate, error, probability = values
    return Section(
        np.asarray(vertices, dtype=float),
        distances,
        voxels.edges,
        estimate,
        error,
        probability,
        dig,
        reach,
        near,
        along[near],
    )
