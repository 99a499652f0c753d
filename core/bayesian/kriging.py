"""Bayesian kriging: each plausible model kriges, and their distributions are mixed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Union

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri

from ..censoring.draws import censored_draws
from ..errors import InputError
from ..estimator import Estimator, Predictor
from ..geometry.layout import Layout, cores, places
from ..geometry.neighbourhood import Neighbourhood
from ..geometry.support import POINT, Support
from ..kriging.universal import plain_kriging
from ..linear import LinearPredictor
from ..prediction import Prediction
from ..runtime.monitor import note, quietly, stage, warn
from ..runtime.tiles import each_with_progress
from ..samples import Samples, Targets
from ..transforms.base import IDENTITY, Transform
from ..trend import Trend
from ..variogram.model import Variogram
from .choice import require_averageable, warn_of_high_means
from .correlations import CorrelationPrior
from .mixture import Mixture
from .posterior import ModelDraws, Posterior, draw_posterior
from .warps import with_ties_censored

#: No site is truly a transformed Gaussian field, so kriging errs a little to one side all over it.
#: Each realisation draws that bias. Its deviation is this share of the kriging deviation.
#: Without it, intervals for sums would shrink with more samples faster than their errors do.
SHARED_BIAS = 0.035
_PARTS = 64
_FEWEST_EFFECTIVE = 8


@dataclass(frozen=True)
class BayesianKriging(Estimator):
    """Kriging that does not take the transform and the variogram as known.

    It averages over the transform, the range, the nugget, the smoothness, the anisotropy, the mean
    or `trend`, the sill and any non-detects, each weighted by how well it explains the samples
    (Handcock and Stein 1993; De Oliveira, Kedem and Short 1997). Estimates are means in the data's
    units. Values may be zero or negative.

    A `transform` is kept, and not averaged over. A `model` centres the average on itself; it
    describes the values after `transform`, or the values themselves. `error_share` is the share of
    the nugget that is measurement error; by default the model's, or none.

    `fit` raises `InputError` for fewer than five places, or three different detected values.
    """

    model: Variogram | None = None
    neighbours: Neighbourhood | int | None = None
    transform: Transform | None = None
    trend: Trend | None = None
    error_share: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.error_share is not None and not 0 <= self.error_share <= 1:
            raise InputError(
                f"The error's share is {self.error_share:g}. Give a share from 0 to 1."
            )

    def settled(self, samples: Samples) -> AveragedKriging:
        samples.require_points("Averaging over models")
        require_averageable(samples)
        transform = self.transform
        if self.model is not None:
            self.model.require_sill("Averaging round a given model")
            if self.model.total_sill == 0:
                raise InputError("The model has no variance, but the values vary. Give it a sill.")
            transform = transform or IDENTITY
        if transform is not None:
            transform = transform.fitted(samples)
            transform.apply(samples)
        prior = CorrelationPrior.suited_to(samples, self.model, self.error_share)
        posterior = draw_posterior(samples, prior, transform, self.trend, self.seed)
        note(posterior.summary)
        warn_of_high_means(samples)
        if posterior.effective_draws < _FEWEST_EFFECTIVE:
            warn(
                f"The average rests on only {posterior.effective_draws:.0f} effective variograms, "
                "so it may understate the doubt about the model. Check the fit by cross-validation."
            )
        return AveragedKriging(posterior, samples, self.neighbours, self.trend)

    def fit(self, samples: Samples) -> AveragedPredictor:
        with stage(0.0, 0.9):
            settled = self.settled(samples)
        with stage(0.9, 1.0):
            return settled.fit(samples)


@dataclass(frozen=True, eq=False)
class AveragedKriging(Estimator):
    """Bayesian kriging under a posterior that is drawn already."""

    posterior: Posterior
    #: Those that it was drawn from.
    samples: Samples
    neighbours: Neighbourhood | int | None = None
    trend: Trend | None = None

    def fit(self, samples: Samples) -> AveragedPredictor:
        samples.require_points("Averaging over models")
        return self._fitted if samples is self.samples else self._fit(samples)

    @cached_property
    def _fitted(self) -> AveragedPredictor:
        return self._fit(self.samples)

    def _fit(self, samples: Samples) -> AveragedPredictor:
        posterior = self.posterior
        marked = posterior.samples if samples is self.samples else with_ties_censored(samples)
        are_drawn = marked is posterior.samples and len(posterior.hidden) == marked.censored.sum()
        # Only the places count in it. The values give replicates an order.
        members, layout = [], Layout(marked, True)
        for number, draws in enumerate(each_with_progress(posterior.draws)):
            with stage(0.0, 0.0), quietly() if number else nullcontext():
                members.append(self._member(draws, marked, layout, are_drawn, number))
        return AveragedPredictor(members, posterior)

    def _member(
        self, draws: ModelDraws, samples: Samples, layout: Layout, are_drawn: bool, seed: int
    ) -> Member:
        ellipse = draws.model.ellipse
        search = (
            Neighbourhood.of(self.neighbours).following(ellipse)
            if samples.dimensions == 3
            else self.neighbours
        )
        kriging = plain_kriging(draws.model, search, self.trend)
        hidden, posterior = self.posterior.hidden, self.posterior
        if not are_drawn:
            hidden = np.flatnonzero(samples.censored)
            draws = _with_fresh_non_detects(
                draws, samples, kriging.drift(samples), posterior.freedom, seed
            )
        predictor = kriging.predictor(draws.model, layout)
        return Member(draws, predictor, samples.values, hidden)


#: Either estimator that averages over models.
Averaging = Union[BayesianKriging, AveragedKriging]


def _with_fresh_non_detects(
    draws: ModelDraws, samples: Samples, drift: np.ndarray | None, freedom: float, seed: int
) -> ModelDraws:
    """For samples that the chains did not all see. One transform then serves the variogram."""
    count, warp, squares = len(draws.warps), draws.warps[0], draws.squares[0]
    if not samples.censored.any():
        return replace(draws, shortfalls=np.empty((count, 0)))
    scores = Samples(samples.coordinates, warp.forward(samples.values), samples.censored, -np.inf)
    drawn = censored_draws(draws.model.scaled(squares / freedom), scores, count, drift, seed=seed)
    shortfalls = (drawn - scores.values[:, None])[samples.censored].T
    return ModelDraws(draws.model, [warp] * count, np.full(count, squares), shortfalls)


@dataclass(frozen=True, eq=False)
class Member:
    """One variogram's kriging system, and the samples' scores in each of its draws."""

    draws: ModelDraws
    kriging: LinearPredictor
    values: np.ndarray
    hidden: np.ndarray

    def scores(self, numbers: Sequence[int]) -> np.ndarray:
        """The layout's samples (rows) in these draws (columns)."""
        scores = np.column_stack([self.draws.warps[each].forward(self.values) for each in numbers])
        scores[self.hidden] += self.draws.shortfalls[list(numbers)].T
        return self.kriging.layout.from_rows @ scores


