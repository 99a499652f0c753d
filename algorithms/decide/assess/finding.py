"""The finding in plain words, for the log, FINDING and the head of the report."""

from __future__ import annotations

from ....core import Assessment
from ....core.decisions.remarks import Remarks
from ...reports.areas import AreaUnit
from ...reports.verdict import describe_uncertainty, too_few_to_tell
from ...study import Study
from ...wording import exact_percent, percent
from . import AssessSettings
from .classes import unsampled_classes
from .in_depth import InDepth
from .volume_finding import volume_amount, what_to_dig


def finding_of(
    found: Assessment,
    remarks: Remarks,
    study: Study,
    settings: AssessSettings,
    deep: InDepth | None,
    has_warnings: bool,
) -> list[str]:
    """Its paragraphs."""
    areas = AreaUnit.suited_to(study.site.crs, found.site_area)
    is_exceeded = len(remarks.samples.every) > 0
    if deep and (ground := found.ground):
        amount = volume_amount(ground, deep, settings, is_exceeded)
        place = what_to_dig(found, ground, deep) if found.zone.area else ""
    else:
        amount = _amount(found, study, settings.block_size, areas, is_exceeded)
        place = ""
    paragraphs = (
        amount,
        unsampled_classes(found.approach, "volume" if deep else "area"),
        place or _place(found, areas, is_exceeded),
        f"{remarks.exceeding} {remarks.disagreement}".strip(),
        remarks.dependence,
        _confidence(found) + " Read the warnings before relying on this finding." * has_warnings,
    )
    return [each for each in paragraphs if each]


def _amount(
    found: Assessment, study: Study, block: float | None, areas: AreaUnit, is_exceeded: bool
) -> str:
    measure, text, (low, middle, high) = study.site.measure, areas.text, found.area_interval
    limit, subject = measure.amount(f"{found.approach.threshold:,.10g}"), measure.name
    if block:
        subject = f"the mean of {subject} over a square of {block:g} {study.site.unit}"
    if high == 0 and is_exceeded:
        return (
            f"The action level of {limit} is exceeded in the samples, but the map cannot "
            f"say over what area: in 95\u00a0% of the simulated maps or more, {subject} is "
            f"above it on no cell of the site's {text(found.site_area)}."
        )
    if middle == 0 and is_exceeded:
        return (
            f"The action level of {limit} is exceeded in the samples, but over too small "
            f"an area to show in most simulated maps. With 90\u00a0% confidence, {subject} is "
            f"above it on between 0 and {text(high)} of the site's {text(found.site_area)}."
        )
    if high == 0:
        return (
            f"With 95\u00a0% confidence, {subject} is above the action level of {limit} "
            f"on no mapped part of the site's {text(found.site_area)}."
        )
    return (
        f"On about {text(middle)} of the site's {text(found.site_area)} "
        f"({percent(found.share_above)}), {subject} is above the action level of {limit}. "
        f"With 90\u00a0% confidence that area is between {areas.number(low)} and {text(high)}."
    )


def _place(found: Assessment, areas: AreaUnit, is_exceeded: bool) -> str:
    zone, text = found.zone, areas.text
    least = exact_percent(zone.likelihood)
    chance = f"the probability of exceeding the action level is {least} or more"
    if zone.area:
        return (
            f"The zone where {chance} covers {text(zone.area)}. If just that zone is cleaned up, "
            f"expect {text(zone.false_negative)} above the action level to remain outside it, and "
            f"{text(zone.false_positive)} of the zone to have been below the action level already."
        )
    if is_exceeded:
        return (
            f"No zone is drawn, although the action level was exceeded in a sample: {chance} "
            "in none of the map's cells."
        )
    return f"There is no place where {chance}, so no zone is drawn."


def _confidence(found: Assessment) -> str:
    approach = found.approach
    scores = approach.scores[approach.method]
    each = "whole core" if found.ground else "sample"
    check = f"In cross-validation, each {each} was left out in turn and estimated from the others."
    if scores.contingency:
        right = percent(scores.contingency.agreement)
        check += (
            f" Of {scores.count:,} estimates, {right} were on the correct side of the action level."
        )
    verdict = describe_uncertainty(approach.scores[approach.uncertainty_method])
    if approach.doubt:
        verdict = f"{verdict} {too_few_to_tell(approach.doubt)}".strip()
    elif not approach.model.has_structure:
        verdict += " The samples show no spatial pattern, so they cannot locate a zone."
    return f"{check} {verdict}"
