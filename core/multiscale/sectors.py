"""The `sectored` variant: near the target, each ring is split by direction."""

from __future__ import annotations

import numpy as np

from ..geometry.neighbourhood import NearestSamples, Neighbourhood
from ..geometry.support import Nodes
from ..linear import TargetTile
from ..runtime import batched, linalg
from .plates import Plates
from .ring_sums import RingAverages, covariances_among
from .rings import RingSampler, ScaleWeights

SECTORS = 8
#: The nearest samples screen the others, whose direction then matters too little to pay for.
NEAREST = 12
# Lags shorter than this share of the smallest plate are rounding.
_NO_LAG = 1e-6


def sector_of(plates: Plates, lags: np.ndarray) -> np.ndarray:
    """Sectors are equal in the largest plate's shape, and in 3-D have an upper and a lower half.

    The first is centred on the azimuth, so that no row or diagonal of a grid lies on an edge.
    """
    shape = plates.members[-1].ellipse.scaled_to(plates.diameters[0])
    reduced = np.einsum("ij,j...->i...", shape.matrix(len(lags)), lags)
    turns = np.arctan2(reduced[1], reduced[0] + _NO_LAG) / (2 * np.pi)
    sector = np.rint(turns * SECTORS).astype(int) % SECTORS
    return sector + SECTORS * (reduced[2] > _NO_LAG) if len(lags) == 3 else sector


def sector_edges(plates: Plates) -> np.ndarray:
    """The lines between sectors: rows of x, y from the target to the largest plate's edge."""
    largest = plates.members[-1]
    angle = (np.arange(SECTORS) + 0.5) * 2 * np.pi / SECTORS
    rays, from_unit = np.array([np.cos(angle), np.sin(angle)]), largest.from_unit(2)
    centre = np.linalg.solve(from_unit, largest.centre())
    along = centre @ rays
    return (from_unit @ rays * (along + np.sqrt(np.maximum(along**2 + 1 - centre @ centre, 0)))).T


