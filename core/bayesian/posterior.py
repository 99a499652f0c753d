"""Draws of the transform, the variogram, the sill and the non-detects, given the samples."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..runtime.blas import single_threaded_blas
from ..runtime.monitor import checkpoint
from ..samples import Samples
from ..transforms.base import Transform
from ..trend import Trend
from ..variogram.model import Variogram
from .chains import CHAINS, Chains
from .correlations import CorrelationPrior
from .evidence import Evidence
from .informing import informing_samples
from .library import Library, effective_count
from .warps import FixedWarp, FlexibleWarps, Warp, Warps, with_ties_censored

_FEWEST_ROUNDS, _MOST_ROUNDS = 3, 16
_ENOUGH_VARIOGRAMS = 50
_FIRST_SWEEPS, _SWEEPS_IN_A_ROUND, _SWEEPS_BETWEEN_DRAWS = 14, 6, 4
_DRAWS_FROM_A_CHAIN = 3
_TRIED_PICKS = 400


@dataclass(frozen=True, eq=False)
class ModelDraws:
    """One variogram, and equally likely draws of everything else under it."""

    #: Its total sill is one.
    model: Variogram
    warps: list[Warp]
    #: A draw's sill is this over a chi-square with the posterior's degrees of freedom.
    squares: np.ndarray
    #: For each draw (rows), the scores of the posterior's `hidden` samples less their limits'.
    shortfalls: np.ndarray


@dataclass(frozen=True, eq=False)
class Posterior:
    """The transforms and variograms that the samples make plausible, as equally likely draws."""

    #: With zeros, or many ties at the lowest value, marked as non-detects.
    samples: Samples
    #: In an order of which every leading part is spread over the whole posterior.
    draws: list[ModelDraws]
    freedom: float
    #: The rows of the non-detects that the chains drew.
    hidden: np.ndarray
    #: How many samples entered the likelihood.
    informing: int
    #: The effective number of variograms that the `draws` were picked from.
    effective_draws: float
    #: False if the user fixed the transform.
    has_open_transform: bool

    @property
    def summary(self) -> str:
        """One sentence for the log."""
        transforms = sum(len(each.warps) for each in self.draws)
        what = f"and {transforms} transforms" if self.has_open_transform else "under one transform"
        part = f" by {self.informing:,} of the samples" * (self.informing < len(self.samples))
        return (
            f"The results are averaged over {len(self.draws)} variograms {what}, "
            f"weighed{part or ' by the samples'}. Those variograms were picked from a larger "
            f"set, whose effective number is {self.effective_draws:.0f}."
        )


def draw_posterior(
    samples: Samples,
    prior: CorrelationPrior,
    transform: Transform | None = None,
    trend: Trend | None = None,
    seed: int = 0,
) -> Posterior:
    """Without a `transform`, that is averaged over too."""
    samples = with_ties_censored(samples)
    rows, weights = informing_samples(samples)
    part = samples.take(rows)
    design = trend.design(part) if trend else np.ones((len(part), 1))
    detected = part.values[~part.censored]
    if len(np.unique(detected)) < design.shape[1] + 2:
        raise InputError(
            f"{len(np.unique(detected))} different detected values are too few to average over "
            "models. Add samples, simplify any trend, or use a single model."
        )
    warps: Warps
    if transform is None:
        warps = FlexibleWarps(samples, detected, weights[~part.censored])
    else:
        warps = FixedWarp(samples, transform)
    evidence = Evidence(
        part, weights, design, warps, prior.centre.total_sill if prior.centre else 0.0
    )
    rng = np.random.default_rng([seed, 0xBA7E5])
    spread = np.std(warps.warp(np.zeros(warps.parameters)).forward(part.values))
    with single_threaded_blas():
        library, chains = Library(prior, evidence, rng), Chains(warps, evidence, float(spread), rng)
        chances = _adapt(library, chains)
        members = _picked(library, prior, chances.mean(axis=0), _variograms_for(len(samples)), rng)
        draws = _draws_under(members, library, chains, chances, prior, warps, rng)
    effective = effective_count(chances.mean(axis=0))
    return Posterior(
        samples,
        draws,
        evidence.freedom,
        rows[part.censored],
        len(rows),
        effective,
        transform is None,
    )


def _adapt(library: Library, chains: Chains) -> np.ndarray:
    """Grow the library until enough members share the weight. Gives the chains' last chances."""
    for done in range(_MOST_ROUNDS):
        for _ in range(_SWEEPS_IN_A_ROUND if done else _FIRST_SWEEPS):
            checkpoint(done / _MOST_ROUNDS)
            chains.choose_variograms(library)
            chains.sweep()
        chances = chains.choose_variograms(library)
        is_enough = effective_count(chances.mean(axis=0)) >= _ENOUGH_VARIOGRAMS
        if done + 1 == _MOST_ROUNDS or (is_enough and done + 1 >= _FEWEST_ROUNDS):
            break
        library.grow(chances.mean(axis=0))
    return chances


def _variograms_for(count: int) -> int:
    """Each costs a whole map, and they differ less as samples grow."""
    return 32 if count <= 60 else 16 if count <= 250 else 8 if count <= 5000 else 4


def _picked(
    library: Library,
    prior: CorrelationPrior,
    weights: np.ndarray,
    count: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Evenly through the posterior, from the least to the most continuous.

    Of many such picks, it takes the one whose other parameters are most like the whole posterior's.
    """
    models = map(prior.model, library.parameters)
    alike = [
        sum(
            p.sill * math.exp(-0.5 * prior.range / math.sqrt(p.range * (p.minor or p.range)))
            for p in m.structures
        )
        for m in models
    ]
    order = np.argsort(alike)
    steps = (np.arange(count) + rng.random((_TRIED_PICKS, count))) / count
    picks = order[np.searchsorted(np.cumsum(weights[order])[:-1], steps)]
    off = library.parameters - weights @ library.parameters
    off /= np.sqrt(weights @ off**2) + 1e-9
    moments = np.hstack([off, (off**2 - 1) / 3])
    best = picks[np.argmin(np.sum(moments[picks].mean(axis=1) ** 2, axis=1))]
    bits = count.bit_length() - 1
    scattered = [int(f"{number:0{bits}b}"[::-1], 2) for number in range(count)]
    return best[np.roll(scattered, -1)]


def _draws_under(
    members: np.ndarray,
    library: Library,
    chains: Chains,
    chances: np.ndarray,
    prior: CorrelationPrior,
    warps: Warps,
    rng: np.random.Generator,
) -> list[ModelDraws]:
    """Each member gets chains that suit it, and keeps them."""
    each = CHAINS // len(members)
    suited = [
        np.argsort(rng.exponential(size=CHAINS) / (chances[:, m] + 1e-200))[:each] for m in members
    ]
    chains.take(np.concatenate(suited), library.forms[np.repeat(members, each)])
    states = []
    for _ in range(_DRAWS_FROM_A_CHAIN):
        for _ in range(_SWEEPS_BETWEEN_DRAWS):
            checkpoint()
            chains.sweep()
        states.append((chains.parameters, chains.squares, chains.shortfalls))

    def under(number: int) -> ModelDraws:
        own = slice(number * each, (number + 1) * each)
        parameters, squares, shortfalls = (
            np.concatenate([part[own] for part in parts]) for parts in zip(*reversed(states))
        )
        model = prior.model(library.parameters[members[number]])
        return ModelDraws(model, [warps.warp(row) for row in parameters], squares, shortfalls)

    return [under(number) for number in range(len(members))]
