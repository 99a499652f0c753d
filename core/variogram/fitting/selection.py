"""Choose among models on evidence, preferring the simpler."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ...runtime.monitor import checkpoint
from ..model import Variogram
from .inference import Candidate
from .likelihood import Likelihood
from .starts import first_template, with_geometric_anisotropy, with_nested
from .template import Template

# Gains are in twice the log-likelihood. Noise reaches this one about one time in forty.
EVIDENCE_OF_STRUCTURE = 6.0
# A smooth model that is wrong gives intervals that are far too narrow, so it must win clearly.
_EVIDENCE_OF_SMOOTHNESS = 2.0
# A range beyond the default lags puts the sill where few pairs can confirm it.
_EVIDENCE_OF_LONG_RANGE = 10.0
_FEWEST_FOR_MORE_PARAMETERS = 40


@dataclass
class Selection:
    chosen: Candidate
    candidates: list[Candidate]
    reasons: list[str] = field(default_factory=list)


def select_by_likelihood(
    likelihood: Likelihood, span: float, flatness: float | None, seek_anisotropy: bool, nest: bool
) -> Selection:
    """The family first; then anisotropy or a second structure, if it clearly pays."""
    longest = span / 3

    def fit(family: str, shape: float | None = None) -> Candidate:
        template = first_template(family, replace(likelihood.scales, longest=longest), flatness)
        if shape:
            part = replace(template.model.structures[0], shape=shape)
            template = template.holding("shape", structures=(part,))
        return deepened(likelihood.fit(template, longest=longest))

    def deepened(candidate: Candidate) -> Candidate:
        """Below the spacing of a core's sections the likelihood is flat, and a search stalls."""
        if flatness is None:
            return candidate
        parts = tuple(replace(p, vertical=flatness * span / 2) for p in candidate.model.structures)
        template = Template(replace(candidate.model, structures=parts), candidate.template.fixed)
        return min(candidate, likelihood.fit(template, False, longest), key=lambda c: c.misfit)

    def score(candidate: Candidate) -> float:
        smooth = candidate.model.structures[0].smooth
        return round(candidate.misfit + _EVIDENCE_OF_SMOOTHNESS * smooth, 4)

    candidates = [fit("exponential"), fit("spherical"), fit("matern", 1.5)]
    # Ways round barriers are known only roughly, and the smoothest model would trust them fully.
    if min(candidates, key=score) is candidates[-1] and not likelihood.has_detours:
        candidates.append(fit("gaussian"))
    checkpoint(0.4)
    best = min(candidates, key=score)
    result = Selection(best, candidates)
    likeliest = min(candidates, key=lambda each: each.misfit)
    result.reasons.append(
        f"Of {len(candidates)} variogram families, the {best.model.structures[0].family} "
        + (
            "fits the samples almost as well as the smoother "
            f"{likeliest.model.structures[0].family}. It is preferred, because a model that is "
            "too smooth gives intervals that are far too narrow."
            if likeliest.misfit < best.misfit - 1e-3
            else "fits the samples best (it has the highest likelihood)."
        )
    )
    if best.model.structures[0].range > 0.999 * longest:
        longer = likelihood.fit(best.template, scan=False)
        if best.misfit - longer.misfit > _EVIDENCE_OF_LONG_RANGE:
            candidates.append(longer)
            result.chosen, longest = longer, likelihood.scales.longest
        else:
            result.reasons.append(
                "Its range is held to a third of the site's diagonal, as the samples say little of "
                "longer distances."
            )
    if likelihood.size >= _FEWEST_FOR_MORE_PARAMETERS and has_evidence(likelihood, result.chosen):
        simple = result.chosen.template
        richer = {"Anisotropy": with_geometric_anisotropy(simple)} if seek_anisotropy else {}
        if nest:
            richer["A second structure"] = with_nested(simple)
        for feature, template in richer.items():
            _try(result, feature, deepened(likelihood.fit(template, False, longest)), likelihood)
            checkpoint(0.8)
    return result


def _try(result: Selection, feature: str, richer: Candidate, likelihood: Likelihood) -> None:
    result.candidates.append(richer)
    gain = max(result.chosen.misfit - richer.misfit, 0.0)
    needed = max(richer.count - result.chosen.count, 1) * max(math.log(likelihood.size), 4.6)
    # Skew and outliers inflate the gain, so the BIC's price is doubled unless the errors agree.
    if not predicts_better(likelihood, richer, result.chosen):
        needed *= 2
    verdict = "kept" if gain > needed else "left out"
    result.reasons.append(
        f"{feature} was {verdict}: its likelihood-ratio statistic is {gain:.1f}, and over "
        f"{needed:.1f} is needed."
    )
    if gain > needed:
        result.chosen = richer


def pure_nugget(likelihood: Likelihood) -> Candidate:
    return likelihood.fit(Template(Variogram(nugget=1.0)))


def has_evidence(likelihood: Likelihood, candidate: Candidate) -> bool:
    return pure_nugget(likelihood).misfit - candidate.misfit > EVIDENCE_OF_STRUCTURE


def predicts_better(likelihood: Likelihood, rival: Candidate, holder: Candidate) -> bool:
    """Whether the rival's squared errors are smaller by over two standard errors."""
    try:
        gains = likelihood.errors(holder.model) ** 2 - likelihood.errors(rival.model) ** 2
    except np.linalg.LinAlgError:
        return False
    return len(gains) >= 30 and bool(gains.mean() > 2 * gains.std() / math.sqrt(len(gains)))
