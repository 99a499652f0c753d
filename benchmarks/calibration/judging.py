"""What the default settings say of one survey, set against its truth."""

from __future__ import annotations

import numpy as np
from sites import CENTRES, SIDE
from surveys import UNITS, Survey

from mscale.core import (
    BayesianKriging,
    CleanUpRule,
    ExposureUnit,
    Grid,
    PolygonMeans,
    Trend,
    assess,
    plan_removal,
)
from mscale.core.decisions.areas import Interval, simulate_areas
from mscale.core.geometry.support import POINT
from mscale.core.simulation.simulator import Simulable

GRID = Grid(0, SIDE, 1, SIDE, SIDE)
SITE = {"extent": (0, 0, SIDE, SIDE), "cell_size": 1}
#: Each unit has sixteen cells that can be removed.
PLANNED = [ExposureUnit(unit.squares(5)) for unit in UNITS]
_CELLS = [cell.contains(CENTRES) for unit in PLANNED for cell in unit.cells]
# Keeps the logarithm of a unit without rain finite, as a share of the site's mean.
_TRACE = 1e-3

#: Each figure of one survey. All but the counts of cleaned units are averaged over surveys.
Figures = dict[str, float]


def averaged_map(
    survey: Survey, trend: Trend | None = None
) -> tuple[Simulable, np.ndarray, Interval]:
    """The probabilities and the interval of `assess`, without its comparison of methods."""
    samples, threshold = survey.samples, survey.threshold
    average = BayesianKriging(trend=trend).settled(samples)
    probability = average.fit(samples).mixture(CENTRES, POINT).exceedance(threshold)
    areas = simulate_areas(
        average, samples, GRID, probability.reshape(GRID.shape).astype(np.float32), threshold, 200
    )
    return average, probability, areas.interval


def single_map(survey: Survey) -> tuple[Simulable, np.ndarray, Interval]:
    found = assess(survey.samples, survey.threshold, uncertainty="single-model", **SITE)
    return found.approach.simulated, found.probability.ravel(), found.area_interval


def judge(survey: Survey, is_averaged: bool = True, with_plan: bool = True) -> Figures:
    estimator, probability, interval = (averaged_map if is_averaged else single_map)(survey)
    limits = PolygonMeans(estimator, survey.samples).predict(UNITS).quantile(0.95)
    plan = plan_figures(survey, estimator) if with_plan else {}
    return {**map_figures(survey, probability, interval), **limit_figures(survey, limits), **plan}


def map_figures(survey: Survey, probability: np.ndarray, interval: Interval) -> Figures:
    """The interval score is its width plus 20 times any miss (Gneiting and Raftery 2007)."""
    above = survey.truth > survey.threshold
    miss = max(interval.lower - above.sum(), above.sum() - interval.upper, 0)
    return {
        "area held": float(miss < 1e-6),
        "interval score": float(interval.upper - interval.lower + 20 * miss) / SIDE**2,
        "brier": float(np.mean((probability - above) ** 2)),
    }


def limit_figures(survey: Survey, limits: np.ndarray) -> Figures:
    truth, trace = survey.unit_means, _TRACE * survey.truth.mean()
    excess = np.log(truth + trace) - np.log(np.maximum(limits, 0) + trace)
    return {
        "unit covered": float(np.mean(limits >= truth)),
        "worst covered": float((limits >= truth)[truth.argmax()]),
        "pinball": float(np.mean(np.maximum(0.95 * excess, -0.05 * excess))),
    }


def plan_figures(survey: Survey, estimator: Simulable) -> Figures:
    """The action level is the site's true mean, so that some units need cleaning."""
    rule = CleanUpRule(float(survey.truth.mean()))
    plans = plan_removal(estimator, survey.samples, PLANNED, rule).units
    cells = np.reshape([survey.truth[each].mean() for each in _CELLS], (len(plans), -1))
    met = np.array([np.mean(own * ~p.removed) < rule.threshold for p, own in zip(plans, cells)])
    stated = np.array([each.after.confidence for each in plans])
    is_cleaned = np.array([each.removed.any() for each in plans])
    return {
        "plan met": float(met.mean()),
        "plan stated": float(stated.mean()),
        "cleaned": float(is_cleaned.sum()),
        "cleaned met": float(met[is_cleaned].sum()),
        "cleaned stated": float(stated[is_cleaned].sum()),
    }
