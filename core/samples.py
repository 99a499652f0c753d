"""Measurements at points, and the places where estimates are wanted."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .sample_supports import SampleSupports

# Squares of sums of squares must stay within floating point.
LARGEST_VALUE = 1e60
#: For scores, residuals and other derived values, whose sign means nothing.
NO_FLOOR = -np.inf
#: How many coordinates a point has among barriers: x, y, and those of `WaterCoordinates`.
WITH_DETOURS = 16
#: Turns rows of x, y on the map into the coordinates that the samples have.
Working = Callable[[np.ndarray], np.ndarray]


def _as_numbers(given: ArrayLike, what: str) -> np.ndarray:
    try:
        return np.array(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {what} are not an array of numbers: {error}.") from None


def as_coordinates(coordinates: ArrayLike) -> np.ndarray:
    array = np.atleast_2d(_as_numbers(coordinates, "coordinates"))
    if array.ndim != 2 or array.shape[1] not in (2, 3, WITH_DETOURS):
        raise InputError(
            f"Coordinates have shape {array.shape}. Give one row of x, y or x, y, z for each point."
        )
    if not np.isfinite(array).all():
        count = np.count_nonzero(~np.isfinite(array).all(axis=1))
        raise InputError(f"{count} points have missing or infinite coordinates. Remove them.")
    array.flags.writeable = False
    return array


def has_neighbour(rising: np.ndarray, reach: float) -> np.ndarray:
    """Which of the sorted numbers have another within `reach`."""
    is_close = np.diff(rising) <= reach
    return np.append(is_close, False) | np.append(False, is_close)


def without_detours(coordinates: np.ndarray) -> np.ndarray:
    """Just x, y and any z, which are on the last axis."""
    return coordinates[..., :2] if coordinates.shape[-1] == WITH_DETOURS else coordinates


@dataclass(frozen=True, eq=False, init=False)
class Samples:
    """Values measured at points in two or three dimensions.

    Where `censored` is true the sample is a non-detect, and its value is the detection limit. It
    lies between that and the `floor`, which by default is 0 if no value is negative. Give
    `floor=-np.inf` for values that you have transformed yourself, such as logarithms. `supports`
    tell of composites and core sections; a method that cannot allow for them refuses them. Raises
    `InputError` if there is no sample, a number is missing or infinite, or the arrays differ in
    length.

    >>> len(Samples([[0, 0], [10, 0], [0, 10]], [1.0, 2.0, 5.0]))
    3
    """

    coordinates: np.ndarray
    values: np.ndarray
    censored: np.ndarray
    floor: float
    #: None if all are points.
    supports: SampleSupports | None

    def __init__(
        self,
        coordinates: ArrayLike,
        values: ArrayLike,
        censored: ArrayLike | None = None,
        floor: float | None = None,
        supports: SampleSupports | None = None,
    ) -> None:
        values = _as_numbers(values, "values")
        if values.size == 0:
            raise InputError("There are no samples. Give points that have values.")
        coordinates = as_coordinates(coordinates)
        if values.shape != (len(coordinates),):
            raise InputError(
                f"There are {len(coordinates)} points but values of shape {values.shape}. "
                "Give one value for each point."
            )
        unusable = np.count_nonzero(~(np.abs(values) <= LARGEST_VALUE))
        if unusable:
            raise InputError(
                f"{unusable} values are missing, infinite or beyond {LARGEST_VALUE:g}. "
                "Remove those samples."
            )
        censored = np.zeros(len(values), bool) if censored is None else np.array(censored, bool)
        if censored.shape != values.shape:
            raise InputError(f"Give one non-detect flag for each of the {len(values)} samples.")
        if supports is not None and len(supports) != len(values):
            raise InputError(f"Give one support for each of the {len(values)} samples.")
        if supports is not None and supports.length.any() and coordinates.shape[1] != 3:
            raise InputError("Sections with a length need a depth. Give rows of x, y, z.")
        if supports is not None and supports.is_point.all():
            supports = None
        object.__setattr__(self, "supports", supports)
        if floor is None:
            floor = 0.0 if values.min() >= 0 else NO_FLOOR
        values.flags.writeable = censored.flags.writeable = False
        object.__setattr__(self, "floor", floor)
        object.__setattr__(self, "censored", censored)
        object.__setattr__(self, "coordinates", coordinates)
        object.__setattr__(self, "values", values)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def dimensions(self) -> int:
        """The number of coordinates: 2 or 3, or more among barriers."""
        return self.coordinates.shape[1]

    @cached_property
    def diagonal(self) -> float:
        """Length of the diagonal of the samples' bounding box."""
        return float(np.linalg.norm(np.ptp(without_detours(self.coordinates), axis=0)))

    def take(self, rows: np.ndarray | slice) -> Samples:
        """The samples in these rows, given as numbers, a mask or a slice."""
        parts = self.coordinates[rows], self.values[rows], self.censored[rows]
        return Samples(*parts, self.floor, self.supports and self.supports.take(rows))

    def with_values(self, values: ArrayLike) -> Samples:
        """The same places and non-detects with new values, as after a rising transform.

        They have no `floor`.
        """
        return Samples(self.coordinates, values, self.censored, NO_FLOOR, self.supports)

    def canonical_order(self) -> np.ndarray:
        """An order that depends on the samples alone, so that row order changes nothing."""
        sizes = self.supports.table.T if self.supports else ()
        keys = (*sizes, self.censored, self.values, *self.coordinates.T[::-1])
        # Sorting by every key is several times slower, and only ties in x need it.
        order = np.argsort(keys[-1])
        is_tied = has_neighbour(keys[-1][order], 0.0)
        rows = np.sort(order[is_tied])
        order[is_tied] = rows[np.lexsort([key[rows] for key in keys])]
        return order

    def require_points(self, method: str) -> None:
        """Refuse samples with `supports`, in the name of a `method` that cannot allow for them."""
        if self.supports:
            raise InputError(
                f"{method} cannot allow for composites or the lengths of sections. Clear the "
                "supports, or map with ordinary, simple, universal or constrained kriging or "
                "M-Scale, under one model."
            )


@dataclass(frozen=True, eq=False, init=False)
class Targets:
    """Places to estimate at. `predict` also takes a bare array of coordinates.

    Each row of `without` numbers the samples that its target must not use; -1 fills it up. Raises
    `InputError` unless `coordinates` are finite rows of x, y or x, y, z.
    """

    coordinates: np.ndarray
    without: np.ndarray

    def __init__(self, coordinates: ArrayLike, without: np.ndarray | None = None) -> None:
        object.__setattr__(self, "coordinates", as_coordinates(coordinates))
        nothing = np.empty((len(self.coordinates), 0), dtype=np.intp)
        object.__setattr__(self, "without", nothing if without is None else without)

    @staticmethod
    def of(given: Targets | ArrayLike, dimensions: int) -> Targets:
        """`given` as targets. Raises `InputError` unless each has `dimensions` coordinates."""
        targets = given if isinstance(given, Targets) else Targets(given)
        if targets.coordinates.shape[1] != dimensions:
            raise InputError(
                f"The samples have {dimensions} coordinates, and the targets "
                f"{targets.coordinates.shape[1]}. Give both the same."
            )
        return targets

    def __len__(self) -> int:
        return len(self.coordinates)

    def take(self, rows: np.ndarray | slice) -> Targets:
        """The targets in these rows, given as numbers, a mask or a slice."""
        return Targets(self.coordinates[rows], self.without[rows])
