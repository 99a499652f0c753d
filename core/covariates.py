"""Covariates that only this computer can read, and how their values travel with the targets.

A trend is linear in its covariates, so a target needs just their means over its support: one row,
however fine the raster is, and however many nodes a block has.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Callable

import numpy as np

from .errors import MScaleError
from .estimator import Predictor
from .geometry.support import Nodes, Support
from .runtime.monitor import checkpoint, current_scope, quietly, stage
from .samples import Targets, without_detours

Reader = Callable[[np.ndarray], np.ndarray]
_POINTS_AT_ONCE = 500_000


class LocalCovariates(ABC):
    """A trend's `covariates` that stay behind when a predictor is sent to a worker."""

    @abstractmethod
    def __call__(self, points: np.ndarray) -> np.ndarray: ...

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _LeftBehind, ()


class _LeftBehind(LocalCovariates):
    def __call__(self, points: np.ndarray) -> np.ndarray:
        raise MScaleError("A worker was not sent the covariates that it needs. Clear SCHEDULER.")


class _Carrying(Targets):
    #: The covariates' means at each target, for each `_key` of a support's nodes.
    means: Mapping[bytes, np.ndarray]

    def take(self, rows: np.ndarray | slice) -> Targets:
        return carrying(super().take(rows), {key: each[rows] for key, each in self.means.items()})


class _Probe(Targets):
    """Notes what a predictor reads for it."""

    read: dict[bytes, tuple[Reader, Nodes]]

    def take(self, rows: np.ndarray | slice) -> Targets:
        return _probe(super().take(rows), self.read)


def carrying(targets: Targets, means: Mapping[bytes, np.ndarray]) -> Targets:
    """The same targets, which then need no reader. `means` are from `CovariateNeeds.at`."""
    if not means:
        return targets
    found = _Carrying(targets.coordinates, targets.without)
    found.means = means
    return found


def _probe(targets: Targets, read: dict[bytes, tuple[Reader, Nodes]]) -> Targets:
    found = _Probe(targets.coordinates, targets.without)
    found.read = read
    return found


def _key(nodes: Nodes) -> bytes:
    # Another machine may round the offsets' last digits differently.
    return nodes.offsets.astype(np.float32).tobytes()


def covariate_means(reader: Reader, targets: Targets, nodes: Nodes) -> np.ndarray:
    """Targets by covariates, as means over the support."""
    if isinstance(reader, LocalCovariates):
        if isinstance(targets, _Carrying) and _key(nodes) in targets.means:
            return targets.means[_key(nodes)]
        if isinstance(targets, _Probe):
            targets.read[_key(nodes)] = reader, nodes
    centres, offsets = without_detours(targets.coordinates), without_detours(nodes.offsets)
    step, parts = max(_POINTS_AT_ONCE // len(offsets), 1), []
    for start in range(0, len(centres), step):
        checkpoint()
        points = centres[None, start : start + step] + offsets[:, None]
        values = np.reshape(reader(points.reshape(-1, points.shape[2])), (*points.shape[:2], -1))
        parts.append(np.einsum("n,ntc->tc", nodes.weights, values))
    return np.concatenate(parts)


@dataclass(frozen=True)
class CovariateNeeds:
    """What a predictor reads for each target. Each model of an average may have its own nodes."""

    reads: Mapping[bytes, tuple[Reader, Nodes]]

    @staticmethod
    def of(predictor: Predictor, targets: Targets, support: Support) -> CovariateNeeds:
        """Found by predicting the first target. Without an executor, nothing need travel."""
        read: dict[bytes, tuple[Reader, Nodes]] = {}
        if current_scope().executor is not None:
            with quietly(), stage(0.0, 0.0):
                predictor.predict(_probe(targets.take(slice(1)), read), support)
        return CovariateNeeds(read)

    def at(self, targets: Targets) -> dict[bytes, np.ndarray]:
        reads = self.reads.items() if len(targets) else ()
        return {key: covariate_means(reader, targets, nodes) for key, (reader, nodes) in reads}
