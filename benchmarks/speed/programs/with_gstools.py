"""The tasks that GSTools has. It has no moving neighbourhood and no cross-validation."""

from __future__ import annotations

from typing import Any

import gstools
import numpy as np
from protocol import CELLS, LAGS, MAX_DISTANCE, NUGGET, RANGE, REALIZATIONS, SILL, Task, serve


def fitted(task: Task) -> Any:
    is_spherical = task.family == "spherical"
    family = gstools.Spherical if is_spherical else gstools.Exponential
    model = family(dim=2, var=SILL, len_scale=RANGE if is_spherical else RANGE / 3, nugget=NUGGET)
    return gstools.krige.Ordinary(model, task.points.T, task.values, exact=True)


def variogram(task: Task) -> Any:
    edges = np.linspace(0, MAX_DISTANCE, LAGS + 1)
    return gstools.vario_estimate(task.points.T, task.values, edges, return_counts=True)[1:]


def simulation(task: Task) -> Any:
    field = gstools.CondSRF(fitted(task))
    field.set_pos(CELLS.T)
    return [field(seed=seed) for seed in range(REALIZATIONS)]


serve(
    {
        "kriging": lambda task: fitted(task)(CELLS.T),
        "variogram": variogram,
        "simulation": simulation,
    }
)
