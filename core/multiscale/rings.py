"""The samples in each ring round each target, and the covariances of the ring averages."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..kriging.system import sample_covariances
from ..layout import Layout, is_among
from ..linear import TargetTile
from ..neighbourhood import NearestSamples
from ..support import Covariance
from .plates import Plates


class Rings:
    """Ring membership for a tile. Arrays have one row for each target."""

    def __init__(self, sampler: RingSampler, tile: TargetTile) -> None:
        self.tile = tile
        self.count = len(sampler.plates)
        if sampler.search is None:
            self.indices = np.arange(len(sampler.layout))[None, :]
        else:
            self.indices = np.ascontiguousarray(sampler.search.find(tile.points, tile.left_out).T)
        self.lags = sampler.axes[:, self.indices] - tile.points.T[:, :, None]
        self.ring = sampler.plates.ring_of(self.lags)
        if sampler.search is None and len(tile.left_out):
            self.ring[is_among(self.indices.T, tile.left_out).T] = self.count
        if (self.indices < 0).any():
            self.ring[self.indices < 0] = self.count
        self._bins = (self.ring + (self.count + 1) * np.arange(len(self.ring))[:, None]).ravel()
        self.sample_weights = sampler.sample_weights[self.indices]
        mass = self.sum(1.0)
        self.occupied = mass > 0
        #: The summed sample weights, and 1 for an empty ring so that it can divide.
        self.mass = np.where(self.occupied, mass, 1.0)

    def sum(self, values: np.ndarray | float) -> np.ndarray:
        weighted = np.broadcast_to(self.sample_weights * values, self.ring.shape).ravel()
        sums = np.bincount(self._bins, weighted, len(self.ring) * (self.count + 1))
        return sums.reshape(len(self.ring), -1)[:, :-1]

    def average(self, values: np.ndarray) -> np.ndarray:
        return self.sum(values) / self.mass

    def spread(self, ring_weights: np.ndarray) -> np.ndarray:
        """Share out each ring's weight among its samples."""
        per_mass = np.pad(ring_weights / self.mass, ((0, 0), (0, 1)))
        return np.take_along_axis(per_mass, self.ring.astype(np.intp), 1) * self.sample_weights


class RingSampler:
    def __init__(
        self,
        model: Covariance,
        layout: Layout,
        plates: Plates,
        search: NearestSamples | None,
        sample_weights: np.ndarray,
    ) -> None:
        self.model, self.layout, self.plates, self.search = model, layout, plates, search
        self.sample_weights = sample_weights
        self.axes = np.ascontiguousarray(layout.coordinates.T)

    def between_rings(self, rings: Rings) -> np.ndarray:
        """Covariances (targets, rings, rings) of the ring averages, without nugget or error."""
        sums = self._sums_of_all(rings) if self.search is None else self._sums_of_nearest(rings)
        scale = rings.occupied / rings.mass
        return sums * scale[:, :, None] * scale[:, None, :]

    @cached_property
    def _weighted_covariances(self) -> tuple[np.ndarray, np.ndarray]:
        matrix = sample_covariances(self.model, self.layout.coordinates, noise=0.0)
        matrix *= self.sample_weights
        matrix *= self.sample_weights[:, None]
        return matrix, matrix.sum(axis=1)

    def _sums_of_all(self, rings: Rings) -> np.ndarray:
        # Most samples lie in the last ring or beyond it. That group is everything less the rest,
        # so only the few samples nearer to the tile enter a matrix product.
        matrix, row_sums = self._weighted_covariances
        last = max(int(rings.ring.max()), 1)
        near = np.flatnonzero(rings.ring.min(axis=0) < last)
        member = (rings.ring[:, None, near] == np.arange(last)[:, None]).astype(float)
        flat = member.reshape(len(member) * last, len(near))
        product = (flat @ matrix[np.ix_(near, near)]).reshape(member.shape)
        inner = product @ member.transpose(0, 2, 1)
        with_all = (flat @ row_sums[near]).reshape(len(member), last)
        sums = np.zeros((len(member), rings.count + 1, rings.count + 1))
        sums[:, :last, :last] = inner
        sums[:, last, :last] = sums[:, :last, last] = with_all - inner.sum(axis=2)
        sums[:, last, last] = row_sums.sum() - 2 * with_all.sum(axis=1) + inner.sum(axis=(1, 2))
        return sums[:, :-1, :-1]

    def _sums_of_nearest(self, rings: Rings) -> np.ndarray:
        used, position = np.unique(rings.indices, return_inverse=True)
        position = position.reshape(rings.indices.shape)
        if len(used) ** 2 < position.size * position.shape[1]:
            shared = self.model.between(*[self.layout.coordinates[used]] * 2)
            matrices = shared[position[:, :, None], position[:, None, :]]
        else:
            matrices = self.model.covariance(rings.lags[..., None] - rings.lags[:, :, None, :])
        member = rings.ring[:, None, :] == np.arange(rings.count)[:, None]
        weighted = member * rings.sample_weights[:, None, :]
        return weighted @ matrices @ weighted.transpose(0, 2, 1)