class Sectors:
    """Solves for sectors and whole rings, which span the same sums as sectors and what they leave.

    `heeded` is the noise of a sample as the weights see it.
    """

    def __init__(self, sampler: RingSampler, heeded: float) -> None:
        self._sampler, self._heeded = sampler, heeded
        self._ignored = sampler.model.nugget + sampler.model.error - heeded
        shape = sampler.plates.members[-1].ellipse
        count = min(NEAREST, len(sampler.layout))
        self._search = NearestSamples(sampler.layout, Neighbourhood(count, shape, bounded=False))

    def nearest(self, tile: TargetTile) -> np.ndarray:
        return np.ascontiguousarray(self._search.sets(tile.points, tile.left_out).T)

    def weights(self, rings: RingAverages, tile: TargetTile, nodes: Nodes) -> ScaleWeights:
        sampler, nearest = self._sampler, rings.nearest
        slots, count = nearest.shape[1], len(sampler.plates)
        lags = np.take(sampler.axes, nearest, axis=1) - tile.points.T[:, :, None]
        ring = np.where(nearest < 0, count, sampler.plates.ring_of(lags))
        masses = sampler.sample_weights[nearest] * (ring < count)
        in_ring = (ring[:, :, None] == np.arange(count)).astype(float)
        share = masses / np.take_along_axis(rings.mass, np.minimum(ring, count - 1), axis=1)

        # A sector takes the slot of its first sample, and the others' slots stay empty.
        label = ring.astype(int) * 2 * SECTORS + sector_of(sampler.plates, lags)
        first = (label[:, :, None] == label[:, None, :]).argmax(axis=2)
        member = np.zeros((len(ring), slots, slots))
        np.put_along_axis(member, first[:, None], masses[:, None], axis=1)
        sector_mass = np.einsum("tsn->ts", member)
        member /= np.where(sector_mass > 0, sector_mass, 1.0)[:, :, None]
        left = rings.mass * (1 - np.einsum("tn,tnr->tr", share, in_ring))
        has_rest = rings.occupied & (left > sampler.sample_weights.min() / 2)

        among = covariances_among(sampler, nearest, lags)(slice(None))
        np.einsum("tnn->tn", among)[...] += self._heeded
        between = rings.between.copy()
        np.einsum("trr->tr", between)[...] += self._heeded * rings.per_sample
        across = rings.with_nearest + self._heeded * share[:, :, None] * in_ring
        base, slope = self._base_scale(rings, between)

        used = np.flatnonzero(has_rest.any(axis=0))
        system = np.empty((slots + len(used), slots + len(used), len(ring)))
        among_sectors = linalg.matmul(linalg.matmul(member, among), member.transpose(0, 2, 1))
        system[:slots, :slots] = among_sectors.transpose(1, 2, 0)
        system[slots:, :slots] = linalg.matmul(member, across[:, :, used]).T
        system[:slots, slots:] = 0.0
        system[slots:, slots:] = between[:, used[:, None], used].T
        to_nearest = sampler.with_targets(nearest, lags, tile.points, nodes)
        to_target = np.hstack(
            [np.einsum("tsn,tn->ts", member, to_nearest), rings.with_target[:, used]]
        )
        is_open = np.hstack([sector_mass > 0, has_rest[:, used]])
        is_inner = np.hstack([ring <= base[:, None], used <= base[:, None]])
        solved, heeded = _two_sums(system, to_target.T, is_open.T, is_inner.T, slope)

        of_rings = np.zeros(rings.mass.shape)
        of_rings[:, used] = solved[:, slots:]
        of_rings[~rings.occupied.any(axis=1)] = np.nan
        added = np.einsum("ts,tsn->tn", solved[:, :slots], member)
        from_ring = share * np.einsum("tnr,tr->tn", in_ring, of_rings)
        squares = np.sum(of_rings**2 * rings.per_sample, 1) + np.sum(
            added * (added + 2 * from_ring), 1
        )
        totals = of_rings + np.einsum("tn,tnr->tr", added, in_ring)
        of_estimate, with_target = heeded + self._ignored * squares, np.sum(solved * to_target, 1)
        smoothing, variance = (
            nodes.variance - of_estimate,
            nodes.variance + of_estimate - 2 * with_target,
        )
        return ScaleWeights(base, of_rings, nearest, added, totals, variance, smoothing)

    def _base_scale(
        self, rings: RingAverages, between: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The plate whose samples' average is most like the target (eq. 3.22), and eq. 3.45."""
        masses = rings.mass * rings.occupied
        total = np.cumsum(masses, axis=1)
        own = masses**2 * np.einsum("trr->tr", between)
        inward = masses * np.einsum("trq,tq->tr", np.tril(between, -1), masses)
        scale = 1 / np.where(total > 0, total, 1.0)
        variance = np.cumsum(own + 2 * inward, axis=1) * scale**2
        with_target = np.cumsum(masses * rings.with_target, axis=1) * scale
        ignored = self._ignored * np.cumsum(masses**2 * rings.per_sample, axis=1) * scale**2
        # Some ring must lie outside the base, to take up the rest of the weight.
        may_be = rings.occupied & (total < total[:, -1:])
        base = np.where(may_be, variance + ignored - 2 * with_target, np.inf).argmin(axis=1)
        has_base, at = may_be.any(axis=1), (np.arange(len(base)), base)
        slope = np.divide(with_target[at], variance[at], out=np.ones(len(base)), where=has_base)
        return np.where(has_base, base, rings.occupied.argmax(axis=1)), slope


def _two_sums(
    system: np.ndarray,
    to_target: np.ndarray,
    is_open: np.ndarray,
    is_inner: np.ndarray,
    inner_sum: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Eq. 3.47: the best weights (targets, unknowns) whose inner ones have this sum, and all one.

    Also their sum's variance. The arguments' last axis is the targets; `system` is overwritten.
    """
    is_open = np.ascontiguousarray(is_open)
    system *= is_open[:, None] & is_open
    np.einsum("iit->it", system)[...] += ~is_open
    factors = batched.cholesky(system)
    right = np.stack([to_target * is_open, is_open & is_inner, is_open & ~is_inner], axis=1)
    target, inner, outer = batched.forward(factors, right).transpose(1, 0, 2)

    def dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.einsum("it,it->t", first, second)

    # An empty part lacks nothing, so any pivot serves.
    a, b, c = dot(inner, inner), dot(inner, outer), dot(outer, outer)
    a, c = a + (a == 0), c + (c == 0)
    inner_lack, outer_lack = inner_sum - dot(inner, target), 1 - inner_sum - dot(outer, target)
    shift = inner * (c * inner_lack - b * outer_lack) + outer * (a * outer_lack - b * inner_lack)
    half = target + shift / (a * c - b * b)
    return batched.backward(factors, half).T, dot(half, half)
