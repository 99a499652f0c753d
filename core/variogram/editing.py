"""Small changes to a model, as a person makes them by eye."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .families import family_named
from .model import Structure, Variogram


def with_family(part: Structure, family: str) -> Structure:
    shapes = family_named(family).shapes
    shape = None if shapes is None else float(np.clip(part.shape or 1.5, *shapes))
    return replace(part, family=family, shape=shape, minor_shape=None)


def with_added_structure(model: Variogram, reach: float) -> Variogram:
    """One more structure, of a third of the shortest range so far, or else of `reach`."""
    ranges = [min(part.ellipse.lengths[:2]) / 3 for part in model.structures]
    length = min(filter(math.isfinite, ranges), default=reach)
    sill = sum(part.sill for part in model.structures) / 5 or model.noise or 1.0
    depths = [part.vertical / 3 for part in model.structures if part.vertical]
    vertical = min(filter(math.isfinite, depths), default=None)
    added = Structure("spherical", sill, length, vertical=vertical)
    return replace(model, structures=(*model.structures, added))


def with_ellipse(
    model: Variogram, index: int, along: float, across: float | None, azimuth: float
) -> Variogram:
    """New ranges for one structure. If `across` is the longer, the two change places."""
    if across is not None and across > along:
        along, across, azimuth = across, along, azimuth + 90
    parts = list(model.structures)
    parts[index] = replace(parts[index], range=along, minor=across, azimuth=azimuth % 180)
    return replace(model, structures=tuple(parts))


def made_isotropic(model: Variogram, index: int) -> Variogram:
    """One structure's ellipse as a circle of the same area."""
    lengths = list(filter(math.isfinite, model.structures[index].ellipse.lengths[:2]))
    radius = math.prod(lengths) ** (1 / len(lengths)) if lengths else math.inf
    return with_ellipse(model, index, radius, None, 0.0)
