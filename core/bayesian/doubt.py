"""What the samples leave open about the variogram and the transform, in a form to show."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from ..runtime.monitor import checkpoint
from ..samples import Samples
from ..variogram.model import Variogram
from .correlations import CorrelationPrior
from .informing import informing_samples
from .kriging import AveragedKriging
from .posterior import Posterior

SHARES = (0.05, 0.5, 0.95)
_MOST_SAMPLES, _MOST_PAIRS_FOR_A_MODEL = 1000, 200
_FEWEST_LAGS, _MOST_LAGS, _PAIRS_IN_A_LAG = 4, 14, 30
_PRIOR_DRAWS, _MOST_VALUES = 400, 100
# An interval that keeps this share of its width beforehand has hardly been narrowed.
_HARDLY_NARROWED = 2 / 3
# Even hundreds of samples fix a range no closer than this factor.
_RANGE_KNOWN_WITHIN = 4.0
# With more nugget than this there is too little pattern for its range to matter.
_MOSTLY_NUGGET = 0.7
_RANGES = np.geomspace(0.02, 50, 200)


@dataclass(frozen=True, eq=False)
class Traits:
    """The 5, 50 and 95 % points over some variograms."""

    #: Along the longest axis, to where the pattern's correlation is 0.05.
    range: np.ndarray
    nugget_share: np.ndarray
    #: The longest horizontal range over the shortest.
    anisotropy: np.ndarray

    @staticmethod
    def of(models: list[Variogram]) -> Traits:
        rows = np.sort([_traits(model) for model in models], axis=0)
        # Each model stands for an equal part of the whole, and so lies in the middle of it.
        places = (np.arange(len(rows)) + 0.5) / len(rows)
        return Traits(*(np.interp(SHARES, places, column) for column in rows.T))


def _traits(model: Variogram) -> tuple[float, float, float]:
    major, minor, _ = model.ellipse.lengths
    distance = major * _RANGES
    risen = (model.semivariance(distance) - model.noise) / model.structured_sill
    return float(np.interp(0.95, risen, distance)), model.noise / model.total_sill, major / minor


@dataclass(frozen=True, eq=False)
class Doubt:
    """Each draw's scores are standardised, which puts all transforms and sills on one footing."""

    posterior: Posterior
    #: The empirical variogram of the scores, less any trend, as a mean over the draws.
    distance: np.ndarray
    semivariance: np.ndarray
    pairs: np.ndarray
    #: Rows for `SHARES`: the models just above distance zero, and then over each lag's own pairs.
    band: np.ndarray
    #: Some samples' values, from lowest to highest, and rows of their scores for `SHARES`.
    values: np.ndarray
    fan: np.ndarray
    #: Before the samples' values were seen, and after.
    before: Traits
    after: Traits
    #: From the site's size alone. A given model narrows `before`, and so is no measure of "open".
    unaided: Traits

    @property
    def is_nugget_open(self) -> bool:
        before, after = (np.ptp(each.nugget_share) for each in (self.unaided, self.after))
        return bool(after > _HARDLY_NARROWED * before)

    @property
    def is_range_open(self) -> bool:
        # No number of samples can tell ranges apart that reach beyond the site.
        longest = self.posterior.samples.diagonal
        ranges = np.minimum([self.unaided.range, self.after.range], longest)
        before, after = np.ptp(np.log(ranges), axis=1)
        matters = self.after.nugget_share[0] < _MOSTLY_NUGGET
        return bool(matters and after > max(_HARDLY_NARROWED * before, np.log(_RANGE_KNOWN_WITHIN)))


