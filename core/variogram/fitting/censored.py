"""A variogram from censored samples, by stochastic EM (Celeux and Diebolt 1985)."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ...censoring.draws import censored_draws
from ...censoring.marginal import filled_in
from ...censoring.rank_test import chance_of_likeness
from ...runtime.monitor import note, quietly, stage
from ...samples import Samples
from .result import VariogramFit
from .template import Template, with_values

_SETTLING_ROUNDS = 4
_AVERAGED_ROUNDS = 6
# The likelihood must then find the structure too, so noise gets one less often than this.
_SIGNIFICANCE = 0.05
# With fewer non-detects the draws cannot carry a structure, and the likelihood is the keener test.
_LEAST_SHARE_TESTED = 0.25


def fit_censored(
    scores: Samples,
    choose: Callable[[Samples], VariogramFit],
    refit: Callable[[Samples, Template, str], VariogramFit],
    flat: Callable[[Samples, str], VariogramFit],
    drift: np.ndarray | None,
    needs_evidence: bool,
) -> VariogramFit:
    """Draw the non-detects under the model, fit the model to the draw, and repeat.

    The model's form is chosen again once the draws have settled, and its later fits are averaged.
    Draws echo the model that they came from, and so can keep up a structure that is not there.
    If it `needs_evidence`, the samples' own ranks must show one, or the model is `flat`.
    """
    rounds = _SETTLING_ROUNDS + _AVERAGED_ROUNDS
    completed, fits = filled_in(scores), []
    if needs_evidence and scores.censored.mean() > _LEAST_SHARE_TESTED:
        with stage(0.0, 0.0):
            chance = chance_of_likeness(scores, drift)
        if chance > _SIGNIFICANCE:
            cause = (
                "With the non-detects as ties, close samples are not clearly more alike than far "
                f"ones (p = {chance:.2g} in a test of ranks, which can miss a real structure)"
            )

            def choose(completed: Samples) -> VariogramFit:
                return flat(completed, cause)

    with stage(0.0, 0.2), quietly():
        fit = choose(completed)
    for done in range(rounds):
        with stage(0.2 + 0.8 * done / rounds, 0.2 + 0.8 * (done + 1) / rounds):
            with stage(0.0, 0.3):
                values = censored_draws(fit.model, scores, 1, drift, completed.values, seed=done)
            completed = Samples(
                scores.coordinates, values[:, 0], None, scores.floor, scores.supports
            )
            if done == _SETTLING_ROUNDS:
                fit = choose(completed)
            elif fit.chosen is None:
                with quietly():
                    fit = flat(completed, "")
            elif fit.chosen.template.free and (fit.model.has_structure or not fit.model.structures):
                with quietly():
                    template = replace(fit.chosen.template, model=fit.model)
                    fit = refit(completed, template, fit.chosen.criterion.method)
            else:
                continue
        if done >= _SETTLING_ROUNDS:
            fits.append(fit)
    first, models = fits[0], [each.model for each in fits]
    model = first.model
    if first.chosen is None:
        model = replace(model, nugget=float(np.median([each.nugget for each in models])))
    else:
        models = [each for each in models if len(each.structures) == len(model.structures)]
        # Azimuths wrap round, so they are not averaged.
        free = [each for each in first.chosen.template.free if each.key != "azimuth"]
        model = with_values(model, {p: float(np.median([p.of(m) for m in models])) for p in free})
    origin = f"the median of {len(models)} fits" if len(models) > 1 else "that of one imputation"
    remark = (
        f"The {np.count_nonzero(scores.censored):,} non-detects were imputed below their detection "
        f"limits, and the model is {origin}. Lags, tests and standard "
        "errors are those of one imputation, and understate the uncertainty."
    )
    note(remark)
    return replace(first, model=model, reason=f"{first.reason} {remark}")
