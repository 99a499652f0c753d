"""Every view of the samples' spatial structure that comes before a model."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...errors import InputError, LimitError
from ...runtime.monitor import stage
from ...samples import Samples
from .cloud import VariogramCloud, variogram_cloud
from .covariogram import Covariogram, covariogram
from .direction import Direction
from .lags import Lags
from .pairs import thinned_rows
from .rose import ROSE_AZIMUTHS, Rose, rose_diagram
from .semivariogram import (
    ESTIMATORS,
    EmpiricalVariogram,
    directional_variograms,
    empirical_variogram,
)
from .surface import VariogramSurface, variogram_surface

MOST_DIRECTIONS = 12
_PAIRS = 20_000_000


@dataclass(frozen=True, eq=False)
class Exploration:
    #: Of all directions together, by each estimator.
    overall: dict[str, EmpiricalVariogram]
    #: These, the surface and the rose are by the chosen estimator.
    directional: list[EmpiricalVariogram]
    surface: VariogramSurface
    rose: Rose | None
    covariogram: Covariogram
    cloud: VariogramCloud


def explore_variogram(
    samples: Samples,
    directions: Sequence[Direction],
    lag_width: float | None = None,
    max_distance: float | None = None,
    estimator: str = "classical",
    lag_tolerance: float | None = None,
) -> Exploration:
    """The rose takes the first direction's tolerance and bandwidth."""
    if not 0 < len(directions) <= MOST_DIRECTIONS:
        raise LimitError(f"There are {len(directions)} directions; use 1 to {MOST_DIRECTIONS}.")
    lags = Lags.suited_to(samples, lag_width, max_distance, lag_tolerance)
    # Thinning once makes all the views describe the same samples.
    kept = samples.take(thinned_rows(samples, lags.max_distance, _PAIRS))
    settings = (lags.width, lags.max_distance, sys.maxsize)
    overall = {}
    for step, name in enumerate(ESTIMATORS):
        with stage(0.1 * step, 0.1 * (step + 1)):
            overall[name] = empirical_variogram(kept, *settings, name, None, lag_tolerance)
        if not len(overall[name]) and lag_tolerance is not None:
            raise InputError(
                "No pair of samples falls in a lag. Raise the tolerance or the largest distance."
            )
        if not len(overall[name]):
            raise InputError(
                f"No two samples lie within {lags.max_distance:g} of each other. Raise the "
                f"largest distance; the site's diagonal is {samples.diagonal:.4g}."
            )
    petals = [replace(directions[0], azimuth=azimuth, dip=0.0) for azimuth in ROSE_AZIMUTHS]
    every = list(dict.fromkeys([*directions, *petals]))
    with stage(0.2, 0.7):
        along = directional_variograms(kept, every, *settings, estimator, lag_tolerance)
        found = dict(zip(every, along))
    with stage(0.7, 0.8):
        covariances = covariogram(kept, *settings, lag_tolerance)
    with stage(0.8, 1.0):
        cell_size = None if lag_width is None else max(lag_width, lags.max_distance / 50)
        reach = max_distance if lag_width is None else lags.max_distance
        surface = variogram_surface(kept, cell_size, reach, sys.maxsize, estimator)
    return Exploration(
        overall,
        [found[direction] for direction in directions],
        surface,
        rose_diagram(overall[estimator], [found[petal] for petal in petals]),
        covariances,
        variogram_cloud(samples, lags.max_distance),
    )
