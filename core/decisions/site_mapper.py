"""An approach's estimates and probabilities over a site's cells."""

from __future__ import annotations

from contextlib import closing
from typing import Callable, NamedTuple

import numpy as np

from ..bayesian.answers import Questions
from ..geometry.map_area import MapArea
from ..geometry.placing import Placing
from ..geometry.support import POINT, Support
from ..mapping import MapTile, map_tiles, needs_double
from ..samples import Working
from ..summary.estimates import EstimateReview
from ..transforms.base import IDENTITY
from .approach import BAYESIAN, Approach


class SiteMaps(NamedTuple):
    estimate: np.ndarray
    variance: np.ndarray
    probability: np.ndarray


class SiteMapper:
    """Make one map or several, and then `report` what was wrong with their estimates."""

    def __init__(
        self, approach: Approach, area: MapArea, support: Support, asked: Questions | None = None
    ) -> None:
        """`asked` is what a watcher will ask of each tile's distribution."""
        self._asked = asked or Questions()
        self._asked.exceedance(approach.threshold)
        self.approach, self.area, self.support = approach, area, support
        if approach.request.trend and support != POINT:
            is_transformed = approach.average is not None or approach.transform != IDENTITY
            approach.request.trend.warn_of_mixed_blocks(is_transformed)
        self._review = EstimateReview(
            approach.samples,
            IDENTITY if approach.method == BAYESIAN else approach.transform,
            "cells",
            overshoots=approach.method == "constrained",
            is_averaged=approach.method == BAYESIAN,
        )

    def maps(self, working: Working, watch: Callable[[MapTile], None] | None = None) -> SiteMaps:
        """`watch` sees each tile."""
        approach, shape = self.approach, self.area.grid.shape
        precision = np.float64 if needs_double(approach.samples.values) else np.float32
        estimate, variance = np.full((2, *shape), np.nan, dtype=precision)
        probability = np.full(shape, np.nan, dtype=np.float32)
        tiles = map_tiles(approach.predictor, self.area, self.support, working, self._asked)
        with closing(tiles):
            for tile in tiles:
                found = self._review.check(tile.prediction)
                cells = tile.wanted.reshape(estimate[tile.window].shape)
                with np.errstate(over="ignore"):
                    estimate[tile.window][cells] = found.estimate
                    variance[tile.window][cells] = found.variance
                probability[tile.window][cells] = found.exceedance(approach.threshold)
                if watch:
                    watch(tile)
        return SiteMaps(estimate, variance, probability)

    def level(self, depth: float, watch: Callable[[MapTile], None] | None = None) -> SiteMaps:
        """The maps at one depth. One at a time, memory does not grow with the depths."""
        return self.maps(Placing(levels=(depth,)), watch)

    def report(self) -> None:
        self._review.report(self.approach.predictor.why_missing)
