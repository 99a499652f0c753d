"""The factorial experiment of Abt, Welch and Sacks (1998), on any pilot survey."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..baselines import MovingAverage
from ..errors import InputError, LimitError
from ..estimator import Estimator
from ..kriging.ordinary import OrdinaryKriging
from ..runtime.blas import single_threaded_blas
from ..runtime.monitor import checkpoint, quietly, stage
from ..samples import NO_FLOOR, Samples
from ..transforms.estimator import Transformed
from ..validation.cross_validation import validate
from ..validation.scores import coverage
from ..variogram.fitting.automatic import fit_variogram
from .pilot import Pilot

_BACK_TRANSFORMS = {"LL": "mean", "LL-D": "dowd", "LU": "linear"}
PREDICTORS = (*_BACK_TRANSFORMS, "UU", "N-d")
MOST_RUNS = 100_000


@dataclass(frozen=True)
class Factors:
    """The levels to cross: three for the fitting design, and the prediction design's size."""

    stations: Sequence[int]
    pairs: Sequence[int]
    replicates: Sequence[int]
    sizes: Sequence[int]


class Run(NamedTuple):
    site: int
    stations: int
    pairs: int
    replicates: int
    size: int
    predictor: str
    fitted_in: str
    predicted_in: str
    rmse: float
    #: The root mean square of the stated standard errors, and that over the actual error of
    #: single checks; and the share of those within the 90 % interval. NaN for N-d.
    std_error: float
    se_ratio: float
    cover90: float
    #: The error of the average over the checks' places, as a share of the measured average.
    mean_error: float


def design_study(
    sites: Sequence[Mapping[str, Pilot]], factors: Factors, family: str, radius: float
) -> list[Run]:
    """Each site has named areas. A model fitted in each is used in all of that site's.

    `radius` is N-d's; it is widened where a check would otherwise have no sample.
    """
    if min(factors.stations) < 10 or min(factors.sizes) < 3:
        raise InputError("A fit needs 10 stations or more, and a prediction 3 samples or more.")
    count = math.prod(map(len, astuple(factors))) * sum(len(site) ** 2 for site in sites)
    if count * len(PREDICTORS) > MOST_RUNS:
        raise LimitError(f"The study has over {MOST_RUNS:,} runs. Use fewer levels or sites.")
    # Cut first, so that an impossible level is refused before any fit.
    designs = [
        (number, levels, name, pilot.fitting_design(*levels))
        for number, site in enumerate(sites)
        for name, pilot in site.items()
        for levels in itertools.product(factors.stations, factors.pairs, factors.replicates)
    ]
    for pilot in (pilot for site in sites for pilot in site.values()):
        pilot.prediction_design(max(factors.sizes))
    runs: list[Run] = []
    for done, (number, levels, fitted_in, design) in enumerate(designs):
        checkpoint(done / len(designs))
        with stage(0.0, 0.0), quietly(), single_threaded_blas():
            estimators = _estimators(design, family)
            for (name, pilot), size in itertools.product(sites[number].items(), factors.sizes):
                runs += [
                    Run(number + 1, *levels, size, predictor, fitted_in, name, *figures)
                    for predictor, figures in _errors(estimators, pilot, size, radius)
                ]
    return runs


def relative_errors(runs: Sequence[Run]) -> np.ndarray:
    """Each RMSE over its area's mean, or the dirtiest area would decide every comparison."""
    area = np.unique([f"{run.site} {run.predicted_in}" for run in runs], return_inverse=True)[1]
    errors = np.array([run.rmse for run in runs])
    return errors / (np.bincount(area, errors) / np.bincount(area))[area]


def ranked_predictors(runs: Sequence[Run]) -> list[tuple[str, float]]:
    """Each with the mean of its relative errors, from the least."""
    errors, names = relative_errors(runs), np.array([run.predictor for run in runs])
    means = {name: float(errors[names == name].mean()) for name in np.unique(names).tolist()}
    return sorted(means.items(), key=lambda each: each[1])


class Effect(NamedTuple):
    """Of some runs. Ratios and errors have long tails, so those are medians."""

    se_ratio: float
    cover90: float
    #: Whatever its sign.
    mean_error: float

    @staticmethod
    def of(runs: Sequence[Run]) -> Effect:
        columns = np.abs([[getattr(run, name) for run in runs] for name in Effect._fields])
        ratios, covered, errors = (own[np.isfinite(own)].tolist() or [math.nan] for own in columns)
        return Effect(float(np.median(ratios)), float(np.mean(covered)), float(np.median(errors)))


def effects(runs: Sequence[Run], factor: np.ndarray, predictor: str) -> list[Effect]:
    """For each level of a factor, in ascending order. `factor` holds each run's."""
    own = [(run, level) for run, level in zip(runs, factor) if run.predictor == predictor]
    return [Effect.of([run for run, at in own if at == level]) for level in np.unique(factor)]


def _estimators(design: Samples, family: str) -> dict[str, Estimator]:
    logs = Samples(design.coordinates, np.log(design.values), floor=NO_FLOOR)
    on_logs, on_values = (
        OrdinaryKriging(fit_variogram(samples, family, fit="ml").model)
        for samples in (logs, design)
    )
    found = {name: Transformed(on_logs, back_transform=b) for name, b in _BACK_TRANSFORMS.items()}
    return {**found, "UU": on_values}


def _errors(
    estimators: dict[str, Estimator], pilot: Pilot, size: int, radius: float
) -> Iterator[tuple[str, list[float]]]:
    samples, checks = pilot.prediction_design(size), pilot.checks
    reach = 1.000001 * cKDTree(samples.coordinates).query(checks.coordinates)[0].max()
    for name, estimator in {**estimators, "N-d": MovingAverage(max(radius, reach))}.items():
        predictor = estimator.fit(samples)
        errors = predictor.predict(checks.coordinates).estimate - checks.values
        # A standard error speaks of one new sample, not of a mean of replicates.
        singles = validate(predictor, pilot.single_checks)
        stated, actual = np.sqrt([singles.variance.mean(), np.mean(singles.residual**2)])
        figures = [
            np.sqrt(np.mean(errors**2)),
            stated,
            stated / actual if actual else np.nan,
            coverage(singles, 0.9),
            errors.mean() / checks.values.mean(),
        ]
        yield name, [float(each) for each in figures]
