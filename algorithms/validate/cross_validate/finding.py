"""The errors and the verdict in words, for the log and the report."""

from __future__ import annotations

import math

from ....core.validation.blocks import bounds
from ....core.validation.figures import has_no_skill, rank_methods
from ...reports.verdict import describe_uncertainty
from ...wording import number
from .checks import Checks

_RATIOS = ("z_mean", "z_rms", "slope", "corr", "kappa")
_FLATTERED = " That is against the rescaled samples, which make the error look small."


def verdict(checks: Checks) -> str:
    """For the end of the log: the first method's error and its stated uncertainty."""
    first = checks.methods[0]
    scores = first.diagnosis.scores
    parts = [_error(checks) + _FLATTERED * bool(checks.block_size)]
    if has_no_skill([first.diagnosis]):
        parts.append(_guess(checks))
    if not math.isnan(scores.coverage95):
        parts.append(describe_uncertainty(scores))
    if len(checks.methods) > 1:
        parts.append(_ranking(checks))
    return " ".join(parts)


def _error(checks: Checks) -> str:
    first, what = checks.methods[0], "blocks" if checks.block_size else "samples"
    scores = first.diagnosis.scores
    return (
        f"{first.title} is typically off by {amount(checks, scores.rmse, 3)} (the RMSE over "
        f"{scores.count:,} {what})."
    )


def _guess(checks: Checks) -> str:
    spread = checks.methods[0].diagnosis.scores.observed_sd
    return f"Guessing their mean everywhere would be off by {amount(checks, spread, 3)}."


def findings(checks: Checks) -> list[str]:
    first = checks.methods[0]
    scores, what = first.diagnosis.scores, "blocks" if checks.block_size else "samples"
    lines = [
        f"{_error(checks)} {_guess(checks)} On average it is "
        f"{amount(checks, abs(scores.bias), 2)} too {'high' if scores.bias > 0 else 'low'}."
    ]
    if checks.block_size:
        lines[0] += _FLATTERED
    if checks.realisations:
        errors = interval("rmse", [each.scores.rmse for each in checks.realisations.diagnoses[0]])
        lines[0] += (
            f" Against simulated true block means, it is off by {checks.measure.amount(errors)}."
        )
    if not math.isnan(scores.coverage95):
        lines.append(describe_uncertainty(scores))
    if table := scores.contingency:
        lines.append(
            f"Of {table.above:,} {what} above the action level of "
            f"{amount(checks, checks.threshold)}, it missed {table.false_negative:,}. It wrongly "
            f"flagged {table.false_positive:,} of the other {table.below:,}."
        )
    if len(checks.methods) > 1:
        lines.append(_ranking(checks))
    return lines


def _ranking(checks: Checks) -> str:
    methods = checks.methods
    found = rank_methods([each.shared for each in methods], [each.diagnosis for each in methods])
    best = methods[found.best]
    text = f"{best.title} has the smallest error, {amount(checks, best.diagnosis.scores.rmse, 3)}."
    for label, numbers in (("Within chance of it", found.close), ("Clearly larger", found.worse)):
        if numbers:
            text += f" {label}: {', '.join(methods[each].title for each in numbers)}."
    return f"{text} {methods[found.sharpest].title} best matches the histogram of the values."


def amount(checks: Checks, value: float | None, digits: int = 4) -> str:
    return checks.measure.amount(number(value, digits))


def rounded(name: str, value: float) -> float:
    if name in _RATIOS:
        return round(value, 2) + 0.0
    return value if isinstance(value, int) else float(f"{value:.3g}")


def interval(name: str, values: list[float]) -> str:
    ends = bounds(values).tolist()
    ends = [round(end) for end in ends] if name.startswith("false") else ends
    return " to ".join(dict.fromkeys(number(rounded(name, end)) for end in ends))
