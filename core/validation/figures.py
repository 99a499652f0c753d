"""The numbers that sum up each method, named once for the table output and the report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from .cross_validation import Validation
from .diagnostics import Diagnosis, SpatialStructure, is_clearly_worse


def figures_of(diagnosis: Diagnosis, structure: SpatialStructure | None = None) -> dict[str, float]:
    scores, table = diagnosis.scores, diagnosis.scores.contingency
    figures = {
        "count": scores.count,
        "rmse": scores.rmse,
        "bias": scores.bias,
        "z_mean": scores.zscore_mean,
        "z_rms": scores.zscore_rms,
        "cover90": scores.coverage90,
        "cover95": scores.coverage95,
        "mean": diagnosis.estimate_mean,
        "sd": scores.estimate_sd,
        "slope": scores.slope,
        "corr": scores.correlation,
        "anderson": diagnosis.anderson_darling,
        "struct_var": structure.variance if structure else math.nan,
        "range": structure.range if structure else math.nan,
    }
    if table is not None:
        figures.update(
            true_pos=table.true_positive,
            false_neg=table.false_negative,
            false_pos=table.false_positive,
            true_neg=table.true_negative,
            kappa=table.kappa,
            brier=scores.brier,
        )
    return figures


def ideal_figures(diagnosis: Diagnosis, structure: SpatialStructure) -> dict[str, float]:
    """What a perfect method would give."""
    ideal = dict.fromkeys(("rmse", "bias", "z_mean", "anderson", "brier"), 0.0)
    ideal.update(z_rms=1, cover90=0.9, cover95=0.95, slope=1, kappa=1, false_neg=0, false_pos=0)
    ideal.update(corr=1, mean=diagnosis.observed_mean, sd=diagnosis.scores.observed_sd)
    ideal.update(struct_var=structure.variance, range=structure.range)
    if table := diagnosis.scores.contingency:
        ideal["true_pos"] = table.above
        ideal["true_neg"] = table.below
    return ideal


class Ranking(NamedTuple):
    """Methods by their position in a comparison, in order of RMSE."""

    best: int
    #: Those within chance of the best, and those clearly behind it.
    close: list[int]
    worse: list[int]
    #: The one whose estimates best match the histogram of the values.
    sharpest: int


def rank_methods(validations: Sequence[Validation], diagnoses: Sequence[Diagnosis]) -> Ranking:
    """The validations must cover the same samples."""
    numbers = range(len(diagnoses))
    best, *others = sorted(numbers, key=lambda number: diagnoses[number].scores.rmse)
    worse = [each for each in others if is_clearly_worse(validations[each], validations[best])]
    sharpest = min(numbers, key=lambda number: diagnoses[number].anderson_darling)
    return Ranking(best, [each for each in others if each not in worse], worse, sharpest)


def has_no_skill(diagnoses: Sequence[Diagnosis]) -> bool:
    """Whether even the best method explains under a tenth of the variance."""
    best = min((each.scores for each in diagnoses), key=lambda scores: scores.rmse)
    return best.rmse > 0.95 * best.observed_sd > 0
