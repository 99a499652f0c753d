"""What a target stands for: the value at a point, or the mean over a block or region."""

from __future__ import annotations

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..runtime.tiles import slices
from ..samples import WITH_DETOURS
from .ellipse import Ellipse

_FEWEST_POINTS = 4
_MOST_POINTS = {2: 16, 3: 8}


class Covariance(Protocol):
    """What the estimators need of a model. `Variogram` is one."""

    @property
    def nugget(self) -> float: ...
    @property
    def error(self) -> float: ...
    @property
    def structured_sill(self) -> float: ...
    @property
    def ellipse(self) -> Ellipse: ...
    @property
    def reach(self) -> float: ...
    @property
    def is_smooth_afar(self) -> bool: ...
    def covariance(self, lags: np.ndarray) -> np.ndarray: ...
    def between(self, first: np.ndarray, second: np.ndarray) -> np.ndarray: ...


@dataclass(frozen=True, eq=False)
class Nodes:
    """A support as weighted points round the target, with its variance under a model."""

    offsets: np.ndarray
    weights: np.ndarray
    variance: float
    is_point: bool = False
    #: The target is the very thing that a sample at its place measured, nugget and all.
    shares_nugget: bool = False

    @staticmethod
    def of_mean(model: Covariance, offsets: np.ndarray, weights: np.ndarray) -> Nodes:
        """The nugget averages out over any area, so it is left out."""
        variance = sum(
            weights[rows] @ model.between(offsets[rows], offsets) @ weights
            for rows in slices(len(offsets), 256)
        )
        return Nodes(offsets, weights, float(variance))

    def covariance(self, model: Covariance, lags: np.ndarray) -> np.ndarray:
        """Covariance with points at `lags` (x, y and z on the first axis) from the target."""
        if len(self.weights) == 1 and not self.offsets.any():
            return model.covariance(lags)
        total = np.zeros(lags.shape[1:])
        for offset, weight in zip(self.offsets, self.weights):
            total += weight * model.covariance(lags - offset.reshape(-1, *[1] * total.ndim))
        return total

    def between(self, model: Covariance, points: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """Covariance of each point (rows) with each target (columns)."""
        if len(self.weights) == 1:
            return model.between(points, targets + self.offsets[0])
        total = np.zeros((len(points), len(targets)))
        for offset, weight in zip(self.offsets, self.weights):
            total += weight * model.between(points, targets + offset)
        return total


class Support(ABC):
    """What a target stands for: a `Point`, or the mean over a `Block` or `Region`."""

    @abstractmethod
    def nodes(self, model: Covariance, dimensions: int) -> Nodes:
        """Discretise the support finely enough for `model`."""


@dataclass(frozen=True)
class Point(Support):
    """The true value at the target: micro-scale variation included, measurement error not.

    A `replicate` has its own micro-scale variation, even at a sampled place.
    """

    replicate: bool = False

    def nodes(self, model: Covariance, dimensions: int) -> Nodes:
        variance = model.structured_sill + model.nugget
        return Nodes(np.zeros((1, dimensions)), np.ones(1), variance, True, not self.replicate)


@dataclass(frozen=True)
class Spot(Support):
    """A point, but for the nugget, which averages out over any area."""

    def nodes(self, model: Covariance, dimensions: int) -> Nodes:
        return Nodes(np.zeros((1, dimensions)), np.ones(1), model.structured_sill)


POINT = Point()
NEW_SAMPLE = Point(replicate=True)
SPOT = Spot()


@dataclass(frozen=True)
class Block(Support):
    """The mean over a box centred on the target. `size` is one side, or one for each axis.

    Gauss-Legendre points stand for the box: `points` along each axis, by default 4 as in gstat, and
    more when the box is longer than half the range. A side that is not above zero raises
    `InputError`.
    """

    size: float | Sequence[float]
    points: int | None = None

    def __post_init__(self) -> None:
        if not all(0 < side < math.inf for side in np.atleast_1d(self.size)):
            raise InputError("The block size must be above zero. Leave it unset for point values.")

    @staticmethod
    def level(side: float, height: float | None = None) -> Block:
        """In three dimensions: a level square, or with a `height` a box."""
        return Block((side, side, height or 1e-9 * side))

    def nodes(self, model: Covariance, dimensions: int) -> Nodes:
        if dimensions == WITH_DETOURS:
            flat = self.nodes(model, 2)
            return replace(flat, offsets=_with_detours(flat.offsets))
        if np.size(self.size) not in (1, dimensions):
            raise InputError(f"Give one block size, or {dimensions}: one for each axis.")
        sides = np.broadcast_to(np.asarray(self.size, dtype=float), dimensions)
        in_ranges = sides * np.linalg.norm(model.ellipse.matrix(dimensions), axis=0)
        counts = np.clip(np.ceil(8 * in_ranges - 1e-6), _FEWEST_POINTS, _MOST_POINTS[dimensions])
        rules = [np.polynomial.legendre.leggauss(self.points or int(count)) for count in counts]
        offsets = np.array(list(itertools.product(*(rule[0] for rule in rules)))) * sides / 2
        weights = np.prod(list(itertools.product(*(rule[1] / 2 for rule in rules))), axis=1)
        return Nodes.of_mean(model, offsets, weights)


@dataclass(frozen=True, eq=False)
class Region(Support):
    """The weighted mean over given offsets from the target.

    `offsets` has a row for each point, with as many coordinates as the samples, or predicting
    raises `InputError`. `weights` are equal by default, and are scaled to sum to one.
    """

    offsets: ArrayLike
    weights: ArrayLike | None = None

    def nodes(self, model: Covariance, dimensions: int) -> Nodes:
        offsets = np.asarray(self.offsets, dtype=float)
        if dimensions == WITH_DETOURS and offsets.shape[1:] == (2,):
            offsets = _with_detours(offsets)
        if offsets.ndim != 2 or offsets.shape[1] != dimensions or not len(offsets):
            raise InputError(f"A region needs rows of {dimensions} offsets, like the samples.")
        weights = np.ones(len(offsets)) if self.weights is None else np.asarray(self.weights, float)
        return Nodes.of_mean(model, offsets, weights / weights.sum())


def _with_detours(offsets: np.ndarray) -> np.ndarray:
    """All of a support lies on its centre's side of any barrier."""
    return np.pad(offsets, ((0, 0), (0, WITH_DETOURS - 2)))
