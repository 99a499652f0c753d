"""Realisations that honour the samples, in the data's units."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..declustering import declustered_mean
from ..errors import InputError, LimitError
from ..kriging.ordinary import OrdinaryKriging
from ..kriging.simple import SimpleKriging
from ..kriging.universal import UniversalKriging
from ..linear import LinearEstimator
from ..monitor import note, stage
from ..samples import Samples, Targets
from ..support import POINT, SPOT, Support
from ..tiles import run_tiles, slices
from ..transformed import Transformed, fit_on_scores
from ..variogram.model import Variogram
from .field import MOST_EXACT, GaussianField

MOST_POINTS = 5_000_000
MOST_REALIZATIONS = 10_000
_VALUES_IN_A_BATCH = 20_000_000


class Simulator:
    """Seeded Gaussian simulation under the model and transform of a kriging `estimator`.

    A realisation is an unconditional field plus the kriged difference between the samples and
    that field at their places. Over many, the mean and variance on the Gaussian scale are the
    estimator's. Realisation k depends on the seed and the targets, not on how many are drawn.
    Without `conditional`, the samples give only the mean, unless simple kriging names one.

    >>> from mscale.core import OrdinaryKriging
    >>> model = Variogram.parse("spherical(sill=1, range=10)")
    >>> simulator = Simulator(OrdinaryKriging(model), Samples([[0, 0], [6, 0]], [1, 3]))
    >>> simulator.simulate([[6, 0], [3, 3]], 4)[:, 0].tolist()
    [3.0, 3.0, 3.0, 3.0]
    """

    def __init__(
        self,
        estimator: LinearEstimator | Transformed,
        samples: Samples,
        seed: int = 0,
        conditional: bool = True,
    ) -> None:
        kriging = estimator.estimator if isinstance(estimator, Transformed) else estimator
        if not isinstance(kriging, (OrdinaryKriging, SimpleKriging, UniversalKriging)):
            raise InputError("Simulation needs ordinary, simple or universal kriging. Use one.")
        if isinstance(kriging, UniversalKriging) and not conditional:
            raise InputError("An unconditional simulation has no trend. Leave the trend out.")
        kriging.model.require_sill("Simulation")
        self._seed = seed
        self._kriging, self._transform = fit_on_scores(estimator, samples)
        self._model: Variogram = replace(kriging.model, error=self._kriging.model.error)
        self._mean: float | None = None
        if not conditional:
            layout, known = self._kriging.layout, getattr(kriging, "mean", None)
            scores = Samples(layout.coordinates, layout.values)
            self._mean = declustered_mean(scores) if known is None else known
            note(f"The realisations ignore the samples. Their Gaussian mean is {self._mean:.6g}.")

    def simulate(self, targets: Any, count: int, support: Support = POINT) -> np.ndarray:
        """One row for each realisation, and one column for each target."""
        return np.vstack(list(self.batches(targets, count, support)))

    def batches(self, targets: Any, count: int, support: Support = POINT) -> Iterator[np.ndarray]:
        """The rows of `simulate`, a few at a time, so that memory does not grow with `count`."""
        layout = self._kriging.layout
        centres = Targets.of(targets, layout.dimensions).coordinates
        nodes = support.nodes(self._model, layout.dimensions)
        require_feasible(len(centres), len(nodes.weights), count)
        points = Targets((centres[:, None] + nodes.offsets).reshape(-1, layout.dimensions))
        local = points.coordinates - layout.origin
        is_conditional = self._mean is None
        with stage(0.0, 0.3):
            every = np.vstack([local, layout.place_coordinates]) if is_conditional else local
            field = GaussianField(self._model, every)
        note(
            "The fields are exact, by Cholesky."
            if field.is_exact
            else f"With over {MOST_EXACT:,} points, each is drawn given its nearest neighbours."
        )

        def batch(numbers: slice) -> np.ndarray:
            scores = self._scores(field, points, support if nodes.is_point else SPOT, numbers)
            if nodes.is_point:
                return self._transform.inverse(scores).T
            values = self._transform.mean_over_noise(scores, self._model.nugget)
            return np.einsum(
                "tnr,n->rt", values.reshape(len(centres), -1, values.shape[1]), nodes.weights
            )

        parts = slices(count, _VALUES_IN_A_BATCH // field.size)
        for done, numbers in enumerate(parts):
            with stage(0.3 + 0.7 * done / len(parts), 0.3 + 0.7 * (done + 1) / len(parts)):
                values = batch(numbers)
            yield values

    def _scores(
        self, field: GaussianField, points: Targets, support: Support, numbers: slice
    ) -> np.ndarray:
        """Realisations (columns) on the Gaussian scale."""
        model, layout = self._model, self._kriging.layout
        with stage(0.0, 0.4):
            structured = field.draw(self._normals(0, field.size, numbers))
        scores = structured[: len(points)]
        places = np.full(len(points), -1)
        if self._mean is None and support is not SPOT and model.has_structure:
            places = layout.place_at(points.coordinates - layout.origin)
        with stage(0.4, 0.4):
            nuggets = np.sqrt(model.nugget) * self._normals(1, len(layout), numbers)
            errors = np.sqrt(model.error) * self._normals(2, len(layout), numbers)
            if support is not SPOT and model.nugget:
                own = self._normals(3, len(points), numbers)
                own *= np.sqrt(model.nugget)
                own[places >= 0] = nuggets[layout.first_at_place[places[places >= 0]]]
                scores += own
        if self._mean is not None:
            return scores + self._mean
        measured = np.broadcast_to(layout.values[:, None], nuggets.shape)
        if layout.doubts is not None:
            turns = np.arange(numbers.start, numbers.stop) % layout.doubts.shape[1]
            measured = measured + layout.doubts[:, turns]
        misfit = measured - structured[len(points) + layout.place] - nuggets - errors
        with stage(0.4, 1.0):
            self._kriging.add_estimates(scores, points, support, misfit)
        known, sample = self._kriging.known_exactly(places)
        scores[known] = measured[sample]
        return scores

    def _normals(self, stream: int, size: int, numbers: slice) -> np.ndarray:
        normals = np.empty((numbers.stop - numbers.start, size))

        def fill(rows: slice) -> None:
            for row in range(rows.start, rows.stop):
                generator = np.random.default_rng([self._seed, stream, numbers.start + row])
                generator.standard_normal(out=normals[row])

        for _ in run_tiles(fill, slices(len(normals), 1_000_000 // size)):
            pass
        return np.ascontiguousarray(normals.T)


def require_feasible(targets: int, nodes: int, count: int) -> None:
    if not 1 <= count <= MOST_REALIZATIONS:
        raise LimitError(f"{count:,} realisations are asked for. Use 1 to {MOST_REALIZATIONS:,}.")
    if not targets:
        raise InputError("There are no targets to simulate at. Give some.")
    if targets * nodes > MOST_POINTS:
        blocks = f" of {nodes} points each" if nodes > 1 else ""
        raise LimitError(
            f"{targets:,} cells{blocks} are too many to simulate; the limit is {MOST_POINTS:,} "
            f"points. Make the cells {np.sqrt(targets * nodes / MOST_POINTS) + 0.05:.1f} times as "
            "wide, or the extent smaller."
        )
