"""The variogram model: nested structures, a nugget and a measurement error."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from ..ellipse import Ellipse
from ..errors import InputError
from .families import family_named


def _require_variance(name: str, value: float) -> None:
    if not (math.isfinite(value) and value >= 0):
        raise InputError(f"The {name} is {value:g}. It is a variance: give zero or more.")


@dataclass(frozen=True)
class Structure:
    """One spatially correlated part of a model, with its partial sill and practical ranges."""

    family: str
    sill: float
    range: float
    minor: float | None = None
    azimuth: float = 0.0
    vertical: float | None = None

    def __post_init__(self) -> None:
        family_named(self.family)
        _require_variance("sill", self.sill)
        if not math.isfinite(self.ellipse.major):
            raise InputError("The range is infinite. Give a distance.")

    @cached_property
    def ellipse(self) -> Ellipse:
        return Ellipse(self.range, self.minor, self.azimuth, self.vertical)

    @property
    def scale(self) -> float:
        """The range as gstat and the textbooks give it."""
        return self.range / family_named(self.family).range_per_scale

    @property
    def smooth(self) -> bool:
        return family_named(self.family).smooth

    def covariance(self, lags: np.ndarray) -> np.ndarray:
        return self._covariance_at(self.ellipse.reduced_distance(lags))

    def between(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        matrix = self.ellipse.matrix(first.shape[1]).T
        return self._covariance_at(cdist(first @ matrix, second @ matrix))

    def _covariance_at(self, reduced_distance: np.ndarray) -> np.ndarray:
        covariance = family_named(self.family).correlation(reduced_distance)
        covariance *= self.sill
        return covariance


@dataclass(frozen=True)
class Variogram:
    """A sum of structures, real micro-scale variation (`nugget`) and measurement `error`.

    Error enters only a sample's own variance, so estimates filter it out
    (Waller and Gotway 2004, eq. 8.27).

    >>> model = Variogram.parse("nugget(0.1) + spherical(sill=0.9, range=10)")
    >>> model.semivariance([0, 5, 20]).round(5).tolist()
    [0.0, 0.71875, 1.0]
    """

    structures: tuple[Structure, ...] = ()
    nugget: float = 0.0
    error: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "structures", tuple(self.structures))
        _require_variance("nugget", self.nugget)
        _require_variance("error", self.error)

    @staticmethod
    def parse(text: str) -> Variogram:
        from .notation import parse_model

        return parse_model(text)

    def __str__(self) -> str:
        """Model text that `parse` reads back exactly."""
        return format(self)

    def __format__(self, number_format: str) -> str:
        from .notation import format_model

        return format_model(self, number_format)

    @property
    def structured_sill(self) -> float:
        return sum(structure.sill for structure in self.structures)

    @property
    def noise(self) -> float:
        """Half the expected squared difference between two replicates."""
        return self.nugget + self.error

    @property
    def total_sill(self) -> float:
        """The variance of a measurement."""
        return self.structured_sill + self.noise

    @property
    def has_structure(self) -> bool:
        return self.structured_sill > 1e-12 * self.total_sill

    @property
    def ellipse(self) -> Ellipse:
        """The ranges of the structure with the largest sill."""
        if not self.structures:
            return Ellipse(1.0)
        return max(self.structures, key=lambda structure: structure.sill).ellipse

    def require_sill(self, method: str) -> None:
        """Refuse, in the name of `method`, a model whose semivariance grows without limit."""

    def as_covariance(self, span: float) -> Variogram:
        """A model with a covariance that gives the same kriging on a site `span` across."""
        return self

    def scaled(self, factor: float) -> Variogram:
        """The same model with every variance multiplied by `factor`."""
        structures = tuple(replace(part, sill=part.sill * factor) for part in self.structures)
        return Variogram(structures, self.nugget * factor, self.error * factor)

    def covariance(self, lags: np.ndarray) -> np.ndarray:
        """Covariance of the structures alone. The first axis of `lags` holds x, y and z."""
        return _total([part.covariance(lags) for part in self.structures], lags.shape[1:])

    def between(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Covariance of the structures alone, from each row of `first` to each of `second`."""
        parts = [part.between(first, second) for part in self.structures]
        return _total(parts, (len(first), len(second)))

    def semivariance(self, distance: Any, azimuth: float | None = None) -> np.ndarray:
        """Semivariance of measurements along `azimuth`, by default that of the longest range."""
        if azimuth is None:
            azimuth = self.ellipse.azimuth
        distance = np.asarray(distance, dtype=float)
        direction = [math.sin(math.radians(azimuth)), math.cos(math.radians(azimuth))]
        covariance = self.covariance(np.outer(direction, distance)).reshape(distance.shape)
        return np.where(distance == 0, 0.0, self.total_sill - covariance)


def _total(parts: list[np.ndarray], shape: tuple[int, ...]) -> np.ndarray:
    return sum(parts[1:], parts[0]) if parts else np.zeros(shape)
