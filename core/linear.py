"""What all estimators share that are weighted sums of the samples under a variogram model."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Callable, ClassVar

import numpy as np
from scipy import sparse

from .errors import InputError
from .estimator import Estimator, Predictor
from .layout import Layout
from .monitor import warn
from .neighbourhood import Neighbourhood
from .prediction import Gaussian, Prediction
from .samples import Samples, Targets
from .stability import stabilised
from .support import POINT, Covariance, Nodes, Point, Support
from .tiles import Workload, compact_tiles, run_tiles
from .variogram.model import Variogram


@dataclass(frozen=True, eq=False)
class TargetTile:
    targets: Targets
    #: Coordinates from the layout's origin.
    points: np.ndarray
    #: The sampled place whose nugget each target shares, or -1.
    places: np.ndarray


@dataclass(frozen=True, eq=False)
class TileSolution:
    estimate: np.ndarray
    variance: np.ndarray
    smoothing: np.ndarray
    #: Gives sample numbers and their weights, one column for each target.
    weights: Callable[[], tuple[np.ndarray, np.ndarray]]
    filled: np.ndarray | bool = False


class LinearPredictor(Predictor):
    workload: Workload = "elementwise"
    tile_size = 4096

    def __init__(self, model: Covariance, layout: Layout) -> None:
        self.model = model
        self.layout = layout
        self._nodes: tuple[Support, Nodes] | None = None

    @abstractmethod
    def solver(self, nodes: Nodes) -> Callable[[TargetTile], TileSolution]:
        """Prepare for one support, and give the function that solves a tile of targets."""

    def honours_samples(self) -> bool:
        """Whether a point on a lone sample takes its value, with no variance."""
        return self.model.error == 0

    def nodes(self, support: Support) -> Nodes:
        # A raster asks for the same support tile after tile.
        known = self._nodes
        if known is None or known[0] is not support:
            known = self._nodes = support, support.nodes(self.model, self.layout.dimensions)
        return known[1]

    def predict(self, targets: Any, support: Support = POINT) -> Prediction:
        targets = Targets.of(targets, self.layout.dimensions)
        estimate, variance, smoothing = np.empty((3, len(targets)))
        filled = np.zeros(len(targets), dtype=bool)
        for rows, tile, solution in self._solutions(targets, support):
            estimate[rows], smoothing[rows] = solution.estimate, solution.smoothing
            variance[rows], filled[rows] = np.maximum(solution.variance, 0.0), solution.filled
            known, sample = self._known_exactly(tile)
            estimate[rows[known]] = self.layout.values[sample]
            variance[rows[known]] = smoothing[rows[known]] = 0.0
        return Prediction(estimate, variance, Gaussian(estimate, variance), smoothing, filled)

    def weights(self, targets: Any, support: Support = POINT) -> sparse.csr_matrix:
        """The weight of each sample (columns, in the order given) for each target (rows)."""
        targets = Targets.of(targets, self.layout.dimensions)
        entries = []
        for rows, tile, solution in self._solutions(targets, support):
            indices, weights = np.broadcast_arrays(*solution.weights())
            known, sample = self._known_exactly(tile)
            used = (indices >= 0) & ~known
            target_rows = np.broadcast_to(rows, used.shape)
            entries.append((weights[used], target_rows[used], indices[used]))
            entries.append((np.ones(len(sample)), rows[known], sample))
        values, *positions = (np.concatenate(column) for column in zip(*entries))
        shape = (len(targets), len(self.layout))
        return sparse.csr_matrix((values, tuple(positions)), shape) @ self.layout.from_rows

    def _solutions(
        self, targets: Targets, support: Support
    ) -> Iterator[tuple[np.ndarray, TargetTile, TileSolution]]:
        nodes = self.nodes(support)
        solve = self.solver(nodes)

        def work(rows: np.ndarray) -> tuple[np.ndarray, TargetTile, TileSolution]:
            part = targets.take(rows)
            points = part.coordinates - self.layout.origin
            places = self.layout.place_at(points) if nodes.shares_nugget else np.full(len(rows), -1)
            tile = TargetTile(part, points, places)
            return rows, tile, solve(tile)

        # A block costs one pass for each node, and a tile must stay short enough to cancel.
        size = max(self.tile_size // max(len(nodes.weights) // 16, 1), 1)
        tiles = compact_tiles(targets.coordinates, size) if len(targets) else []
        return run_tiles(work, tiles, self.workload)

    def _known_exactly(self, tile: TargetTile) -> tuple[np.ndarray, np.ndarray]:
        lone = self.layout.replicates[tile.places] == 1
        known = (tile.places >= 0) & lone & self.honours_samples()
        return known, self.layout.first_at_place[tile.places[known]]


class MeanPredictor(LinearPredictor):
    """The samples' mean everywhere: the best that any method can do without spatial structure."""

    def nodes(self, support: Support) -> Nodes:
        variance = self.model.nugget if isinstance(support, Point) else 0.0
        return Nodes(np.zeros((1, self.layout.dimensions)), np.ones(1), variance)

    def solver(self, nodes: Nodes) -> Callable[[TargetTile], TileSolution]:
        values = self.layout.values
        mean = values[0] + np.mean(values - values[0])
        of_mean = (self.model.nugget + self.model.error) / len(values)

        def solve(tile: TargetTile) -> TileSolution:
            ones = np.ones(len(tile.points))
            return TileSolution(
                mean * ones,
                (nodes.variance + of_mean) * ones,
                (nodes.variance - of_mean) * ones,
                lambda: (np.arange(len(values))[:, None], ones / len(values)),
            )

        return solve


@dataclass(frozen=True)
class LinearEstimator(Estimator):
    """`neighbours` is a `Neighbourhood`, or just its count: 0 is all, and None decides."""

    #: The method's name, if it cannot work with a model that has no sill.
    NEEDS_SILL: ClassVar[str] = ""
    #: Whether a model without spatial structure leaves nothing but the samples' mean.
    FLAT_WITHOUT_STRUCTURE: ClassVar[bool] = True

    model: Variogram
    neighbours: Neighbourhood | int | None = None

    def fit(self, samples: Samples) -> LinearPredictor:
        if isinstance(self.model, str):
            raise InputError("The model is text. Read it with Variogram.parse first.")
        if self.model.total_sill == 0 and np.ptp(samples.values) > 0:
            raise InputError("The model has no variance, but the values vary. Give it a sill.")
        if self.NEEDS_SILL:
            self.model.require_sill(self.NEEDS_SILL)
        layout = Layout(samples, keep_replicates=self.model.noise > 0)
        model = self.model.as_covariance(samples.diagonal)
        if model.has_structure:
            model = stabilised(model, Samples(layout.coordinates, layout.values))
            return self.predictor(model, layout)
        cause = "All values are equal" if np.ptp(samples.values) == 0 else "It is a pure nugget"
        if self.FLAT_WITHOUT_STRUCTURE or model.total_sill == 0:
            warn(
                f"The model has no spatial structure. {cause}, so every estimate is the "
                "samples' mean and the map is flat."
            )
            return MeanPredictor(model, layout)
        warn(
            f"The model has no spatial structure. {cause}, so the map shows only the mean or trend."
        )
        return self.predictor(model, layout)

    @abstractmethod
    def predictor(self, model: Variogram, layout: Layout) -> LinearPredictor:
        """Fit to prepared samples."""
