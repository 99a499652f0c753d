"""Weighted least-squares fit of a model to an empirical semivariogram."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar, nnls

from ..errors import InputError
from .empirical import EmpiricalVariogram
from .model import Structure, Variogram

FEWEST_LAGS = 3
_STARTS = 40
_LONGEST_RANGE_IN_MAX_DISTANCES = 10


@dataclass(frozen=True)
class LeastSquaresFit:
    model: Variogram
    weighted_squares: float


def fit_least_squares(empirical: EmpiricalVariogram, family: str) -> LeastSquaresFit:
    """Fit a nugget and one structure with weights N/h², as gstat does.

    The sills are linear, so they are solved exactly for each range; the range is refined
    from every dip in a scan, because the sum often has several minima.
    """
    if len(empirical) < FEWEST_LAGS:
        raise InputError(
            f"Only {len(empirical)} lags hold pairs, and a fit needs {FEWEST_LAGS}. "
            "Use narrower lags or a larger distance, or give a model."
        )
    # A lag of replicates alone lies at distance zero, where N/h² has no value.
    distance = np.maximum(empirical.distance, 0.01 * empirical.lags.width)
    root_weights = np.sqrt(empirical.pairs) / distance
    unit = float(np.linalg.norm(root_weights * empirical.semivariance)) or 1.0
    observed = root_weights * empirical.semivariance / unit

    def solve(log_range: float) -> tuple[np.ndarray, float]:
        shape = Variogram((Structure(family, 1.0, np.exp(log_range)),))
        design = np.column_stack([np.ones(len(distance)), shape.semivariance(empirical.distance)])
        sills, residual = nnls(design * root_weights[:, None], observed)
        return sills * unit, residual**2

    longest = _LONGEST_RANGE_IN_MAX_DISTANCES * empirical.lags.max_distance
    starts = np.linspace(np.log(distance[0]), np.log(longest), _STARTS)
    # Noise makes the sum level over many ranges. A level stretch, to rounding, is one dip.
    sums = np.array([np.inf, *(round(solve(start)[1], 12) for start in starts), np.inf])
    dips = np.flatnonzero((sums[1:-1] < sums[:-2]) & (sums[1:-1] <= sums[2:]))
    refined = [
        minimize_scalar(
            lambda log_range: solve(log_range)[1],
            bounds=(starts[max(dip - 1, 0)], starts[min(dip + 1, _STARTS - 1)]),
            method="bounded",
            options={"xatol": 1e-9},
        )
        for dip in dips
    ]
    best = min(refined, key=lambda result: result.fun)
    nugget, sill = solve(best.x)[0].tolist()
    structures = (Structure(family, sill, float(np.exp(best.x))),) if sill > 0 else ()
    return LeastSquaresFit(Variogram(structures, nugget), best.fun * unit**2)
