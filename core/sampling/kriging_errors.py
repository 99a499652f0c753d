"""How the errors of ordinary kriging shrink as samples are added, without solving afresh."""

from __future__ import annotations

import numpy as np
from scipy.linalg.blas import sger

from ..kriging.system import inverse_factor, sample_covariances
from ..linear import LinearPredictor
from ..runtime import linalg
from ..runtime.monitor import checkpoint
from ..runtime.tiles import slices


class KrigingErrors:
    """Covariances of the kriging errors, in units of the sill, updated by rank one a sample."""

    def __init__(self, kriging: LinearPredictor, candidates: np.ndarray, nodes: np.ndarray) -> None:
        model, layout = kriging.model, kriging.layout
        self._model, self._candidates = model, candidates - layout.origin
        noise = model.nugget + model.error
        self.unit = model.structured_sill + noise
        self._noise = noise / self.unit + 1e-7
        whitener = inverse_factor(sample_covariances(model, layout.coordinates, noise))
        ones = whitener.sum(axis=1)

        def explained(points: np.ndarray) -> np.ndarray:
            """Columns whose products, with the last row's negated, are what the samples explain."""
            checkpoint()
            whitened = linalg.matmul(whitener, model.between(layout.coordinates, points))
            return np.vstack([whitened, (1 - ones @ whitened) / np.linalg.norm(ones)])

        self._signs = np.append(np.ones(len(layout)), -1.0)
        self._explained = explained
        nodes = nodes - layout.origin
        of_nodes = explained(nodes)
        self.at_nodes = (
            model.structured_sill + model.nugget - self._signs @ of_nodes**2
        ) / self.unit
        self._with_nodes = np.empty((len(candidates), len(nodes)), dtype=np.float32)
        self._own = np.empty(len(candidates))
        for rows in slices(len(candidates), 512):
            part = explained(self._candidates[rows])
            prior = model.between(self._candidates[rows], nodes)
            self._with_nodes[rows] = (
                prior - linalg.matmul(part.T * self._signs, of_nodes)
            ) / self.unit
            self._own[rows] = (model.structured_sill - self._signs @ part**2) / self.unit
        self._whitener, self._ones, self._samples = whitener, ones, layout.coordinates
        self._updates: list[np.ndarray] = []

    def gains(self, slopes: np.ndarray) -> np.ndarray:
        """Each candidate's reduction of the variance at the nodes, summed with these weights."""
        slopes = (slopes / (slopes.max() or 1.0)).astype(np.float32)
        parts = [
            linalg.matmul(np.square(self._with_nodes[rows]), slopes)
            for rows in slices(len(self._own), 64)
        ]
        return np.concatenate(parts) / self._spread(slice(None))

    def after(self, candidates: np.ndarray) -> np.ndarray:
        """The variance at the nodes (columns) after sampling each of these candidates alone."""
        reduction = (
            self._with_nodes[candidates].astype(float) ** 2 / self._spread(candidates)[:, None]
        )
        return np.maximum(self.at_nodes - reduction, 0.0)

    def observe(self, candidate: int) -> None:
        point = self._candidates[[candidate]]
        own = self._explained(point)[:, 0]
        mean_term = own[-1] / np.linalg.norm(self._ones)
        weights = self._whitener.T @ (own[:-1] + mean_term * self._ones)
        column = self._model.between(self._candidates, point)[:, 0] + mean_term
        for rows in slices(len(column), 1024):
            column[rows] -= self._model.between(self._candidates[rows], self._samples) @ weights
        column /= self.unit
        for update in self._updates:
            column -= update * update[candidate]
        root = np.sqrt(self._spread(candidate))
        self.at_nodes = self.after(np.array([candidate]))[0]
        self._updates.append(column / root)
        self._own -= self._updates[-1] ** 2
        row = self._with_nodes[candidate] / root
        self._with_nodes = sger(
            -1.0, row, self._updates[-1], a=self._with_nodes.T, overwrite_a=True
        ).T

    def _spread(self, candidates: np.ndarray | slice | int) -> np.ndarray:
        """The variance of a new measurement about its present estimate."""
        return np.maximum(self._own[candidates], 0.0) + self._noise
