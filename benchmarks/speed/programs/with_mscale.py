"""The tasks in mscale.core, from the samples to the answer."""

from __future__ import annotations

from functools import partial
from typing import Any

from protocol import (
    AREA_REALIZATIONS,
    CELLS,
    LAGS,
    MAX_DISTANCE,
    NUGGET,
    RANGE,
    REALIZATIONS,
    SILL,
    THRESHOLD,
    Task,
    X,
    Y,
    serve,
)

from mscale import core


def model(task: Task) -> core.Variogram:
    return core.Variogram((core.Structure(task.family, SILL, RANGE),), NUGGET)


def samples(task: Task) -> core.Samples:
    return core.Samples(task.points, task.values)


def estimate(method: Any, task: Task) -> Any:
    result = method(model(task), task.neighbours).fit(samples(task)).predict(CELLS)
    return result.estimate, result.variance


def variogram(task: Task) -> Any:
    found = core.empirical_variogram(samples(task), MAX_DISTANCE / LAGS, MAX_DISTANCE)
    return found.semivariance, found.pairs


def leave_one_out(task: Task) -> Any:
    result = core.cross_validate(core.OrdinaryKriging(model(task)), samples(task))
    return result.estimate, result.variance


def simulation(task: Task) -> Any:
    simulator = core.Simulator(core.OrdinaryKriging(model(task)), samples(task))
    return simulator.simulate(CELLS, REALIZATIONS)


def assess(uncertainty: str, task: Task) -> Any:
    found = core.assess(
        samples(task),
        THRESHOLD,
        extent=(X[0] - 0.5, Y[0] - 0.5, X[-1] + 0.5, Y[-1] + 0.5),
        cell_size=1,
        realizations=AREA_REALIZATIONS,
        uncertainty=uncertainty,
    )
    return found.estimate[::-1], found.probability[::-1], found.area_interval


def satellite(task: Task) -> Any:
    given = samples(task)
    result = core.OrdinaryKriging(core.fit_variogram(given).model).fit(given).predict(task.targets)
    return result.estimate, result.variance


serve(
    {
        "kriging": partial(estimate, core.OrdinaryKriging),
        "variogram": variogram,
        "leave-one-out": leave_one_out,
        "simulation": simulation,
        "cluster-aware": partial(estimate, core.MScale),
        "published": partial(estimate, partial(core.MScale, variant="published")),
        "assess": partial(assess, "auto"),
        "assess-single": partial(assess, "single-model"),
        "satellite": satellite,
    }
)
