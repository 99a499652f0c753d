"""The samples in each ring round each target."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from ..geometry.layout import Layout, is_among
from ..geometry.neighbourhood import NearestSamples
from ..geometry.sample_nodes import SupportCovariances
from ..geometry.support import Covariance, Nodes
from ..linear import TargetTile
from .plates import Plates


@dataclass(frozen=True, eq=False)
class ScaleWeights:
    """The solution of eq. 3.47, with one row for each target."""

    base: np.ndarray
    #: The weights of the rings' averages.
    rings: np.ndarray
    #: Sample numbers, and what sectors add to those samples' weights. No columns without sectors.
    nearest: np.ndarray
    added: np.ndarray
    #: The summed weights of each ring's samples.
    totals: np.ndarray
    variance: np.ndarray
    smoothing: np.ndarray

    def take(self, rows: np.ndarray) -> ScaleWeights:
        return ScaleWeights(*(getattr(self, field.name)[rows] for field in fields(self)))


class RingSampler:
    def __init__(
        self,
        model: Covariance,
        layout: Layout,
        plates: Plates,
        search: NearestSamples | None,
        sample_weights: np.ndarray,
        averaged: SupportCovariances | None = None,
    ) -> None:
        self.model, self.layout, self.plates, self.search = model, layout, plates, search
        self.sample_weights, self.averaged = sample_weights, averaged
        self.axes = np.ascontiguousarray(layout.coordinates.T)

    def with_targets(
        self, indices: np.ndarray, lags: np.ndarray, points: np.ndarray, nodes: Nodes
    ) -> np.ndarray:
        """The covariances of each target (rows) with its samples, which lie at `lags` from it."""
        if self.averaged:
            return self.averaged.with_targets(indices.T, points, nodes).T
        return nodes.covariance(self.model, lags)


class Rings:
    """Ring membership for a tile. Arrays have one row for each target."""

    def __init__(self, sampler: RingSampler, tile: TargetTile) -> None:
        self.count, self._has_all = len(sampler.plates), sampler.search is None
        if sampler.search is None:
            self.indices = np.arange(len(sampler.layout))[None, :]
        else:
            self.indices = np.ascontiguousarray(sampler.search.sets(tile.points, tile.left_out).T)
        self.points = tile.points
        self.lags = np.take(sampler.axes, self.indices, axis=1) - tile.points.T[:, :, None]
        #: `count` marks a sample that is in no ring.
        self.ring = sampler.plates.ring_of(self.lags)
        if sampler.search is None and len(tile.left_out):
            self.ring[is_among(self.indices.T, tile.left_out).T] = self.count
        if (self.indices < 0).any():
            self.ring[self.indices < 0] = self.count
        self.sample_weights = sampler.sample_weights[self.indices]

    def spread(self, per_mass: np.ndarray) -> np.ndarray:
        """Each sample's weight, given its ring's weight over that ring's mass."""
        per_mass = np.pad(per_mass, ((0, 0), (0, 1)))
        return np.take_along_axis(per_mass, self.ring.astype(np.intp), 1) * self.sample_weights

    def position_of(self, samples: np.ndarray) -> np.ndarray:
        """Where each target's `samples` stand among its `indices`; anywhere, if they do not."""
        if self._has_all:
            return samples
        return (samples[:, :, None] == self.indices[:, None, :]).argmax(axis=2)
