"""Kriging in PyKrige, by its fastest backend for each case."""

from __future__ import annotations

from typing import Any

from protocol import NUGGET, RANGE, SILL, Task, X, Y, serve
from pykrige.ok import OrdinaryKriging


def kriging(task: Task) -> Any:
    model = {"psill": SILL, "range": RANGE, "nugget": NUGGET}
    fitted = OrdinaryKriging(*task.points.T, task.values, task.family, model)
    if task.neighbours:
        return fitted.execute("grid", X, Y, backend="C", n_closest_points=task.neighbours)
    return fitted.execute("grid", X, Y, backend="vectorized")


serve({"kriging": kriging})