def doubt_of(average: AveragedKriging, centre: Variogram | None = None) -> Doubt:
    """`centre` is the model that the average was centred on, if any."""
    posterior, rng = average.posterior, np.random.default_rng(0)
    samples, rows = posterior.samples, _shown_rows(posterior, rng)
    part = samples.take(rows)
    values = np.unique(samples.values)
    values = values[np.unique(np.linspace(0, len(values) - 1, _MOST_VALUES).round().astype(int))]
    scores, sills, fan = _standardised(posterior, rows, values)
    if average.trend:
        design = average.trend.design(part)
        scores = scores - (design @ np.linalg.lstsq(design, scores.T, rcond=None)[0]).T

    distance, semivariance, pairs = [], [], []
    curves = [[each.model.noise for each in posterior.draws]]
    for first, second in _lags(part.coordinates, samples.diagonal, rng):
        checkpoint()
        lags = part.coordinates[first] - part.coordinates[second]
        distance.append(np.linalg.norm(lags, axis=1).mean())
        semivariance.append(np.mean((scores[:, first] - scores[:, second]) ** 2) / 2)
        pairs.append(len(first))
        # The pairs' own directions make the models comparable under anisotropy, and in depth.
        some = lags[:_MOST_PAIRS_FOR_A_MODEL].T
        curves.append([1 - float(each.model.covariance(some).mean()) for each in posterior.draws])
    counts = [len(each.warps) for each in posterior.draws]
    band = np.quantile(np.repeat(curves, counts, axis=1) * sills, SHARES, axis=1)

    before = _beforehand(average.samples, centre, rng)
    return Doubt(
        posterior,
        np.array(distance),
        np.array(semivariance),
        np.array(pairs),
        band,
        values,
        np.quantile(fan, SHARES, axis=0),
        before,
        Traits.of([each.model for each in posterior.draws]),
        _beforehand(average.samples, None, rng) if centre else before,
    )


def _beforehand(samples: Samples, centre: Variogram | None, rng: np.random.Generator) -> Traits:
    prior = CorrelationPrior.suited_to(samples, centre)
    rows = rng.standard_normal((_PRIOR_DRAWS, prior.parameters))
    return Traits.of([prior.model(row) for row in rows])


def _shown_rows(posterior: Posterior, rng: np.random.Generator) -> np.ndarray:
    """A non-detect has a score only if the chains drew it."""
    samples = posterior.samples
    rows = samples.canonical_order()
    if len(posterior.hidden) < samples.censored.sum():
        rows = informing_samples(samples).rows
    return rng.permutation(rows)[:_MOST_SAMPLES]


def _standardised(
    posterior: Posterior, rows: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each draw: the scores of those samples, the sill, and the scores of the `values`."""
    samples, scores, squares, fan = posterior.samples, [], [], []
    hidden = np.zeros(len(samples))
    for draws in posterior.draws:
        for warp, square, shortfalls in zip(draws.warps, draws.squares, draws.shortfalls):
            hidden[posterior.hidden] = shortfalls
            own = warp.forward(samples.values[rows]) + hidden[rows]
            middle, spread = own.mean(), own.std() or 1.0
            scores.append((own - middle) / spread)
            squares.append(square / spread**2)
            fan.append((warp.forward(values) - middle) / spread)
    # Steps of the golden ratio cover the sill's distribution evenly.
    shares = (0.5 + np.arange(len(squares)) * 0.6180339887) % 1
    return np.array(scores), np.array(squares) / chdtri(posterior.freedom, shares), np.array(fan)


def _lags(points: np.ndarray, longest: float, rng: np.random.Generator) -> list[np.ndarray]:
    """The two rows of the pairs in each lag, in random order, out to the median distance."""
    pairs = np.array(np.triu_indices(len(points), 1))
    pairs = pairs[:, rng.permutation(pairs.shape[1])]
    distance = np.linalg.norm(points[pairs[0]] - points[pairs[1]], axis=1)
    # Among barriers, most pairs may lie in different basins, and so without end apart.
    reach = np.median(distance[distance <= 10 * longest]) or longest or 1.0
    count = int(np.clip(len(distance) / 2 / _PAIRS_IN_A_LAG, _FEWEST_LAGS, _MOST_LAGS))
    lag = np.maximum(np.ceil(distance / reach * count), 1)
    return [pairs[:, lag == number] for number in range(1, count + 1) if (lag == number).any()]
