"""The separate parts of a zone, and the samples in each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..geometry.grid import Grid
from ..samples import Samples
from .zones import in_zone


@dataclass(frozen=True)
class Patch:
    """Cells of the zone that are joined by their sides. A corner alone does not join them."""

    #: 1 for the largest.
    number: int
    area: float
    #: Of exceeding the action level, over its cells.
    mean_probability: float
    #: How many samples lie in it, non-detects included.
    sample_count: int
    #: The index and the value of its highest detection; None if it holds none.
    highest_sample: int | None
    highest_value: float | None


def number_patches(probability: np.ndarray, likelihood: float) -> np.ndarray:
    """A map of each cell's patch, with 0 outside the zone. Equal areas go from the north-west.

    >>> number_patches(np.array([[1, 0, 1], [0, 1, 1]]), 0.5).tolist()
    [[2, 0, 1], [0, 1, 1]]
    """
    labels, count = ndimage.label(in_zone(probability, likelihood))
    sizes = np.bincount(labels[labels > 0], minlength=count + 1)[1:]
    numbers = np.zeros(count + 1, dtype=np.int32)
    numbers[1 + np.argsort(-sizes, kind="stable")] = np.arange(1, count + 1)
    return numbers[labels]


def patch_at(numbers: np.ndarray, grid: Grid, points: np.ndarray) -> np.ndarray:
    """Each point's patch, or 0. One on the corner between two patches goes to the larger."""
    touched = grid.values_touching(numbers, points)
    first = np.where(touched > 0, touched, np.inf).min(axis=0)
    return np.where(np.isfinite(first), first, 0).astype(int)


def describe_patches(
    numbers: np.ndarray, probability: np.ndarray, grid: Grid, samples: Samples
) -> list[Patch]:
    inside, home = numbers > 0, patch_at(numbers, grid, samples.coordinates)
    cells = np.bincount(numbers[inside])
    chances = np.bincount(numbers[inside], probability[inside])
    counts = np.bincount(home, minlength=len(cells))
    detected = np.flatnonzero(~samples.censored)
    falling = detected[np.argsort(-samples.values[detected], kind="stable")]
    held, first = np.unique(home[falling], return_index=True)
    highest = dict(zip(held.tolist(), falling[first].tolist()))
    return [
        Patch(
            number,
            float(cells[number] * grid.cell_size**2),
            float(chances[number] / cells[number]),
            int(counts[number]),
            highest.get(number),
            float(samples.values[highest[number]]) if number in highest else None,
        )
        for number in range(1, len(cells))
    ]
