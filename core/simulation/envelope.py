"""The spread of the realisations' covariograms (Li 2008, sections 4.3 and 5.4.3)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist

from ..errors import InputError
from ..runtime.monitor import checkpoint
from ..samples import NO_FLOOR, Samples
from ..validation.blocks import bounds
from ..variogram.empirical.covariogram import Covariogram, covariogram
from ..variogram.empirical.lags import Lags

FEWEST_REALISATIONS = 20
MOST_REALISATIONS = 500
MOST_PLACES = 1000
_MOST_PAIRS = 2_000_000


class Envelope(NamedTuple):
    distance: np.ndarray
    #: The ends of the central 90 % of the realisations' covariances, and their mean.
    lower: np.ndarray
    upper: np.ndarray
    mean: np.ndarray
    realisations: int
    #: The covariances of the realisations' mean, which is a smoothed map.
    of_mean_map: np.ndarray
    of_samples: Covariogram


class SimulatedCovariograms:
    """Keeps the first realisations at some of the places, drawn at random."""

    def __init__(self, places: np.ndarray, count: int) -> None:
        if count < FEWEST_REALISATIONS:
            raise InputError(
                f"An envelope needs {FEWEST_REALISATIONS} realisations or more. Draw more, or "
                "skip it."
            )
        self._places = places
        self._rows: np.ndarray | None = None
        self._kept: list[np.ndarray] = []

    def add(self, realisations: np.ndarray) -> None:
        if self._rows is None:
            known = np.flatnonzero(np.isfinite(realisations[0]))
            self._rows = np.random.default_rng(0).permutation(known)[:MOST_PLACES]
        self._kept.extend(realisations[: MOST_REALISATIONS - len(self._kept), self._rows])

    def envelope(self, samples: Samples) -> Envelope:
        places, values = self._places[self._rows], np.array(self._kept)
        distance = pdist(places)
        if len(places) < 2 or distance.max() == 0:
            raise InputError("An envelope needs more cells. Use smaller ones, or skip it.")
        diagonal = Samples(places, np.zeros(len(places)), floor=NO_FLOOR).diagonal
        # On a coarse map, a third of the diagonal may not reach the next cell.
        lags = Lags.suited_to(samples, None, max(diagonal / 3, 2 * distance[distance > 0].min()))
        bins = lags.index(distance)
        near = bins < lags.count
        first, second = (each[near] for each in np.triu_indices(len(places), 1))
        bins = bins[near]
        pairs, distances = lags.sums(bins, distance[near])
        held = pairs > 0

        def covariances(one: np.ndarray) -> np.ndarray:
            checkpoint()
            centred = one - one.mean()
            products = centred[first] * centred[second]
            return np.bincount(bins, products, lags.count)[held] / pairs[held]

        curves = np.array([covariances(one) for one in values])
        lower, upper = bounds(curves)
        return Envelope(
            distances[held] / pairs[held],
            lower,
            upper,
            curves.mean(axis=0),
            len(curves),
            covariances(values.mean(axis=0)),
            covariogram(samples, lags.width, lags.max_distance, _MOST_PAIRS),
        )