def core_factor(samples: Samples) -> float:
    """What multiplies `SHARED_BIAS`. It is one on a map.

    The model's faults repeat all down a core. Its sections shrink an interval as separate samples
    would, by the root of their number, but do nothing to average those faults out.
    """
    if samples.dimensions != 3:
        return 1.0
    return math.sqrt((places(samples).max() + 1) / (cores(samples).max() + 1))


class AveragedPredictor(Predictor):
    def __init__(self, members: list[Member], posterior: Posterior) -> None:
        self.members, self.posterior = members, posterior
        # Many samples leave little doubt, and each part costs a column of them.
        each = max(_PARTS // len(members) // (1 if len(posterior.samples) <= 5000 else 4), 1)
        self._scores = [member.scores(range(each)) for member in members]
        # The sills take even steps through their distribution, each member from end to end.
        steps = np.arange(each * len(members)).reshape(each, -1).T
        self._chi_squares = chdtri(posterior.freedom, (steps + 0.5) / steps.size)

    @property
    def why_missing(self) -> str:
        return self.members[0].kriging.why_missing

    def predict(self, targets: Targets | ArrayLike, support: Support = POINT) -> Prediction:
        mixture = self.mixture(targets, support)
        estimate, variance = mixture.moments()
        nothing = np.full(len(estimate), np.nan)
        return Prediction(estimate, variance, mixture, nothing, np.zeros(len(estimate), dtype=bool))

    def mixture(self, targets: Targets | ArrayLike, support: Support) -> Mixture:
        targets = Targets.of(targets, self.posterior.samples.dimensions)
        means, deviations, errors, warps = [], [], [], []
        for number, member in enumerate(self.members):
            kriging, scores = member.kriging, self._scores[number]
            with stage(number / len(self.members), (number + 1) / len(self.members)):
                estimates, variance = kriging.predict_columns(targets, support, scores)
            within = kriging.nodes(POINT).variance - kriging.nodes(support).variance
            sills = member.draws.squares[: scores.shape[1]] / self._chi_squares[number]
            means.append(estimates.T)
            deviations.append(np.sqrt(np.outer(sills, variance)))
            errors.append(np.sqrt(sills * member.draws.model.error))
            warps += [w.averaged_over(within * s) for w, s in zip(member.draws.warps, sills)]
        return Mixture(np.vstack(means), np.vstack(deviations), warps, np.concatenate(errors))
