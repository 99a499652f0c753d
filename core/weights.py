"""How much each sample counts towards an estimate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .bayesian.kriging import AveragedPredictor
from .bayesian.paired import PairedPredictor
from .errors import LimitError
from .estimator import Predictor
from .geometry.support import Support
from .linear import LinearPredictor
from .samples import Targets
from .transforms.base import IDENTITY
from .transforms.estimator import TransformedPredictor

MOST_WEIGHTS = 1_000_000


@dataclass(frozen=True, eq=False)
class SampleWeights:
    """One entry for each target and each sample that it uses, a target's largest weight first."""

    targets: np.ndarray
    samples: np.ndarray
    weights: np.ndarray
    #: What each weight multiplies. NaN for an average, whose models each have their own.
    scores: np.ndarray
    #: Whose weights they are and what they apply to, in a sentence or two.
    meaning: str


def require_few_weights(targets: int, samples: int) -> None:
    if targets > (most := max(MOST_WEIGHTS // samples, 1)):
        raise LimitError(
            f"With {samples:,} samples, weights are listed for at most {most:,} target"
            f"{'s' * (most > 1)}, and there are {targets:,}. Select fewer, or skip WEIGHTS."
        )


def sample_weights(predictor: Predictor, targets: Targets, support: Support) -> SampleWeights:
    parts, meaning = _linear_parts(predictor)
    total = parts[0].weights(targets, support)
    for part in parts[1:]:
        total = total + part.weights(targets, support)
    total.eliminate_zeros()
    found, layout = total.tocoo(), parts[0].layout
    order = np.lexsort((found.col, -np.abs(found.data), found.row))
    scores = layout.from_rows.T.sign() @ layout.values
    if isinstance(predictor, AveragedPredictor):
        scores[:] = np.nan
    if np.abs(np.ravel(total.sum(axis=1))[found.row] / len(parts) - 1).max(initial=0) > 1e-6:
        meaning += " What they lack of a sum of one goes to the mean."
    samples = found.col[order]
    weights = found.data[order] / len(parts)
    return SampleWeights(found.row[order], samples, weights, scores[samples], meaning)


def _linear_parts(predictor: Predictor) -> tuple[list[LinearPredictor], str]:
    if isinstance(predictor, PairedPredictor):
        parts, meaning = _linear_parts(predictor.values)
        return parts, f"{meaning} The interval and the probability are the average's, not theirs."
    if isinstance(predictor, AveragedPredictor):
        return [member.kriging for member in predictor.members], (
            f"The weights are the mean of the kriging weights under the average's "
            f"{len(predictor.members)} variograms. They show each sample's influence, but each "
            "model weights its own transformed values, so they do not add up to the estimate."
        )
    if isinstance(predictor, TransformedPredictor):
        linear = predictor.reweighted or predictor.on_scores
        if predictor.back_transform == "linear" or predictor.transform == IDENTITY:
            return _linear_parts(linear)
        return [linear], (
            f"The weights apply to the values after the transform '{predictor.transform.name}'. "
            "Their weighted sum is the estimate on that scale."
        )
    if not isinstance(predictor, LinearPredictor):
        raise TypeError("Only kriging and its kin have weights.")
    return [predictor], "The weights apply to the values. Their weighted sum is the estimate."
