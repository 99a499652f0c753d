"""A predictor run over a map, one window at a time, so that memory stays bounded."""

from __future__ import annotations

from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .bayesian.answers import Questions
from .covariates import CovariateNeeds, carrying
from .estimator import Predictor
from .geometry.grid import Window
from .geometry.map_area import MapArea
from .geometry.support import Support
from .linear import LinearPredictor
from .prediction import Prediction
from .runtime.monitor import current_scope
from .runtime.tiles import Workload, run_tiles
from .samples import Targets, Working
from .transforms.estimator import TransformedPredictor

_MANY_WINDOWS = 24


class MapTile(NamedTuple):
    window: Window
    #: Which of the window's cells were estimated, in reading order.
    wanted: np.ndarray
    prediction: Prediction


class _Order(NamedTuple):
    """All that is sent for one tile."""

    window: Window
    covariates: Mapping[bytes, np.ndarray]


@dataclass(frozen=True)
class _Mapper:
    """All the work on a tile, so that none is left to the computer that waits for a cluster."""

    predictor: Predictor
    area: MapArea
    support: Support
    place: Working
    asked: Questions | None

    def cells(self, window: Window) -> tuple[np.ndarray, Targets]:
        wanted, centres = self.area.cells(window)
        return wanted, Targets(self.place(centres))

    def __call__(self, order: _Order) -> MapTile:
        wanted, targets = self.cells(order.window)
        found = self.predictor.predict(carrying(targets, order.covariates), self.support)
        return MapTile(order.window, wanted, self.asked.answered(found) if self.asked else found)


class _Orders(Sequence):
    """Each window's covariates are read only when its turn comes."""

    def __init__(self, mapper: _Mapper) -> None:
        self._mapper, self._windows = mapper, mapper.area.grid.windows()
        corner = Targets(mapper.place(mapper.area.grid.centres((slice(0, 1), slice(0, 1)))))
        self.targets_per_cell = len(corner)
        self._needs = CovariateNeeds.of(mapper.predictor, corner, mapper.support)

    def __len__(self) -> int:
        return len(self._windows)

    def __getitem__(self, number: int) -> _Order:  # type: ignore[override]
        window, needs = self._windows[number], self._needs
        return _Order(window, needs.at(self._mapper.cells(window)[1]) if needs.reads else {})


def map_tiles(
    predictor: Predictor,
    area: MapArea,
    support: Support,
    place: Working = np.asarray,
    asked: Questions | None = None,
) -> Generator[MapTile]:
    """`place` turns cell centres into targets, such as those at several depths. It must pickle.

    With `asked`, a tile's distribution may answer nothing else.
    """
    mapper = _Mapper(predictor, area, support, place, asked)
    orders = _Orders(mapper)
    yield from run_tiles(mapper, orders, _workload(predictor, orders))


def _workload(predictor: Predictor, orders: _Orders) -> Workload:
    """Threads that share one window wait for each other, and for the caller to write it.

    So they take a window each, if there are many and a window's result is small.
    """
    inner = predictor.on_scores if isinstance(predictor, TransformedPredictor) else predictor
    is_large = len(orders) >= _MANY_WINDOWS and orders.targets_per_cell == 1
    if is_large and isinstance(inner, LinearPredictor) and current_scope().executor is None:
        return inner.workload
    return "portable"


def needs_double(values: np.ndarray) -> bool:
    """Whether single precision would lose these values' differences, or their squares."""
    size, spread = float(np.abs(values).max()), float(np.ptp(values))
    return size > 1e15 or 0 < spread < max(1e-15, 1e-3 * size)
