"""Realisations that honour the samples, in the data's units."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Callable, Union

import numpy as np
from numpy.typing import ArrayLike

from ..bayesian.kriging import AveragedKriging, Averaging, BayesianKriging
from ..bayesian.realisations import AveragedRealisations
from ..covariates import CovariateNeeds, carrying
from ..errors import InputError, LimitError
from ..geometry.declustering import declustered_mean
from ..geometry.support import POINT, SPOT, Nodes, Support
from ..kriging.ordinary import OrdinaryKriging
from ..kriging.simple import SimpleKriging
from ..kriging.universal import UniversalKriging
from ..linear import LinearEstimator
from ..runtime.monitor import current_scope, note, stage
from ..runtime.tiles import run_tiles, slices
from ..samples import NO_FLOOR, Samples, Targets
from ..transforms.estimator import Transformed, fit_on_scores, linear_part
from ..variogram.model import Variogram
from .conditioning import VALUES_IN_A_BATCH, ConditionedField

MOST_POINTS = 5_000_000
MOST_REALIZATIONS = 10_000

#: The estimators that can simulate.
Simulable = Union[LinearEstimator, Transformed, Averaging]


class Simulator:
    """Seeded Gaussian simulation under the model and transform of a kriging `estimator`.

    A realisation is an unconditional field plus the kriged difference between the samples and
    that field at their places. Over many, the mean and variance on the Gaussian scale are the
    estimator's. Realisation k depends on the seed and the targets, not on how many are drawn.
    Without `conditional`, the samples give only the mean, unless simple kriging names one. Under
    `BayesianKriging`, each realisation has its own transform and sill, and one of the variograms.

    Up to 2,500 points the field is exact (Waller and Gotway 2004, section 8.4.5). More are drawn by
    FFT on a grid, or each given its nearest neighbours (Vecchia 1988). Raises `InputError` unless
    the estimator is ordinary, simple, universal or Bayesian kriging with a sill; the last two must
    be `conditional`.

    >>> from mscale.core import OrdinaryKriging
    >>> model = Variogram.parse("spherical(sill=1, range=10)")
    >>> simulator = Simulator(OrdinaryKriging(model), Samples([[0, 0], [6, 0]], [1, 3]))
    >>> simulator.simulate([[6, 0], [3, 3]], 4)[:, 0].tolist()
    [3.0, 3.0, 3.0, 3.0]
    """

    def __init__(
        self,
        estimator: Simulable,
        samples: Samples,
        seed: int = 0,
        conditional: bool = True,
    ) -> None:
        samples.require_points("Simulation")
        self._source: _OneModel | AveragedRealisations
        if not isinstance(estimator, (BayesianKriging, AveragedKriging)):
            self._source = _OneModel(estimator, samples, seed, conditional)
        elif conditional:
            self._source = AveragedRealisations(estimator.fit(samples), seed)
        else:
            raise InputError("An unconditional simulation needs one model. Use a single model.")

    @property
    def model(self) -> Variogram:
        """The variogram, or under an average a typical one with a sill of one."""
        return self._source.model

    def simulate(
        self, targets: Targets | ArrayLike, count: int, support: Support = POINT
    ) -> np.ndarray:
        """`count` realisations (rows) at the targets (columns), in the data's units.

        Raises `LimitError` beyond 10,000 realisations or 5 million points, those in blocks
        included.
        """
        return np.vstack(list(self.batches(targets, count, support)))

    def batches(
        self, targets: Targets | ArrayLike, count: int, support: Support = POINT
    ) -> Iterator[np.ndarray]:
        """The rows of `simulate`, a few at a time, so that memory does not grow with `count`."""
        centres = Targets.of(targets, self._source.dimensions).coordinates
        nodes = support.nodes(self.model, self._source.dimensions)
        require_feasible(len(centres), len(nodes.weights), count)
        points = Targets((centres[:, None] + nodes.offsets).reshape(-1, self._source.dimensions))
        of_points = support if nodes.is_point else SPOT
        with stage(0.0, 0.2):
            needs = CovariateNeeds.of(self._source.predictor, points, of_points)
            draw, size = self._source.prepared(carrying(points, needs.at(points)), of_points)
        if (scope := current_scope()).executor is not None:
            size = min(size, math.ceil(count / (self._source.BATCHES_FOR_A_WORKER * scope.workers)))
        batch = partial(_over_support, draw, nodes)
        return run_tiles(batch, slices(count, size), "portable", progress=(0.2, 1.0))


def _over_support(draw: Callable[[range], np.ndarray], nodes: Nodes, numbers: slice) -> np.ndarray:
    values = draw(range(numbers.start, numbers.stop))
    if nodes.is_point:
        return values
    return values.reshape(len(values), -1, len(nodes.weights)) @ nodes.weights


class _OneModel:
    BATCHES_FOR_A_WORKER = 8

    def __init__(
        self,
        estimator: LinearEstimator | Transformed,
        samples: Samples,
        seed: int,
        conditional: bool,
    ) -> None:
        kriging = linear_part(estimator)
        if not isinstance(kriging, (OrdinaryKriging, SimpleKriging, UniversalKriging)):
            raise InputError(
                "Simulation needs ordinary, simple, universal or Bayesian kriging. Use one."
            )
        if isinstance(kriging, UniversalKriging) and not conditional:
            raise InputError("An unconditional simulation has no trend or classes. Leave them out.")
        kriging.model.require_sill("Simulation")
        self._seed, self.dimensions = seed, samples.dimensions
        self.predictor, self._transform = fit_on_scores(estimator, samples)
        self.model: Variogram = replace(kriging.model, error=self.predictor.model.error)
        self._mean: float | None = None
        if not conditional:
            layout, known = self.predictor.layout, getattr(kriging, "mean", None)
            scores = Samples(layout.coordinates, layout.values, floor=NO_FLOOR)
            self._mean = declustered_mean(scores) if known is None else known
            note(f"The realisations ignore the samples. Their Gaussian mean is {self._mean:.6g}.")

    def prepared(
        self, points: Targets, support: Support
    ) -> tuple[Callable[[range], np.ndarray], int]:
        """What draws realisations by their numbers, and how many it should draw at once."""
        field = ConditionedField(self.predictor, self.model, points, support, self._mean is None)
        note(field.field.method)
        return partial(self._values, field, support), VALUES_IN_A_BATCH // field.field.points

    def _values(self, field: ConditionedField, support: Support, numbers: range) -> np.ndarray:
        layout = self.predictor.layout
        if self._mean is not None:
            scores = field.scores(self._seed, numbers, None) + self._mean
        else:
            measured = np.broadcast_to(layout.values, (len(numbers), len(layout)))
            if layout.doubts is not None:
                measured = measured + layout.doubts.T[np.array(numbers) % layout.doubts.shape[1]]
            scores = field.scores(self._seed, numbers, measured)
        if support == SPOT:
            return self._transform.mean_over_noise(scores, self.model.nugget)
        return self._transform.inverse(scores)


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
