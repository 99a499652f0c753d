"""Realisations that each draw their own model from the posterior."""

from __future__ import annotations

from functools import partial
from typing import Callable

import numpy as np
from scipy.special import chdtri, ndtri

from ..geometry.support import SPOT, Support
from ..runtime.monitor import stage
from ..runtime.tiles import run_tiles
from ..samples import Targets
from ..simulation.conditioning import VALUES_IN_A_BATCH, ConditionedField
from ..simulation.sequential import QUICK
from .kriging import SHARED_BIAS, AveragedPredictor, Member, core_factor

# Preparing a variogram costs about as much as drawing this many points' worth of realisations.
_POINTS_FOR_A_REALISATION = 6000
_LONGEST_RUN = 25
# Steps that cover a square evenly, from the plastic number.
_STEPS = 0.7548776662466927, 0.5698402909980532


class AveragedRealisations:
    #: Each batch prepares its variograms anew, so more batches would be more work.
    BATCHES_FOR_A_WORKER = 1

    def __init__(self, predictor: AveragedPredictor, seed: int) -> None:
        self.predictor, self._members, self._seed = predictor, predictor.members, seed
        self._freedom = predictor.posterior.freedom
        self._bias = SHARED_BIAS * core_factor(predictor.posterior.samples)
        self.dimensions = predictor.posterior.samples.dimensions
        self.model = self._members[0].draws.model

    def prepared(
        self, points: Targets, support: Support
    ) -> tuple[Callable[[range], np.ndarray], int]:
        """What draws realisations by their numbers, and how many it should draw at once."""
        size = max(VALUES_IN_A_BATCH // (len(points) + len(self._members[0].values)), 1)
        # On a large map, several realisations in a row share a variogram.
        run = min(max(len(points) // _POINTS_FOR_A_REALISATION, 1), _LONGEST_RUN, size)
        return partial(self._values, points, support, run), size // run * run

    def _values(self, points: Targets, support: Support, run: int, numbers: range) -> np.ndarray:
        every, values = np.array(numbers), np.empty((len(numbers), len(points)))
        turns, owners = np.divmod(every // run, len(self._members))

        def fill(owner: int) -> None:
            own = np.flatnonzero(owners == owner)
            values[own] = self._under(
                self._members[owner],
                points,
                support,
                every[own],
                turns[own] * run + every[own] % run,
            )

        for _ in run_tiles(fill, np.unique(owners).tolist(), "blas" if run == 1 else "serial"):
            pass
        return values

    def _under(
        self,
        member: Member,
        points: Targets,
        support: Support,
        numbers: np.ndarray,
        turns: np.ndarray,
    ) -> np.ndarray:
        draws = member.draws
        which = (turns % len(draws.warps)).tolist()
        chi_squares = chdtri(self._freedom, self._even_shares(numbers, 0))
        deviations = np.sqrt(draws.squares[which] / chi_squares)
        with stage(0.0, 0.5):
            field = ConditionedField(member.kriging, draws.model, points, support, effort=QUICK)
        with stage(0.5, 1.0):
            scores = field.scores(
                self._seed, numbers.tolist(), (member.scores(which) / deviations).T
            )
            nothing = np.zeros((len(member.kriging.layout), 1))
            doubt = np.sqrt(member.kriging.predict_columns(points, support, nothing)[1])
        biases = self._bias * ndtri(self._even_shares(numbers, 1))
        noise = draws.model.nugget if support == SPOT else 0.0
        for row, each, deviation, bias in zip(scores, which, deviations, biases):
            row += bias * doubt
            row[:] = draws.warps[each].averaged_over(noise * deviation**2).inverse(row * deviation)
        return scores

    def _even_shares(self, numbers: np.ndarray, axis: int) -> np.ndarray:
        """They cover 0 to 1 more evenly than chance would."""
        start = np.random.default_rng([self._seed, axis]).random()
        return np.clip((start + numbers * _STEPS[axis]) % 1, 1e-6, 1 - 1e-6)
