"""Each job's CPU time on a numpy with no BLAS, over its time on the ordinary wheel.

Usage: without_blas.py PYTHON_WITH_WHEELS PYTHON_WITHOUT_BLAS [JOB ...]
The two take turns at each job, and their results must agree.
"""

from __future__ import annotations

import json
import subprocess
import sys
import time
import warnings
from collections.abc import Callable

import numpy as np

from mscale import core

TARGET = 1.5
#: The two take turns, and the quickest run of each counts.
ROUNDS = 3
MODEL = core.Variogram.parse("nugget(0.1) + exponential(sill=0.9, range=400)")
SPHERICAL = core.Variogram.parse("nugget(0.1) + spherical(sill=0.9, range=300)")


def square(side: float, corner: float = 0.0) -> core.Polygon:
    return core.Polygon([[corner + side * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])]])


def cells(side: int) -> np.ndarray:
    return core.Grid.covering((0, 0, 1000, 1000), 1000 / side).centres()


def samples(count: int, seed: int = 0, **more: core.SampleSupports) -> core.Samples:
    """A synthetic, skewed field on a square kilometre."""
    rng = np.random.default_rng(seed)
    waves = np.random.default_rng(9).normal(0, 1 / 120, (2, 40))
    points = rng.uniform(0, 1000, (count, 2))
    field = np.cos(points @ waves + np.arange(40)).sum(axis=1) / 20**0.5
    return core.Samples(points, np.exp(0.6 * field + rng.normal(0, 0.2, count)), **more)


def mapped(estimator: core.Estimator, given: core.Samples, side: int) -> np.ndarray:
    prediction = estimator.fit(given).predict(cells(side))
    return prediction.estimate + prediction.variance


def fitted(given: core.Samples, **settings: str) -> np.ndarray:
    return core.fit_variogram(given, **settings).model.between(cells(3), cells(3))


def non_detects() -> np.ndarray:
    given = samples(300)
    given = core.Samples(given.coordinates, np.maximum(given.values, 0.7), given.values < 0.7)
    return mapped(core.Transformed(core.OrdinaryKriging(MODEL), core.Log()), given, 100)


def polygon_means(estimator: core.Estimator, count: int) -> np.ndarray:
    units = [square(200, corner) for corner in range(0, 800, 100)]
    return core.PolygonMeans(estimator, samples(count)).predict(units).estimate


def barriers() -> np.ndarray:
    walls = core.Barriers(lines=[[(300, -50), (300, 700)], [(650, 1050), (650, 300)]])
    given = samples(200)
    water = core.WaterCoordinates(walls, given.coordinates)
    predictor = core.OrdinaryKriging(MODEL).fit(water.samples(given))
    return predictor.predict(water.working(cells(100))).estimate


def composites() -> np.ndarray:
    supports = core.SampleSupports(side=np.arange(300) % 2 * 30, increments=np.full(300, 5))
    return mapped(core.OrdinaryKriging(MODEL), samples(300, supports=supports), 150)


def cokriging() -> np.ndarray:
    first, second = samples(100), samples(300, seed=1)
    return mapped(core.Cokriging(core.fit_coregionalisation(first, second), second), first, 120)


def next_samples() -> np.ndarray:
    nodes, weights = cells(50), np.ones(2500)
    kriging = core.OrdinaryKriging(MODEL)
    return core.next_samples(kriging, samples(200), nodes, 10, nodes, weights, 1.2).loss


def simulation(side: int) -> np.ndarray:
    return core.Simulator(core.OrdinaryKriging(MODEL), samples(400)).simulate(cells(side), 100)


JOBS: dict[str, Callable[[], np.ndarray]] = {
    "Global kriging, exponential": lambda: mapped(
        core.OrdinaryKriging(MODEL, 0), samples(800), 300
    ),
    "Global kriging, spherical": lambda: mapped(
        core.OrdinaryKriging(SPHERICAL, 0), samples(800), 300
    ),
    "Kriging, 24 nearest": lambda: mapped(core.OrdinaryKriging(MODEL, 24), samples(3000), 300),
    "Kriging, 100 nearest": lambda: mapped(core.OrdinaryKriging(MODEL, 100), samples(3000), 50),
    "M-Scale, cluster-aware": lambda: mapped(core.MScale(MODEL), samples(400), 200),
    "M-Scale, published": lambda: mapped(
        core.MScale(MODEL, variant="published"), samples(400), 300
    ),
    "M-Scale, sectored": lambda: mapped(core.MScale(MODEL, variant="sectored"), samples(400), 100),
    "M-Scale, 64 nearest": lambda: mapped(core.MScale(MODEL, 64), samples(3000), 80),
    "M-Scale with a trend": lambda: mapped(
        core.MScale(MODEL, trend=core.Trend(1)), samples(400), 100
    ),
    "Empirical variogram": lambda: core.empirical_variogram(samples(12_000)).semivariance,
    "Automatic fit": lambda: fitted(samples(200)),
    "REML, 1,500 samples": lambda: fitted(samples(1500), family="exponential", fit="reml"),
    "Leave-one-out": lambda: (
        core.cross_validate(core.OrdinaryKriging(MODEL, 0), samples(1500)).estimate
    ),
    "Simulation, exact": lambda: simulation(45),
    "Simulation, FFT": lambda: simulation(120),
    "Model average": lambda: mapped(core.BayesianKriging(), samples(150), 60),
    "`assess`": lambda: core.assess(samples(100), 1.5, cell_size=25).probability,
    "Non-detects": non_detects,
    "Polygon means": lambda: polygon_means(
        core.Transformed(core.OrdinaryKriging(MODEL), core.Log()), 300
    ),
    "Polygon means, averaged": lambda: polygon_means(core.BayesianKriging(), 80),
    "Barriers": barriers,
    "Composite samples": composites,
    "Cokriging and its fit": cokriging,
    "Optimised design": lambda: core.optimised_design(square(1000), 60, MODEL, "mean-variance"),
    "Next samples": next_samples,
}


def serve() -> None:
    warnings.simplefilter("ignore", core.MScaleWarning)
    for line in sys.stdin:
        start = time.process_time()
        result = JOBS[line.strip()]()
        print(json.dumps([time.process_time() - start, float(np.nanmean(result**2))]), flush=True)


def compare(pythons: list[str], names: list[str]) -> bool:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    workers = [subprocess.Popen([python, __file__], **pipes) for python in pythons]
    print("| Job | Wheels, s | No BLAS, s | Ratio |\n|---|--:|--:|--:|")
    is_met = True
    for name in names:
        runs = []
        for worker in workers * ROUNDS:
            print(name, file=worker.stdin)
            runs.append(json.loads(worker.stdout.readline()))
        (wheels, bare), results = zip(*(min(runs[first::2]) for first in (0, 1)))
        agree = np.allclose(*results, rtol=1e-4)
        is_met &= agree and bare <= TARGET * wheels
        ratio = f"{bare / wheels:.2f}" + ("" if agree else f", but results differ: {results}")
        print(f"| {name} | {wheels:.2f} | {bare:.2f} | {ratio} |", flush=True)
    for worker in workers:
        worker.communicate()
    return is_met


if __name__ == "__main__":
    if len(sys.argv) == 1:
        serve()
    elif not compare(sys.argv[1:3], sys.argv[3:] or list(JOBS)):
        sys.exit(f"A job took over {TARGET} times as long, or its results differ.")
