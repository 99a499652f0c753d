"""The M-Scale estimator (Li 2008, section 3.7)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..geometry.declustering import area_weights
from ..geometry.layout import Layout
from ..geometry.neighbourhood import neighbour_search
from ..geometry.sample_nodes import SupportCovariances
from ..geometry.support import POINT, Nodes, Support
from ..kriging.detrended import about_trend
from ..linear import LinearEstimator, LinearPredictor, TargetTile, TileSolution
from ..runtime import batched
from ..runtime.monitor import note
from ..samples import WITH_DETOURS, Targets
from ..trend import Trend
from ..variogram.model import Variogram
from .covariances import ScaleCovariances
from .plates import Plates, automatic_plates
from .ring_sums import RingAverages, RingSums
from .rings import Rings, RingSampler, ScaleWeights
from .sectors import Sectors

VARIANTS = ("cluster-aware", "published", "sectored")
# The thesis leaves the nugget out of the weights, and that is what keeps the map's contrast.
# At real positions a little of it is needed, or close samples get large opposite weights.
_NUGGET_HEEDED = 0.2


@dataclass(frozen=True)
class MScale(LinearEstimator):
    """A weighted sum of averages over nested plates, less smooth than kriging.

    The method is Li's (2008, section 3.7). The plate most like the target, the base scale s, gets
    the weight C_ts / C*_ss (eq. 3.45); the others minimise the error variance, with all weights
    summing to one (eq. 3.47).

    `plates` are diameters, which take the model's anisotropy, or `Plates`, or None to choose. The
    `variant` `published` assumes samples scattered at random in each ring, so under clustered
    sampling it is biased and its variance too small. `cluster-aware` declusters each ring and takes
    the covariances from the samples' real positions. `sectored` also splits the rings by direction
    near the target, and is the most accurate.

    With a `trend`, the plates average the residuals from it, and the model is theirs.

    There is no estimate where no ring holds a sample. A model without a sill raises `InputError`.

    >>> from mscale.core import Samples
    >>> model = Variogram.parse("nugget(0.1) + spherical(sill=0.9, range=10)")
    >>> samples = Samples([[0, 0], [6, 0], [0, 6], [6, 6]], [1, 3, 3, 5])
    >>> MScale(model, variant="published").fit(samples).predict([[3, 3]]).estimate.round(9)
    array([3.])
    """

    NEEDS_SILL = "M-Scale"

    plates: Plates | Sequence[float] | None = None
    variant: str = "cluster-aware"
    trend: Trend | None = None

    def __post_init__(self) -> None:
        if self.variant not in VARIANTS:
            raise InputError(
                f"'{self.variant}' is not a variant. Use one of {', '.join(VARIANTS)}."
            )

    def predictor(self, model: Variogram, layout: Layout) -> LinearPredictor:
        if layout.dimensions == WITH_DETOURS:
            raise InputError(
                "M-Scale cannot go round barriers. Clear them, or use a kriging method."
            )
        if layout.supports and self.variant == "published":
            raise InputError(
                "M-Scale's published variant cannot allow for composites or the lengths of "
                "sections. Use the sectored or cluster-aware variant."
            )
        return about_trend(self, model, layout, MScalePredictor)


class MScalePredictor(LinearPredictor):
    def __init__(self, model: Variogram, layout: Layout, settings: MScale) -> None:
        super().__init__(model, layout)
        self._published = settings.variant == "published"
        self.has_exact_variance = not self._published
        search = neighbour_search(layout, settings.neighbours)
        if settings.plates is None:
            nearest = None if search is None else search.count
            self.plates = automatic_plates(model.ellipse, layout, nearest)
        elif isinstance(settings.plates, Plates):
            self.plates = settings.plates
        else:
            self.plates = Plates(settings.plates, model.ellipse)
        if layout.dimensions == 3:
            self.plates = self.plates.flattened_like(model.ellipse)
        note(f"M-Scale variant: {settings.variant}. Plate diameters: {self.plates}.")

        weights = np.ones(len(layout))
        if not self._published:
            # In 3-D, plain distance would give all the ground to the ends of each core.
            flatten = np.array([1.0, 1.0, model.ellipse.major / model.ellipse.lengths[2]])
            areas = area_weights(layout.place_coordinates * flatten[: layout.dimensions])
            weights = (areas / layout.replicates)[layout.place]
        averaged = None
        if layout.supports:
            added = _NUGGET_HEEDED * model.nugget
            averaged = SupportCovariances(model, layout.coordinates, layout.supports, added)
            # A larger support varies less, and so counts for more in its ring.
            weights = weights * model.total_sill / averaged.variances
        self.sampler = RingSampler(model, layout, self.plates, search, weights, averaged)
        self.sums = RingSums(self.sampler, with_covariances=not self._published)
        heeded = model.error + _NUGGET_HEEDED * model.nugget
        self.sectors = Sectors(self.sampler, heeded) if settings.variant == "sectored" else None
        self.workload = "blas"
        per_target = len(layout) if search is None else search.count**2
        self.tile_size = int(np.clip(2_500_000 // per_target, 8, 6000))
        self._target: tuple[Nodes, np.ndarray] | None = None

    @cached_property
    def covariances(self) -> ScaleCovariances:
        """Sectors need none of these integrals, which are slow for shifted plates."""
        return ScaleCovariances(self.model, self.plates, self.layout.dimensions)

    @property
    def why_missing(self) -> str:
        return (
            "No sample lies within both the largest plate and the search there. Add a larger "
            "plate, or widen the search."
        )

    def honours_samples(self) -> bool:
        return self.model.error == 0 and not (self._published and self.model.nugget > 0)

    def solver(self, nodes: Nodes) -> Callable[[TargetTile], TileSolution]:
        if self.sectors is None:
            self.target_covariances(nodes)  # Once, before the threads start.
        centre = self.layout.values.mean()

        def solve(tile: TargetTile) -> TileSolution:
            averages, weights = self.scale_weights(tile, nodes)

            def of_samples() -> tuple[np.ndarray, np.ndarray]:
                return self._of_samples(tile, weights, averages.mass)

            estimate = centre + np.einsum("tr,tr->t", weights.rings, averages.values)
            estimate += np.sum(weights.added * (self.layout.values[weights.nearest] - centre), 1)
            return TileSolution(estimate, weights.variance, weights.smoothing, of_samples)

        return solve

    def plate_weights(
        self, targets: Targets | ArrayLike, support: Support = POINT
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each target's base scale, counted from 0, and its weights (targets, plates).

        A plate whose outer ring is empty has weight 0. Without any plate, the base is -1 and
        the weights are NaN. With sectors, these are the weights that give each ring its total.
        """
        targets = Targets.of(targets, self.layout.dimensions)

        def solve(nodes: Nodes, tile: TargetTile) -> tuple[np.ndarray, np.ndarray]:
            averages, found = self.scale_weights(tile, nodes)
            averaging = self.covariances.averaging(averages.occupied).transpose(2, 1, 0)
            is_held = averages.occupied.T
            averaging = np.where(
                is_held[:, None] & is_held, averaging, np.eye(len(is_held))[..., None]
            )
            return found.base, batched.backward(averaging.swapaxes(0, 1), found.totals.T).T

        base, weights = np.empty(len(targets), int), np.empty((len(targets), len(self.plates)))
        for rows, _, solved in self._by_tile(targets, support, lambda nodes: partial(solve, nodes)):
            base[rows], weights[rows] = solved
        missing = np.isnan(weights).any(axis=1)
        base[missing], weights[missing] = -1, np.nan
        return base, weights

    def target_covariances(self, nodes: Nodes) -> np.ndarray:
        known = self._target
        if known is None or known[0] is not nodes:
            known = self._target = nodes, self.covariances.with_target(nodes)
        return known[1]

    def scale_weights(self, tile: TargetTile, nodes: Nodes) -> tuple[RingAverages, ScaleWeights]:
        if self.sectors is None:
            rings = self.sums.averages(tile, nodes)
            weights = self._by_rings(rings, nodes)
        else:
            rings = self.sums.averages(tile, nodes, self.sectors.nearest(tile))
            weights = self.sectors.weights(rings, tile, nodes)
        rows = np.flatnonzero(tile.places >= 0)
        if len(rows) and self.model.nugget and not self._published:
            # A target on a sample shares its nugget with the estimate.
            indices, own = self._of_samples(tile.take(rows), weights.take(rows), rings.mass[rows])
            shares = self.layout.nugget_shares(indices, tile.places[rows])
            weights.variance[rows] -= 2 * self.model.nugget * np.sum(shares * own, axis=0)
        if self.layout.supports:
            # The nugget that the weights ignore was counted whole for every sample.
            indices, own = self._of_samples(tile, weights, rings.mass)
            lacking = np.sum(own**2 * (1 - self.layout.supports.nugget_share[indices]), axis=0)
            weights.variance[:] -= (1 - _NUGGET_HEEDED) * self.model.nugget * lacking
            weights.smoothing[:] += (1 - _NUGGET_HEEDED) * self.model.nugget * lacking
        return rings, weights

    def _of_samples(
        self, tile: TargetTile, weights: ScaleWeights, mass: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Sample numbers and their weights, one column for each target."""
        rings = Rings(self.sampler, tile)
        own = rings.spread(weights.rings / mass)
        np.add.at(
            own, (np.arange(len(own))[:, None], rings.position_of(weights.nearest)), weights.added
        )
        return rings.indices.T, own.T

    def _by_rings(self, rings: RingAverages, nodes: Nodes) -> ScaleWeights:
        with_plates = self.target_covariances(nodes)
        averaging = self.covariances.averaging(rings.occupied)
        extension = np.diag(self.covariances.plates) - 2 * with_plates  # eq. 3.22, less C_tt
        base = np.where(rings.occupied, extension, np.inf).argmin(axis=1)
        if self._published:
            of_plates, error_terms, of_estimate = self._as_published(
                rings, with_plates, averaging, base
            )
        else:
            of_plates, error_terms, of_estimate = self._at_real_positions(rings, averaging, base)
        of_rings, added = _through(averaging, of_plates), np.zeros(rings.nearest.shape)
        variance, smoothing = nodes.variance + error_terms, nodes.variance - of_estimate
        return ScaleWeights(base, of_rings, rings.nearest, added, of_rings, variance, smoothing)

    def _as_published(
        self, rings: RingAverages, with_plates: np.ndarray, averaging: np.ndarray, base: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        scales = self.covariances
        sampling = scales.dispersion / rings.mass  # eq. 3.28
        between = scales.plates + (averaging * sampling[:, None, :]) @ averaging.transpose(0, 2, 1)
        to_target = np.broadcast_to(with_plates, rings.mass.shape)
        of_plates = _constrained_weights(between, to_target, rings.occupied, base)
        error_terms = _quadratic(of_plates, between) - 2 * of_plates @ with_plates  # eq. 3.48
        # Eq. 3.36 omits the samples' noise, but an unbiased back-transform must count it.
        of_rings = _through(averaging, of_plates)
        scatter = (scales.dispersion + self.model.nugget + self.model.error) / rings.mass
        of_estimate = np.sum(of_rings * (of_rings @ scales.rings + of_rings * scatter), axis=1)
        return of_plates, error_terms, of_estimate

    def _at_real_positions(
        self, rings: RingAverages, averaging: np.ndarray, base: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        nugget, per_sample, to_target = self.model.nugget, rings.per_sample, rings.with_target
        between, diagonal = rings.between.copy(), np.arange(len(self.plates))
        between[:, diagonal, diagonal] += (self.model.error + _NUGGET_HEEDED * nugget) * per_sample
        of_plates = _constrained_weights(
            averaging @ between @ averaging.transpose(0, 2, 1),
            np.einsum("tpr,tr->tp", averaging, to_target),
            rings.occupied,
            base,
        )
        of_rings = _through(averaging, of_plates)
        of_estimate = _quadratic(of_rings, between)
        of_estimate += (1 - _NUGGET_HEEDED) * nugget * np.sum(of_rings**2 * per_sample, axis=1)
        return of_plates, of_estimate - 2 * np.sum(of_rings * to_target, axis=1), of_estimate


def _through(averaging: np.ndarray, of_plates: np.ndarray) -> np.ndarray:
    return np.einsum("tp,tpr->tr", of_plates, averaging)


def _quadratic(weights: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    return np.einsum("tp,tp->t", weights, np.einsum("tpq,tq->tp", matrices, weights))


def _constrained_weights(
    between: np.ndarray, to_target: np.ndarray, available: np.ndarray, base: np.ndarray
) -> np.ndarray:
    """Eq. 3.47: fix the base scale's weight, and solve for the other available plates."""
    targets = np.arange(len(base))
    free = available.copy()
    free[targets, base] = False
    has_free = free.any(axis=1)
    with_base = between[targets, base]
    base_weight = np.where(available.any(axis=1), 1.0, np.nan)
    np.divide(to_target[targets, base], with_base[targets, base], out=base_weight, where=has_free)

    mask = np.ascontiguousarray(free.T)
    matrices = np.ascontiguousarray(between.transpose(1, 2, 0)) * (mask[:, None] & mask)
    diagonal = np.arange(len(mask))
    matrices[diagonal, diagonal] += ~mask
    remainder = (to_target - base_weight[:, None] * with_base).T
    solved = batched.solve(matrices, np.stack([remainder * mask, mask], axis=1))
    unconstrained, correction = solved[:, 0], solved[:, 1]
    shortfall = 1 - base_weight - unconstrained.sum(axis=0)
    multiplier = shortfall / np.where(has_free, correction.sum(axis=0), 1.0)
    weights = (unconstrained + multiplier * correction).T
    weights[targets, base] = base_weight
    return weights
