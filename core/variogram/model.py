"""The variogram model: nested structures, a nugget and a measurement error."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..geometry.ellipse import Ellipse
from .notation import format_terms, parse_terms
from .structure import Structure, covariances_at, require_variance

__all__ = ["Structure", "Variogram"]

# Plates and searches need a finite shape, even when every structure is zonal.
_ZONAL_ELONGATION = 10
_NARROW = 5


@dataclass(frozen=True)
class Variogram:
    """A sum of structures, real micro-scale variation (`nugget`) and measurement `error`.

    Error enters only a sample's own variance, so estimates filter it out (Waller and Gotway 2004,
    eq. 8.27). A negative or infinite nugget or error raises `InputError`.

    >>> model = Variogram.parse("nugget(0.1) + spherical(sill=0.9, range=10)")
    >>> model.semivariance([0, 5, 20]).round(5).tolist()
    [0.0, 0.71875, 1.0]
    """

    structures: tuple[Structure, ...] = ()
    nugget: float = 0.0
    error: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "structures", tuple(self.structures))
        require_variance("nugget", self.nugget)
        require_variance("error", self.error)

    @staticmethod
    def parse(text: str) -> Variogram:
        """Read model text, such as `nugget(0.05) + spherical(sill=0.59, range=900)`.

        `str` writes it back exactly, and a format such as `.3g` rounds its numbers. Bad text raises
        `InputError`.
        """
        return Variogram(*parse_terms(text))

    def __str__(self) -> str:
        """Model text that `parse` reads back exactly."""
        return format(self)

    def __format__(self, number_format: str) -> str:
        return format_terms(self.structures, self.nugget, self.error, number_format)

    @property
    def structured_sill(self) -> float:
        """The sum of the structures' sills, without nugget or error."""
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
        """Whether any of the variance is spatially correlated."""
        return self.structured_sill > 1e-12 * self.total_sill

    @property
    def has_sill(self) -> bool:
        """Whether the semivariance levels off, as it does in all families but power and linear."""
        return all(part.kind.has_sill for part in self.structures)

    @property
    def ellipse(self) -> Ellipse:
        """The ranges of the structure with the largest sill, zonal ones last. Always finite."""
        if not self.structures:
            return Ellipse(1.0)
        ellipse = max(self.structures, key=lambda part: (not part.zonal, part.sill)).ellipse
        if math.isfinite(max(ellipse.lengths)):
            return ellipse
        longest = _ZONAL_ELONGATION * max(filter(math.isfinite, ellipse.lengths))
        major, minor, vertical = (min(length, longest) for length in ellipse.lengths)
        return Ellipse(major, minor, ellipse.azimuth, vertical)

    @property
    def reach(self) -> float:
        """The distance beyond which the covariance is exactly zero. It may be infinite."""
        if not (self.structures and all(part.kind.ends_at_range for part in self.structures)):
            return math.inf
        return max(max(part.ellipse.lengths) for part in self.structures)

    @property
    def is_smooth_afar(self) -> bool:
        """Whether the covariance has no kink but at lag zero, and no narrow ridge."""
        return all(
            not (part.kind.ends_at_range or part.kind.separable)
            and part.range <= _NARROW * part.ellipse.lengths[1] < math.inf
            for part in self.structures
        )

    def require_sill(self, method: str) -> None:
        """Refuse, in the name of `method`, a model whose semivariance grows without limit."""
        for part in self.structures:
            if not part.kind.has_sill:
                raise InputError(
                    f"{method} needs a model with a sill, and the {part.family} family has none. "
                    "Fit a family such as spherical or exponential, or use ordinary or universal "
                    "kriging."
                )

    def as_covariance(self, span: float) -> Variogram:
        """A model with a covariance that gives the same kriging on a site `span` across."""
        if self.has_sill:
            return self
        return replace(self, structures=tuple(p.as_covariance(span) for p in self.structures))

    def scaled(self, factor: float) -> Variogram:
        """The same model with every variance multiplied by `factor`."""
        structures = tuple(replace(part, sill=part.sill * factor) for part in self.structures)
        return Variogram(structures, self.nugget * factor, self.error * factor)

    def covariance(self, lags: np.ndarray) -> np.ndarray:
        """Covariance of the structures alone. The first axis of `lags` holds x, y and z."""
        return _total(covariances_at(self.structures, lags), lags.shape[1:])

    def between(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Covariance of the structures alone, from each row of `first` to each of `second`."""
        parts = [part.between(first, second) for part in self.structures]
        return _total(parts, (len(first), len(second)))

    def semivariance(self, distance: ArrayLike, azimuth: float | None = None) -> np.ndarray:
        """Semivariance of measurements along `azimuth`, by default that of the longest range."""
        if azimuth is None:
            azimuth = self.ellipse.azimuth
        distance = np.asarray(distance, dtype=float)
        direction = [math.sin(math.radians(azimuth)), math.cos(math.radians(azimuth))]
        covariance = self.covariance(np.outer(direction, distance)).reshape(distance.shape)
        return np.where(distance == 0, 0.0, self.total_sill - covariance)

    def sector_semivariance(
        self, distance: ArrayLike, azimuth: float, tolerance: float
    ) -> np.ndarray:
        """What a directional variogram estimates: the mean over `azimuth` ± `tolerance` degrees."""
        turns = tolerance * np.linspace(-1, 1, 61)[1::2] if tolerance else [0.0]
        return np.mean([self.semivariance(distance, azimuth + turn) for turn in turns], axis=0)


def _total(parts: list[np.ndarray], shape: tuple[int, ...]) -> np.ndarray:
    return sum(parts[1:], parts[0]) if parts else np.zeros(shape)
