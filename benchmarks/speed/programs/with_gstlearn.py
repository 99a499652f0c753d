"""The tasks in gstlearn."""

from __future__ import annotations

from typing import Any

import gstlearn as gl
from protocol import LAGS, MAX_DISTANCE, NUGGET, RANGE, REALIZATIONS, SILL, Task, X, Y, serve


def samples(task: Task) -> Any:
    table = gl.Db.create()
    table["x"], table["y"], table["v"] = *task.points.T, task.values
    table.setLocators(["x", "y"], gl.ELoc.X)
    table.setLocator("v", gl.ELoc.Z)
    return table


def model(task: Task) -> Any:
    is_spherical = task.family == "spherical"
    family = gl.ECov.SPHERICAL if is_spherical else gl.ECov.EXPONENTIAL
    scale = RANGE if is_spherical else RANGE / 3
    result = gl.Model.createFromParam(family, range=scale, sill=SILL, flagRange=False)
    result.addCovFromParam(gl.ECov.NUGGET, sill=NUGGET)
    result.setDriftIRF(0)
    return result


def search(task: Task) -> Any:
    if not task.neighbours:
        return gl.NeighUnique.create()
    return gl.NeighMoving.create(nmaxi=task.neighbours, radius=1000, useBallTree=True)


def grid() -> Any:
    return gl.DbGrid.create(nx=[len(X), len(Y)], dx=[1, 1], x0=[X[0], Y[0]])


def kriging(task: Task) -> Any:
    cells = grid()
    gl.kriging(samples(task), cells, model(task), search(task))
    return cells["*estim"], cells["*stdev"] ** 2


def variogram(task: Task) -> Any:
    # Its classes are centred on multiples of the width, so the breaks are given.
    breaks = [MAX_DISTANCE * lag / LAGS for lag in range(LAGS + 1)]
    settings = gl.VarioParam.createOmniDirection(LAGS, MAX_DISTANCE / LAGS, breaks=breaks)
    found = gl.Vario.computeFromDb(settings, samples(task))
    return found.getGgVec(0, 0, 0), found.getSwVec(0, 0, 0)


def leave_one_out(task: Task) -> Any:
    table = samples(task)
    gl.xvalid(table, model(task), search(task), flag_xvalid_est=-1, flag_xvalid_std=-1)
    return table["*estim"], table["*stdev"] ** 2


def simulation(task: Task) -> Any:
    cells = grid()
    gl.simtub(samples(task), cells, model(task), search(task), nbsimu=REALIZATIONS)
    return cells["Simu*"].T


serve(
    {
        "kriging": kriging,
        "variogram": variogram,
        "leave-one-out": leave_one_out,
        "simulation": simulation,
    }
)
