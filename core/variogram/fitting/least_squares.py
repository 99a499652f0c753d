"""Least-squares fits of a model to one or several empirical semivariograms."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares, nnls

from ...errors import InputError
from ...runtime.monitor import checkpoint
from ..empirical.semivariogram import EmpiricalVariogram
from ..model import Structure, Variogram
from .inference import Candidate, Criterion
from .search import VARIANCES, Scales, Search
from .template import Template, with_values

METHODS = ("wls", "cressie", "ols")
FEWEST_LAGS = 3
_SCANNED, _REFINED = 30, 3
_LONGEST_RANGE_IN_MAX_DISTANCES = 10
_MOST_NODES = 12


class LeastSquares(Criterion):
    """`wls` weighs a lag by N/h² as gstat does, `cressie` by N/2γ(h)², and `ols` equally.

    A directional lag is taken to lie along the middle of its sector. `gls` needs the `whitener`:
    the matrix that makes the lags' errors independent, with a variance of one.
    """

    def __init__(
        self,
        variograms: Sequence[EmpiricalVariogram],
        method: str,
        dimensions: int = 2,
        whitener: np.ndarray | None = None,
    ) -> None:
        self.method, self.variograms, self.dimensions = method, variograms, dimensions
        self._whitener = whitener
        distance, self._observed, self._pairs = (
            np.concatenate([getattr(each, column) for each in variograms] or [np.empty(0)])
            for column in ("distance", "semivariance", "pairs")
        )
        self.lag_count = len(distance)
        self._require_lags(FEWEST_LAGS)
        north = np.eye(dimensions)[1]
        self._lags = np.hstack(
            [
                np.outer(e.direction.unit_vector(dimensions) if e.direction else north, e.distance)
                for e in variograms
            ]
        )
        # A lag of replicates alone lies at distance zero, where N/h² has no value.
        floors = np.concatenate([np.full(len(each), 0.01 * each.lags.width) for each in variograms])
        distance = np.maximum(distance, floors)
        reach = max(each.lags.max_distance for each in variograms)
        variance = float(np.average(self._observed, weights=self._pairs)) or 1.0
        self.scales = Scales(variance, distance.min(), _LONGEST_RANGE_IN_MAX_DISTANCES * reach)
        self._root_weights = (
            {
                "wls": np.sqrt(self._pairs) / distance,
                "ols": np.ones(len(distance)),
                # Only for starting values: the true weights depend on the model.
                "cressie": np.sqrt(self._pairs / 2) / np.maximum(self._observed, variance / 4),
            }[method]
            if whitener is None
            else np.linalg.norm(whitener, axis=0)
        )
        self._unit = float(np.linalg.norm(self._root_weights)) * variance

    def misfit(self, model: Variogram) -> float:
        return float(np.sum(self._residuals(model) ** 2))

    def fit(self, template: Template, scan: bool = True) -> Candidate:
        """The sum often has several minima, so the best few of a scan are each refined."""
        self._require_lags(len(template.free))
        search = Search(template, self.scales)
        starts = [self._with_best_sills(m, template) for m in search.starts(_SCANNED * scan)]
        sums = np.round([self.misfit(model) / self._unit**2 for model in starts], 12)
        chosen = np.argsort(sums, kind="stable")[: 3 * _REFINED : 3]
        refined = [self._refined(search, starts[index]) for index in chosen]
        refined = [self._tidied(model, template) for model in refined]
        model = min(refined, key=lambda model: round(self.misfit(model) / self._unit**2, 13))
        return Candidate(model, tuple(template.fixed), self, self.misfit(model))

    def fit_shapiro_botha(self) -> Candidate:
        """A non-negative sum of waves, which is valid whatever its weights (Shapiro and Botha)."""
        family = "bessel" if len(self._lags) == 2 else "cardinal_sine"
        reach = self.scales.longest / _LONGEST_RANGE_IN_MAX_DISTANCES
        # Waves much shorter than the lags would swing freely between them.
        count = int(np.clip(len(self._observed) // 2, 1, _MOST_NODES))
        waves = tuple(Structure(family, 0.0, 1.5 * reach / (n + 1)) for n in range(count))
        template = Template(Variogram(waves), ("range",))
        model = self.fit(template).model
        kept = tuple(part for part in model.structures if part.sill > 1e-6 * model.total_sill)
        model = Variogram(kept, model.nugget)
        return Candidate(model, ("range",) if kept else (), self, self.misfit(model))

    def information(self, model: Variogram, steps: list[Variogram]) -> np.ndarray:
        residuals = self._residuals(model)
        slopes = np.array([self._residuals(step) - residuals for step in steps])
        variance = max(residuals @ residuals, 1e-300) / (len(residuals) - len(steps))
        # Whitened errors have a known variance, which a lucky fit does not lower.
        return slopes @ slopes.T / (variance if self._whitener is None else max(variance, 1.0))

    def _weighted(self, by_lag: np.ndarray) -> np.ndarray:
        return by_lag * self._root_weights if self._whitener is None else by_lag @ self._whitener.T

    def curve(self, model: Variogram) -> np.ndarray:
        """The model's semivariance at each lag."""
        return model.total_sill - model.covariance(self._lags)

    def _residuals(self, model: Variogram) -> np.ndarray:
        curve = self.curve(model)
        if self.method != "cressie":
            return self._weighted(self._observed - curve)
        curve = np.maximum(curve, 1e-9 * self.scales.variance)
        return np.sqrt(self._pairs / 2) * (self._observed / curve - 1)

    def _with_best_sills(self, model: Variogram, template: Template) -> Variogram:
        """Variances are linear, so they are solved exactly."""
        checkpoint()
        linear = [each for each in template.free if each.key in VARIANCES]
        if not linear:
            return model
        held = with_values(model, dict.fromkeys(linear, 0.0))
        columns = np.ones((len(linear), len(self._observed)))
        for column, each in zip(columns, linear):
            if each.part is not None:
                column -= (
                    with_values(held, {each: 1.0}).structures[each.part].covariance(self._lags)
                )
        columns = self._weighted(columns)
        lengths = np.linalg.norm(columns, axis=1) + 1e-150
        wanted = self._weighted(self._observed - self.curve(held)) / self._unit
        shares = nnls(columns.T / lengths, wanted, maxiter=1000)[0]
        return with_values(model, dict(zip(linear, shares * self._unit / lengths)))

    def _refined(self, search: Search, start: Variogram) -> Variogram:
        if not search.free:
            return start

        def residuals(vector: np.ndarray) -> np.ndarray:
            checkpoint()
            return self._residuals(search.decode(vector)) / self._unit

        limits = {"xtol": 1e-10, "ftol": 1e-12, "gtol": 1e-13, "max_nfev": 80}
        result = least_squares(residuals, search.encode(start), bounds=search.bounds.T, **limits)
        return min(search.decode(result.x), start, key=self.misfit)

    def _tidied(self, model: Variogram, template: Template) -> Variogram:
        """The optimiser only nears a bound; this puts a vanishing variance on it."""
        if self.method != "cressie":
            return self._with_best_sills(model, template)
        vanishing = [
            each
            for each in template.free
            if each.key in VARIANCES and each.of(model) < 1e-7 * self.scales.variance
        ]
        tidy = with_values(model, dict.fromkeys(vanishing, 0.0))
        return tidy if self.misfit(tidy) <= self.misfit(model) * (1 + 1e-6) else model

    def _require_lags(self, needed: int) -> None:
        if len(self._observed) < needed:
            raise InputError(
                f"Only {len(self._observed)} lags hold pairs, and this fit needs {needed}. "
                "Use narrower lags or a larger distance, or give a model."
            )
