"""The verdict on the stated uncertainty, in words."""

from __future__ import annotations

from ...core import Scores, Verdict, judge_uncertainty
from ...core.bayesian.doubt import Doubt
from ..wording import percent

_WORDS = {
    Verdict.SUPPORTED: "That is about right, and supports the stated uncertainty.",
    Verdict.TOO_SMALL: "The stated uncertainty is too small: the method understates its errors, "
    "so treat the figures with caution.",
    Verdict.TOO_LARGE: "The stated uncertainty is on the cautious side: the method overstates "
    "its errors.",
    Verdict.UNCONFIRMED: "That is too few samples to confirm the stated uncertainty.",
    Verdict.UNCHECKED: "The stated uncertainty could not be checked.",
}


def describe_uncertainty(scores: Scores) -> str:
    """The evidence, and what follows from it."""
    verdict = judge_uncertainty(scores)
    if verdict is Verdict.UNCHECKED:
        return _WORDS[verdict]
    return (
        f"The 90\u00a0% intervals contained {percent(scores.coverage90)} of the values, and the "
        f"95\u00a0% intervals contained {percent(scores.coverage95)}. The errors were "
        f"{scores.zscore_rms:.1f} times the size that the method stated. {_WORDS[verdict]}"
    )


def too_few_to_tell(doubt: Doubt) -> str:
    """Empty if the samples have narrowed both the range and the nugget."""
    questions = ["how far the spatial pattern reaches"] * doubt.is_range_open
    questions += ["how much close samples differ"] * doubt.is_nugget_open
    if not questions:
        return ""
    return (
        f"The {len(doubt.posterior.samples):,} samples are too few to tell "
        f"{', or '.join(questions)}. That does not mean that there is no pattern, and the results "
        "allow for the doubt."
    )
