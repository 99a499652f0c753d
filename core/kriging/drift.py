"""A trend's terms at a layout's samples and at targets."""

from __future__ import annotations

import numpy as np

from ..covariates import covariate_means
from ..geometry.layout import Layout
from ..geometry.support import Nodes
from ..linear import TargetTile
from ..trend import Trend
from .predictor import ROUNDING, solved_terms

# Leaving out a class's only sample cancels its term, but for more rounding than usual.
_ROUNDING_WITH_CLASSES = 1e-10


class Drift:
    def __init__(self, trend: Trend, layout: Layout) -> None:
        self.trend, self._places = trend, layout.coordinates + layout.origin
        self._basis = trend.basis(self._places)
        #: Samples by terms.
        self.at_samples = self._basis(self._places)
        self._rounding = _ROUNDING_WITH_CLASSES if trend.strata else ROUNDING

    def at_targets(self, tile: TargetTile, nodes: Nodes) -> np.ndarray:
        """Terms by targets, as means over the support."""
        total = np.zeros((self.at_samples.shape[1], len(tile.points)))
        step = max(2_000_000 // total.size, 1)
        reader = self.trend.covariates
        means = None if reader is None else covariate_means(reader, tile.targets, nodes)
        for start in range(0, len(nodes.weights), step):
            points = tile.targets.coordinates[None] + nodes.offsets[start : start + step, None]
            known = None if means is None else np.tile(means, (len(points), 1))
            terms = self._basis(points.reshape(-1, points.shape[2]), known)
            terms = terms.reshape(*points.shape[:2], -1)
            total += np.einsum("n,ntp->pt", nodes.weights[start : start + step], terms)
        return total

    def solved(self, gram: np.ndarray, right: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        return solved_terms(gram, right, wanted, self._rounding)

    def spread_rows(self, most: int) -> np.ndarray:
        """At most this many samples, at random, shared among the classes as equally as may be."""
        order = np.random.default_rng(0).permutation(len(self._places))
        if self.trend.strata:
            classes, turns = self.trend.strata.classes_at(self._places)[order], np.empty_like(order)
            for number in np.unique(classes):
                turns[classes == number] = np.arange(np.count_nonzero(classes == number))
            order = order[np.argsort(turns, kind="stable")]
        return np.sort(order[:most])

    @property
    def why_missing(self) -> str:
        """The start of a predictor's reason."""
        causes = [
            "They lie wholly or partly in a class without a sample, or outside the classes' "
            "polygons where no sample is: sample that ground, or give it a sampled class. "
            * bool(self.trend.strata),
            "A covariate may have no value there. " * bool(self.trend.covariates),
        ]
        return "Otherwise: ".join([*filter(None, ["".join(causes)]), ""])
