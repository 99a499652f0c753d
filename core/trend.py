"""A mean that varies over the site: a polynomial in the coordinates, covariates and classes."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np

from .errors import InputError
from .runtime.monitor import warn
from .samples import Samples, without_detours
from .strata import Strata

HIGHEST_DEGREE = 3


@dataclass(frozen=True)
class Trend:
    """A mean that varies over the site: a polynomial of `degree` 0 to 3, covariates and classes.

    `covariates` takes rows of coordinates, and gives a column for each covariate. It gives NaN
    where one is unknown, and may be called from several threads. Each class of `strata` that holds
    a sample has its own mean; in the others the trend is unknown.

    The methods raise `InputError` if a sample lacks a covariate, the samples are too few, or one
    term follows from the others.

    >>> samples = Samples([[0, 0], [1, 0], [0, 1], [1, 1], [2, 2]], [1, 3, 4, 6, 11])
    >>> bool(abs(Trend(1).residuals(samples).values).max() < 1e-12)
    True
    """

    degree: int = 0
    covariates: Callable[[np.ndarray], np.ndarray] | None = None
    strata: Strata | None = None

    def __post_init__(self) -> None:
        if self.degree not in range(HIGHEST_DEGREE + 1):
            raise InputError(f"The trend's degree is {self.degree}. Use 0 to {HIGHEST_DEGREE}.")

    def basis(self, coordinates: np.ndarray) -> Callable[..., np.ndarray]:
        """The trend's columns as a function of place, orthonormal over these sample places."""
        coordinates = without_detours(coordinates)
        middle = (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2
        sides = np.ptp(coordinates, axis=0)
        sides[sides == 0] = 1.0
        sampled = np.unique(self.strata.classes_at(coordinates)) if self.strata else np.empty(0)
        at_samples = self._terms(middle, sides, sampled, None, coordinates)
        remedy = "Lower the degree, or leave out a covariate."
        if self.strata:
            remedy = "Merge some classes, lower any degree, or leave out a covariate."
        _require_usable(at_samples, remedy)
        triangle = np.linalg.qr(at_samples)[1]
        lengths = np.linalg.norm(at_samples, axis=0)
        if (np.abs(np.diag(triangle)) <= 1e-9 * lengths).any():
            raise InputError(
                "The trend cannot be estimated: at the samples, one of its terms is constant or "
                f"follows from the others. {remedy}"
            )
        # The first column stays 1, whatever sign the factorisation gave it.
        mixing = np.linalg.inv(triangle) * triangle[0, 0]
        return partial(self._terms, middle, sides, sampled, mixing)

    def _terms(
        self,
        middle: np.ndarray,
        sides: np.ndarray,
        sampled: np.ndarray,
        mixing: np.ndarray | None,
        points: np.ndarray,
        covariates: np.ndarray | None = None,
    ) -> np.ndarray:
        """`covariates` are their values at the points, if those are known already."""
        points = without_detours(points)
        unit = (points - middle) / sides
        columns = [
            unit[:, list(axes)].prod(axis=1)
            for degree in range(self.degree + 1)
            for axes in itertools.combinations_with_replacement(range(len(middle)), degree)
        ]
        if covariates is None and self.covariates is not None:
            covariates = np.reshape(self.covariates(points), (len(points), -1))
        if covariates is not None:
            columns += list(covariates.T)
        if self.strata is not None:
            classes = self.strata.classes_at(points)
            columns[0] = np.where(np.isin(classes, sampled), 1.0, np.nan)
            columns += [classes == each for each in sampled[1:]]
        terms = np.column_stack(columns)
        return terms if mixing is None else terms @ mixing

    def warn_of_mixed_blocks(self, is_transformed: bool) -> None:
        """For a run that estimates block means."""
        if self.strata and is_transformed:
            warn(
                "A block that lies across two classes mixes their means on the transformed scale, "
                "so its estimate and probability are too low. Within half a block of a class's "
                "edge, use 'Polygon means' or a simulation, which mix them in the data's units."
            )

    def design(self, samples: Samples) -> np.ndarray:
        """One row for each sample, and one column for each term. The first column is 1."""
        return self.basis(samples.coordinates)(samples.coordinates)

    def residuals(self, samples: Samples) -> Samples:
        """The samples less their ordinary least-squares trend."""
        design, values = self.design(samples), samples.values - samples.values.mean()
        return samples.with_values(values - design @ (design.T @ values) / len(samples))


def _require_usable(terms: np.ndarray, remedy: str) -> None:
    unknown = np.count_nonzero(~np.isfinite(terms).all(axis=1))
    if unknown:
        raise InputError(
            f"{unknown:,} of {len(terms):,} samples lie where a covariate has no value. Extend "
            "or fill the covariate raster, or leave those samples out."
        )
    if len(terms) < terms.shape[1] + 2 and terms.shape[1] > 1:
        raise InputError(
            f"A trend of {terms.shape[1]} terms needs at least {terms.shape[1] + 2} samples, and "
            f"there are {len(terms)}. {remedy}"
        )
