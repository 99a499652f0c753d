"""Fit a linear model of coregionalisation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from ..errors import InputError
from ..geometry.layout import Layout
from ..runtime.blas import single_threaded_blas
from ..runtime.monitor import checkpoint, quietly
from ..samples import Samples
from ..variogram.model import Structure, Variogram
from .likelihood import JointLikelihood
from .model import Coregionalisation, CrossVariogram, Shape, sills_of, variogram_of
from .pairing import Pairing

FEWEST_SAMPLES = 5
_FAMILIES = ("spherical", "exponential")
_STRONGEST_CORRELATION = 0.99
# In standard deviations of the variable.
_LEAST_SPREAD, _MOST_SPREAD = 0.01, 10.0
# Twice the gain in log-likelihood that anisotropy, or a second structure, must bring.
_EVIDENCE = 12.0
_NUDGE = 1e-6


def fit_coregionalisation(
    first: Samples, second: Samples, first_model: Variogram | None = None
) -> Coregionalisation:
    """A `Coregionalisation` of two variables, by restricted maximum likelihood.

    No place need have both variables. Each term is fitted as two standard deviations and a
    correlation, so the model is always valid. It has a nugget and a spherical or exponential
    structure; anisotropy and a second structure are added on strong evidence. A `first_model` is
    kept, and lends its structures.

    Raises `InputError` if a variable has under five samples, or they are all equal or at one place,
    or if `first_model` has no sill.
    """
    first.require_points("Cokriging")
    second.require_points("Cokriging")
    for name, samples in (("first", first), ("second", second)):
        if len(samples) < FEWEST_SAMPLES or np.ptp(samples.values) == 0 or not samples.diagonal:
            raise InputError(
                f"A coregionalisation cannot be fitted: the {name} variable needs at least "
                f"{FEWEST_SAMPLES} samples that differ in place and value. Give the model as "
                "text, or use ordinary kriging."
            )
    with quietly():
        keep = first_model is None or first_model.noise > 0
        pairing = Pairing(Layout(first, keep), Layout(second, keep_replicates=True))
    fitter = _Fitter(JointLikelihood(pairing), max(first.diagonal, second.diagonal))
    with single_threaded_blas():
        if first_model is None:
            return fitter.model(fitter.automatic(first.dimensions))
        first_model.require_sill("Cokriging")
        return fitter.model(fitter.holding(first_model), first_model)


@dataclass(frozen=True, eq=False)
class _Fit:
    #: Two standard deviations and a correlation for the nugget, then for each structure.
    terms: np.ndarray
    #: For each structure, the log of its range in site diagonals and any anisotropy vector.
    geometry: np.ndarray
    families: tuple[str, ...] = ()
    held: tuple[Structure, ...] = ()
    deviance: float = math.inf


class _Fitter:
    def __init__(self, likelihood: JointLikelihood, diagonal: float) -> None:
        self._likelihood, self._diagonal = likelihood, diagonal

    def automatic(self, dimensions: int) -> _Fit:
        terms = np.array([[0.45, 0.45, 0.0], [0.9, 0.9, 0.0]])
        starts = [
            [_Fit(terms, np.log([[share]]), (family,)) for share in (0.02, 0.06, 0.18, 0.5)]
            for family in _FAMILIES
        ]
        fits = [self._refined(min(each, key=self._deviance)) for each in starts]
        best = min(fits, key=lambda fit: fit.deviance)
        checkpoint(0.4)
        if dimensions != 3:
            best = self._better(best, replace(best, geometry=np.c_[best.geometry, 0.0, 0.0]))
        checkpoint(0.7)
        halves = best.terms[[0, 1, 1]] * [[1, 1, 1], [0.7, 0.7, 1], [0.7, 0.7, 1]]
        geometry = best.geometry[[0, 0]]
        geometry[:, 0] += [-0.7, 0.7]
        return self._better(best, _Fit(halves, geometry, best.families * 2))

    def holding(self, model: Variogram) -> _Fit:
        sills = sills_of(model)
        shapes = tuple(shape for shape in sills if isinstance(shape, Structure))
        terms = np.tile([0.0, math.sqrt(1 / (len(shapes) + 1)), 0.0], (len(shapes) + 1, 1))
        terms[:, 0] = np.sqrt([model.noise, *(sills[shape] for shape in shapes)])
        terms[:, 0] /= self._likelihood.scales[0]
        return self._refined(_Fit(terms, np.zeros((0, 1)), held=shapes), hold_first=True)

    def model(self, fit: _Fit, first: Variogram | None = None) -> Coregionalisation:
        """Rounded, so that its text is short and still gives exactly this model."""
        scales = self._likelihood.scales
        sills = _sills(fit.terms) * np.outer(scales, scales)
        fitted = [Variogram.parse(f"{Variogram((one,)):.6g}") for one in self._shapes(fit)]
        shapes: list[Shape] = ["nugget", *(fit.held or [one.structures[0] for one in fitted])]
        if first is not None and first.noise:
            # The noise was fitted as one term; only the part that is nugget is shared.
            sills[0, 0, 1] *= math.sqrt(first.nugget / first.noise)

        def entry(row: int, column: int) -> dict[Shape, float]:
            totals = dict.fromkeys(shapes, 0.0)
            for shape, sill in zip(shapes, sills[:, row, column]):
                totals[shape] += sill
            return {shape: float(f"{sill:.6g}") for shape, sill in totals.items()}

        return Coregionalisation(
            first or variogram_of(entry(0, 0)),
            variogram_of(entry(1, 1)),
            CrossVariogram.of(entry(0, 1)),
        )

    def _better(self, simple: _Fit, start: _Fit) -> _Fit:
        richer = self._refined(start)
        return richer if richer.deviance < simple.deviance - _EVIDENCE else simple

    def _shapes(self, fit: _Fit) -> Sequence[Structure]:
        return fit.held or [self._shape(*pair) for pair in zip(fit.families, fit.geometry)]

    def _shape(self, family: str, geometry: np.ndarray) -> Structure:
        size = self._diagonal * math.exp(geometry[0])
        if len(geometry) == 1:
            return Structure(family, 1.0, size)
        # As a vector at twice the azimuth, anisotropy passes smoothly through none.
        stretch = math.exp(math.hypot(geometry[1], geometry[2]))
        azimuth = math.degrees(math.atan2(geometry[2], geometry[1])) / 2 % 180
        return Structure(family, 1.0, size * stretch, minor=size / stretch, azimuth=azimuth)

    def _deviance(self, fit: _Fit) -> float:
        return self._likelihood.deviance(_sills(fit.terms), self._shapes(fit), [])[0]

    def _refined(self, start: _Fit, hold_first: bool = False) -> _Fit:
        def unpacked(numbers: np.ndarray) -> _Fit:
            terms, geometry = np.split(numbers, [start.terms.size])
            return replace(
                start, terms=terms.reshape(-1, 3), geometry=geometry.reshape(start.geometry.shape)
            )

        def objective(numbers: np.ndarray) -> tuple[float, np.ndarray]:
            fit = unpacked(numbers)
            nudged = [
                (which, self._shape(fit.families[which], geometry + step))
                for which, geometry in enumerate(fit.geometry)
                for step in _NUDGE * np.eye(len(geometry))
            ]
            deviance, slopes, changes = self._likelihood.deviance(
                _sills(fit.terms), self._shapes(fit), nudged
            )
            first, second, correlation = fit.terms.T
            on_terms = 2 * np.column_stack(
                [
                    slopes[:, 0, 0] * first + slopes[:, 0, 1] * correlation * second,
                    slopes[:, 1, 1] * second + slopes[:, 0, 1] * correlation * first,
                    slopes[:, 0, 1] * first * second,
                ]
            )
            return deviance, np.concatenate([on_terms.ravel(), changes / _NUDGE])

        spread = (_LEAST_SPREAD, _MOST_SPREAD)
        bounds = []
        for first in start.terms[:, 0]:
            bounds += [(first, first) if hold_first else spread, spread]
            bounds.append((-_STRONGEST_CORRELATION, _STRONGEST_CORRELATION))
        for geometry in start.geometry:
            bounds += [(math.log(1e-4), math.log(3.0)), (-1.2, 1.2), (-1.2, 1.2)][: len(geometry)]
        result = minimize(
            objective,
            np.clip(np.r_[start.terms.ravel(), start.geometry.ravel()], *np.transpose(bounds)),
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            options={"maxfun": 80, "ftol": 1e-6, "maxcor": 20},
        )
        return replace(unpacked(result.x), deviance=float(result.fun))


def _sills(terms: np.ndarray) -> np.ndarray:
    first, second, correlation = terms.T
    cross = correlation * first * second
    return np.array([[first**2, cross], [cross, second**2]]).transpose(2, 0, 1)
