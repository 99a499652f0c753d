"""Maximum likelihood and restricted maximum likelihood (REML) for Gaussian samples."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.linalg import lapack, solve_triangular
from scipy.optimize import minimize
from scipy.spatial import cKDTree

from ...runtime import linalg
from ...runtime.monitor import checkpoint
from ...samples import WITH_DETOURS, Samples
from ...trend import Trend
from ..model import Variogram
from .conditioning import THOROUGH, Effort, conditioning_sets, distinct_in_random_order
from .inference import Candidate, Criterion
from .over_supports import SupportMatrices
from .search import VARIANCES, Scales, Search
from .template import Parameter, Template, with_values

METHODS = ("ml", "reml")
_SCANNED = 7
_LONGEST_RANGE_IN_DIAGONALS = 4
# A share of the sill on the diagonal, so that smooth models can be factorised.
_JITTER = 1e-10
_LIMITS = {"eps": 1e-6, "ftol": 1e-10, "gtol": 2e-6, "maxiter": 60, "maxls": 12}


class Likelihood(Criterion):
    """Exact for few samples, and by Vecchia's approximation for many; `effort` says which."""

    def __init__(
        self,
        samples: Samples,
        method: str = "reml",
        trend: Trend | None = None,
        effort: Effort = THOROUGH,
    ) -> None:
        self.method, self._span = method, samples.diagonal
        self.has_detours = samples.dimensions == WITH_DETOURS
        rows = distinct_in_random_order(samples)
        self.repeats = len(samples) - len(rows)
        points = samples.coordinates[rows] - samples.coordinates.min(axis=0)
        design = np.ones((len(samples), 1)) if trend is None else trend.design(samples)
        values = samples.values - samples.values.mean()
        values -= design @ (design.T @ values) / len(values)
        variance = float(np.mean(values**2))
        columns = np.column_stack([design, values])[rows]
        head, sets = conditioning_sets(points, effort)
        self._head, self._head_columns = points[:head], columns[:head]
        self._set_columns = columns[sets.T]
        below = np.tril_indices(len(sets), -1)
        self._lags = points.T[:, sets[below[0]].T] - points.T[:, sets[below[1]].T]
        self._lags = np.ascontiguousarray(self._lags)
        # Where each entry of a set's matrix stands among the variance and then those lags.
        self._entry = np.zeros((len(sets), len(sets)), dtype=np.intp)
        self._entry[below] = self._entry[below[::-1]] = np.arange(len(below[0])) + 1
        supports = samples.supports and samples.supports.take(rows)
        self._averaged = supports and SupportMatrices(points, supports, head, sets)
        self.exact = not sets.size
        #: The number of samples whose densities are multiplied.
        self.size = head + sets.shape[1]
        self._freedom = self.size - design.shape[1] * (method == "reml")
        gaps = np.concatenate(
            [
                cKDTree(self._head).query(self._head, 2)[0][:, 1],
                np.linalg.norm(points[sets[0]] - points[sets[-1]], axis=1),
            ]
        )
        gaps = gaps[gaps > 1e-7 * self._span]
        shortest = float(np.quantile(gaps, 0.1)) if len(gaps) else self._span / 100
        longest = _LONGEST_RANGE_IN_DIAGONALS * self._span
        self.scales = Scales(variance, min(shortest, self._span / 10), longest)

    def misfit(self, model: Variogram) -> float:
        return self._deviance(model, rescale=False)[0]

    def fit(self, template: Template, scan: bool = True, longest: float | None = None) -> Candidate:
        scales = replace(self.scales, longest=longest) if longest else self.scales
        variances = [each for each in template.parameters if each.key in VARIANCES]
        free = [each for each in variances if each in template.free]
        held = [each.of(template.model) for each in variances if each not in free]
        # When every variance may change, their common factor has a closed form.
        rescale = bool(free) and not any(held) and not template.model.error
        pivot = free[min(1, len(free) - 1)] if rescale else None
        template = Template(self._in_scale(template.model, free, pivot), template.fixed)
        search = Search(template, scales, pivot)
        offset = self._freedom * math.log(scales.variance)

        def objective(vector: np.ndarray) -> float:
            deviance = self._deviance(search.decode(vector), rescale)[0]
            return min(deviance - offset, 1e12) / self.size

        # A spherical likelihood has many peaks along the range.
        rugged = (
            scan and self.exact and any(p.family == "spherical" for p in template.model.structures)
        )
        starts = [search.encode(model) for model in search.starts(_SCANNED * (scan + 2 * rugged))]
        starts.sort(key=lambda start: round(objective(start), 9))
        best = starts[0]
        if len(best):
            ends = [
                minimize(objective, start, method="L-BFGS-B", bounds=search.bounds, options=_LIMITS)
                for start in starts[: 3 if rugged else 1]
            ]
            best = min(ends, key=lambda end: round(end.fun, 7)).x
        model = search.decode(best)
        deviance, factor = self._deviance(model, rescale)
        return Candidate(model.scaled(factor), tuple(template.fixed), self, deviance)

    def errors(self, model: Variogram) -> np.ndarray:
        """Each sample's error when kriged from those before it, once the mean is well known."""
        whitened, deviations = self._whitened(model)
        errors = _less_trend(whitened)[0] * deviations
        return errors[self.size // 4 :]

    def information(self, model: Variogram, steps: list[Variogram]) -> np.ndarray:
        """Fisher's information: half the trace of P dΣ P dΣ, with P the precision."""
        heads, sets = zip(*(self._matrices(each) for each in (model, *steps)))
        precision = linalg.inv(heads[0])
        if self.method == "reml":
            design = self._head_columns[:, :-1]
            weighted = precision @ design
            precision -= weighted @ np.linalg.pinv(design.T @ weighted) @ weighted.T
        slopes = np.array([linalg.matmul(precision, head - heads[0]) for head in heads[1:]])
        information = np.einsum("aij,bji->ab", slopes, slopes)
        # A conditional density holds the information of its set less that of the neighbours.
        for sign, part in ((1, slice(None)), (-1, slice(-1))):
            checkpoint()
            precision = linalg.inv(sets[0][:, part, part])
            slopes = np.array(
                [linalg.matmul(precision, (each - sets[0])[:, part, part]) for each in sets[1:]]
            )
            information += sign * np.einsum("atij,btji->ab", slopes, slopes)
        return information / 2

    def _in_scale(
        self, model: Variogram, free: list[Parameter], pivot: Parameter | None
    ) -> Variogram:
        """Start from variances of the samples' own size, none of them zero."""
        if not free:
            return model
        search = Search(Template(model), self.scales)
        vector = search.encode(model)
        places = [search.free.index(each) for each in free]
        shares = np.exp(vector[places])
        vector[places] = np.log(np.maximum(shares / (shares.sum() if pivot else 1.0), 0.03))
        scaled = search.decode(vector)
        return with_values(model, {each: each.of(scaled) for each in free})

    def _matrices(self, model: Variogram) -> tuple[np.ndarray, np.ndarray]:
        checkpoint()
        # REML ignores a constant added to the covariance, so it needs no sill.
        model = model.as_covariance(self._span)
        if self._averaged:
            return self._averaged.of(model, _JITTER)
        variance = model.total_sill * (1 + _JITTER)
        head = model.between(self._head, self._head)
        np.fill_diagonal(head, variance)
        entries = np.full((len(self._set_columns), self._lags.shape[-1] + 1), variance)
        if not self.exact:
            entries[:, 1:] = model.covariance(self._lags)
        return head, np.take(entries, self._entry, axis=1)

    def _whitened(self, model: Variogram) -> tuple[np.ndarray, np.ndarray]:
        """The columns [design, values] made independent, and each row's conditional deviation."""
        head, sets = self._matrices(model)
        factor, failed = lapack.dpotrf(head.T, lower=True, overwrite_a=True, clean=False)
        if failed:
            raise np.linalg.LinAlgError
        whitened = solve_triangular(factor, self._head_columns, lower=True, check_finite=False)
        if self.exact:
            return whitened, np.diag(factor)
        factors = linalg.cholesky(sets)
        # The last row of each inverse factor, by back substitution.
        last = np.zeros(factors.shape[:2])
        last[:, -1] = 1 / factors[:, -1, -1]
        for row in range(last.shape[1] - 2, -1, -1):
            later = np.einsum("tk,tk->t", last[:, row + 1 :], factors[:, row + 1 :, row])
            last[:, row] = -later / factors[:, row, row]
        rest = np.einsum("tk,tkc->tc", last, self._set_columns)
        return np.vstack([whitened, rest]), np.concatenate([np.diag(factor), factors[:, -1, -1]])

    def _deviance(self, model: Variogram, rescale: bool) -> tuple[float, float]:
        """Minus twice the log-likelihood, and the factor on the variances that it assumes."""
        try:
            whitened, deviations = self._whitened(model)
        except np.linalg.LinAlgError:
            return math.inf, 1.0
        residuals, singular_values = _less_trend(whitened)
        squares = max(float(residuals @ residuals), 1e-300)
        factor = squares / self._freedom if rescale else 1.0
        deviance = self._freedom * math.log(2 * math.pi * factor) + squares / factor
        deviance += 2 * np.log(deviations).sum()
        if self.method == "reml":
            deviance += np.log(singular_values**2 / self.size).sum()
        return float(deviance), factor


def _less_trend(whitened: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Generalised least-squares residuals, and the singular values of the whitened design."""
    basis, singular_values, _ = np.linalg.svd(whitened[:, :-1], full_matrices=False)
    kept = singular_values > 1e-10 * singular_values[0]
    values, basis = whitened[:, -1], basis[:, kept]
    return values - basis @ (basis.T @ values), singular_values[kept]
