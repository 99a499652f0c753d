"""Unconditional Gaussian fields at the targets and the samples, by the method that suits them."""

from __future__ import annotations

import numpy as np

from ..variogram.model import Variogram
from .lattice import Lattice, LatticeField
from .sequential import MOST_EXACT, SequentialField


class GaussianField:
    """Turns `size` independent standard normals into the model's structures.

    Many targets on a lattice are drawn by FFT, and the samples then given the nodes round them.
    """

    def __init__(self, model: Variogram, targets: np.ndarray, samples: np.ndarray) -> None:
        self.points = len(targets) + len(samples)
        lattice, self._on_lattice = None, None
        if self.points > MOST_EXACT and model.has_structure:
            lattice = Lattice.through(targets, samples)
        if lattice is not None:
            self._on_lattice = LatticeField.on(lattice, model, self.points)
        if lattice is None or self._on_lattice is None:
            self._in_turn = SequentialField(model, np.vstack([targets, samples]))
            self.size = self.points
            return
        anchors, shape = lattice.nodes_round(samples), self._on_lattice.shape
        self._targets = np.ravel_multi_index(tuple(lattice.nodes_at(targets).T), shape)
        self._anchors = np.ravel_multi_index(tuple(anchors.T), shape)
        places = np.vstack([lattice.corner + anchors * lattice.step, samples])
        self._in_turn = SequentialField(model, places, given=len(anchors))
        self.size = self._on_lattice.size + len(samples)

    @property
    def method(self) -> str:
        if self._on_lattice is not None:
            return "The fields are drawn on the grid by FFT."
        if self.points <= MOST_EXACT:
            return "The fields are exact, by Cholesky."
        return f"With over {MOST_EXACT:,} points, each is drawn given its nearest neighbours."

    @property
    def fewest_at_once(self) -> int:
        """Drawing in turn reads all its weights, so several fields should share that."""
        return 8 if self._on_lattice is None else 1

    def draw(self, normals: np.ndarray, fields: np.ndarray) -> None:
        """Fill each row of `fields`, targets first, from that of `normals`, and spoil those."""
        if self._on_lattice is None:
            fields[:] = self._in_turn.draw(np.ascontiguousarray(normals.T)).T
            return
        targets, anchors, split = len(self._targets), len(self._anchors), self._on_lattice.size
        known = np.empty((anchors + self.points - targets, len(normals)))
        known[anchors:] = normals[:, split:].T
        for row, own in enumerate(normals):
            field = self._on_lattice.draw(own[:split])
            fields[row, :targets], known[:anchors, row] = field[self._targets], field[self._anchors]
        fields[:, targets:] = self._in_turn.draw(known)[anchors:].T
