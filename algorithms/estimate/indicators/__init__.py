"""What indicator kriging and probability kriging share."""

from __future__ import annotations

from ... import shared_settings as shared
from ...framework import parameters as p
from ...framework.settings import Parameter
from ..method import Ability, MethodSettings

ABILITIES = Ability.MODEL | Ability.VARIANCE | Ability.INDICATORS | Ability.DEPTH | Ability.BARRIERS
OUTPUT_HELP: dict[Parameter[object], str] = {
    shared.MapOutputs.estimate: "The mean of the distribution at each place (the E-type estimate).",
    shared.MapOutputs.variance: "The variance of the distribution at each place (the conditional "
    "variance).",
    shared.MapOutputs.probability: "A band for each action level, from the lowest to the highest: "
    "the probability, from 0 to 1, that the true value is above it.",
}


class ThresholdSettings(MethodSettings):
    thresholds = p.numbers(
        "Action levels",
        "For indicator and probability kriging: in the data's units, such as 100, 250, 500. "
        "THRESHOLD, if set, is added after them. With neither, the samples' deciles are used.",
    )
    threshold = shared.threshold().borrowed()
