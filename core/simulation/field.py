"""Unconditional Gaussian fields at the targets and the samples, by the method that suits them."""

from __future__ import annotations

import numpy as np

from ..runtime.monitor import stage
from ..variogram.model import Structure, Variogram
from .lattice import Lattice, LatticeField
from .sequential import MOST_EXACT, THOROUGH, Effort, SequentialField


class GaussianField:
    """Turns `size` independent standard normals into the model's structures.

    Among many points, structures of different shapes are drawn apart and added, because no one
    set of neighbours suits them all.
    """

    def __init__(
        self, model: Variogram, targets: np.ndarray, samples: np.ndarray, effort: Effort = THOROUGH
    ) -> None:
        self.points = len(targets) + len(samples)
        is_many = self.points > effort.most_exact and model.has_structure
        may_be_lattice = (
            is_many and self.points >= effort.fewest_on_lattice and targets.shape[1] <= 3
        )
        lattice = Lattice.through(targets, samples) if may_be_lattice else None
        models = _by_shape(model, targets.shape[1]) if is_many else [model]
        self._parts: list[_InTurn | _ByFft] = []
        for done, part in enumerate(models):
            with stage(done / len(models), (done + 1) / len(models)):
                on_lattice = lattice and LatticeField.on(lattice, part, self.points)
                if lattice and on_lattice:
                    self._parts.append(_ByFft(part, lattice, on_lattice, targets, samples))
                else:
                    self._parts.append(_InTurn(part, targets, samples, effort))
        self.size = sum(part.size for part in self._parts)
        self._is_exact = not is_many
        self._is_by_fft = all(isinstance(part, _ByFft) for part in self._parts)
        #: Drawing in turn reads all its weights, so several fields should share that.
        self.fewest_at_once = 1 if self._is_by_fft else 8

    @property
    def method(self) -> str:
        if self._is_by_fft:
            return "The realisations are drawn on the grid by FFT."
        if self._is_exact:
            return "The realisations are exact, by Cholesky decomposition."
        return f"With over {MOST_EXACT:,} points, each is drawn given its nearest neighbours."

    def draw(self, normals: np.ndarray) -> np.ndarray:
        """A field, targets first, from each row of `normals`, which is overwritten."""
        ends = np.cumsum([part.size for part in self._parts])[:-1]
        fields = [part.draw(own) for part, own in zip(self._parts, np.split(normals, ends, 1))]
        return sum(fields[1:], fields[0])


class _InTurn:
    """The samples go first. Conditioning would magnify any error in their covariances."""

    def __init__(
        self, model: Variogram, targets: np.ndarray, samples: np.ndarray, effort: Effort
    ) -> None:
        self.size, self._samples = len(targets) + len(samples), len(samples)
        self._field = SequentialField(
            model, np.vstack([samples, targets]), len(samples), effort=effort
        )

    def draw(self, normals: np.ndarray) -> np.ndarray:
        return np.roll(self._field.draw(np.ascontiguousarray(normals.T)).T, -self._samples, axis=1)


class _ByFft:
    """The lattice goes first, and the samples are drawn given the nodes round them."""

    def __init__(
        self,
        model: Variogram,
        lattice: Lattice,
        field: LatticeField,
        targets: np.ndarray,
        samples: np.ndarray,
    ) -> None:
        self.size, self._field, self._samples = field.size + len(samples), field, len(samples)
        anchors = lattice.nodes_round(samples)
        self._targets = np.ravel_multi_index(tuple(lattice.nodes_at(targets).T), field.shape)
        self._anchors = np.ravel_multi_index(tuple(anchors.T), field.shape)
        places = np.vstack([lattice.corner + anchors * lattice.step, samples])
        self._beside = SequentialField(model, places, len(anchors), given=True)

    def draw(self, normals: np.ndarray) -> np.ndarray:
        targets, anchors, split = len(self._targets), len(self._anchors), self._field.size
        fields = np.empty((len(normals), targets + self._samples))
        known = np.empty((anchors + self._samples, len(normals)))
        known[anchors:] = normals[:, split:].T
        for row, own in enumerate(normals):
            field = self._field.draw(own[:split])
            fields[row, :targets], known[:anchors, row] = field[self._targets], field[self._anchors]
        fields[:, targets:] = self._beside.draw(known)[anchors:].T
        return fields


def _by_shape(model: Variogram, dimensions: int) -> list[Variogram]:
    groups: dict[tuple[float, ...], list[Structure]] = {}
    for part in (part for part in model.structures if part.sill):
        matrix = part.ellipse.matrix(dimensions)
        form = matrix.T @ matrix
        groups.setdefault(tuple((form / (form.max() or 1.0)).round(6).flat), []).append(part)
    return [Variogram(tuple(group)) for group in groups.values()]
