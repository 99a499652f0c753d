"""One spatially correlated part of a variogram model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from ..errors import InputError
from ..geometry.ellipse import Ellipse
from ..samples import WITH_DETOURS
from .families import Family, family_named

# Textbooks write a zonal structure with a huge range in place of an infinite one.
_ZONAL_RATIO = 200


def require_variance(name: str, value: float) -> None:
    if not (math.isfinite(value) and value >= 0):
        raise InputError(f"The {name} is {value:g}. It is a variance: give zero or more.")


@dataclass(frozen=True)
class Structure:
    """One spatially correlated term of a model: a family, its partial sill and practical ranges.

    `family` is spherical, exponential, gaussian, matern, stable, rational_quadratic, cardinal_sine,
    bessel, product (Abt, Welch and Sacks 1998, eq. 2), power or linear. The last two have no sill:
    their semivariance is `sill` at `range`.

    `range` runs along `azimuth`, in degrees clockwise from north; `minor` and `vertical` default to
    it. An infinite range makes the structure zonal. The matern, stable, product and power families
    need a `shape`. `minor_shape` is the product's exponent across the azimuth, by default `shape`.
    A number that does not suit the family raises `InputError`.
    """

    family: str
    sill: float
    range: float
    minor: float | None = None
    azimuth: float = 0.0
    vertical: float | None = None
    shape: float | None = None
    minor_shape: float | None = None

    def __post_init__(self) -> None:
        require_variance("sill" if self.kind.has_sill else "slope", self.sill)
        if not math.isfinite(min(self.ellipse.lengths)):
            raise InputError(
                "The range is infinite in every direction. Give a distance, or for a zonal "
                "structure a finite minor or vertical range."
            )
        if self.minor_shape is not None and not self.kind.separable:
            raise InputError(f"The {self.family} family has no minor_shape. Leave it out.")
        if self.kind.shapes is None:
            if self.shape is not None:
                raise InputError(f"The {self.family} family has no shape. Leave it out.")
            return
        low, high = self.kind.shapes
        if self.shape is None or not all(low <= shape <= high for shape in self._shapes):
            raise InputError(f"The {self.family} family needs a shape from {low:g} to {high:g}.")

    @property
    def kind(self) -> Family:
        """The family's correlation function and traits."""
        return family_named(self.family)

    @cached_property
    def ellipse(self) -> Ellipse:
        """The ranges and their azimuth."""
        return Ellipse(self.range, self.minor, self.azimuth, self.vertical)

    @property
    def _shapes(self) -> tuple[float, float, float]:
        along = self.shape or 1.0
        return along, along if self.minor_shape is None else self.minor_shape, along

    @property
    def scale(self) -> float:
        """The range as gstat and the textbooks give it."""
        return self.range / self.kind.range_per_scale(self._shapes[0])

    @property
    def smooth(self) -> bool:
        """Whether it is so smooth that close samples make kriging ill-conditioned."""
        return max(self._shapes) >= self.kind.smooth_from

    @property
    def zonal(self) -> bool:
        """Whether there is a direction along which it hardly varies, or not at all."""
        major, minor, vertical = self.ellipse.lengths
        return major >= _ZONAL_RATIO * minor or math.isinf(vertical)

    def stretched(self, factor: float) -> Structure:
        """Every range times `factor`. Without a sill, the semivariance stays as it was."""
        return replace(
            self,
            sill=self.sill * (1.0 if self.kind.has_sill else factor ** self._shapes[0]),
            range=self.range * factor,
            minor=self.minor and self.minor * factor,
            vertical=self.vertical and self.vertical * factor,
        )

    def as_covariance(self, span: float) -> Structure:
        """The same semivariance, under a constant that makes it a covariance within `span`.

        A - |h|^p is positive definite in a unit ball in three dimensions once
        A ≥ Γ((3 + p)/2) Γ(1 - p/2) / Γ(3/2).
        """
        if self.kind.has_sill or span == 0:
            return self
        power = self._shapes[0]
        constant = math.gamma((3 + power) / 2) * math.gamma(1 - power / 2) / math.gamma(1.5)
        return self.stretched(span / min(self.ellipse.lengths) * constant ** (1 / power))

    def covariance(self, lags: np.ndarray) -> np.ndarray:
        """The covariance at `lags`, whose first axis holds x, y and z.

        The bessel family raises `InputError` in three dimensions.
        """
        if self._fades_with_detours(len(lags)):
            detours = np.sqrt(np.einsum("i...,i...->...", lags[2:], lags[2:]))
            return self.covariance(lags[:2]) * self._faded(detours)
        if not self.kind.separable:
            return self._covariance_at(self.ellipse.reduced_distance(lags))
        reduced = np.abs(np.tensordot(self.ellipse.matrix(len(lags)), lags, 1))
        exponent = sum(axis**shape for axis, shape in zip(reduced, self._shapes))
        return self.sill * self.kind.correlation(np.asarray(exponent), 1.0)

    def between(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The covariance from each row of `first` to each of `second`."""
        if self._fades_with_detours(first.shape[1]):
            detours = _distances(first[:, 2:], second[:, 2:])
            return self.between(first[:, :2], second[:, :2]) * self._faded(detours)
        if self.kind.separable:
            return self.covariance(first.T[:, :, None] - second.T[:, None, :])
        matrix = self.ellipse.matrix(first.shape[1]).T
        return self._covariance_at(_distances(first @ matrix, second @ matrix))

    def _covariance_at(self, reduced_distance: np.ndarray) -> np.ndarray:
        covariance = self.kind.correlation(reduced_distance, self.shape or 1.0)
        covariance *= self.sill
        return covariance

    def _fades_with_detours(self, dimensions: int) -> bool:
        """Among barriers, a family that is valid in few dimensions is multiplied by one that is in
        all. Refuses a family that cannot be made valid.
        """
        if dimensions == 3 > self.kind.most_dimensions:
            raise InputError(
                f"The {self.family} family is not valid in three dimensions. Use cardinal_sine."
            )
        if dimensions == WITH_DETOURS and not self.kind.has_sill:
            raise InputError(
                f"Barriers need a model with a sill, and the {self.family} family has none. Fit a "
                "family such as exponential or matern."
            )
        return dimensions == WITH_DETOURS > self.kind.most_dimensions

    def _faded(self, detours: np.ndarray) -> np.ndarray:
        reduced = detours * self.ellipse.matrix(WITH_DETOURS)[-1, -1]
        return family_named("exponential").correlation(reduced, 1.0)


def covariances_at(parts: Sequence[Structure], lags: np.ndarray) -> list[np.ndarray]:
    """Each one's `covariance`. Several that go by a lag's length alone share those lengths."""
    if len(parts) < 2 or any(
        part._fades_with_detours(len(lags))
        or part.kind.separable
        or not part.ellipse.is_round(len(lags))
        for part in parts
    ):
        return [part.covariance(lags) for part in parts]
    lengths = np.sqrt(np.einsum("i...,i...->...", lags, lags))
    return [part._covariance_at(lengths * (1.0 / part.ellipse.major)) for part in parts]


def _distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    if first.shape[1] > 3 and len(first) and len(second):
        # Most detour coordinates are the same everywhere.
        varies = (first != first[0]).any(axis=0) | (second != first[0]).any(axis=0)
        varies[0] = True
        first, second = first[:, varies], second[:, varies]
    return cdist(first, second)
