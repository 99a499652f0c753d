"""The finding's first paragraphs, in three dimensions."""

from __future__ import annotations

from ....core import Assessment, Ground
from ...reports.areas import AreaUnit
from ...wording import exact_percent, percent
from . import AssessSettings
from .in_depth import InDepth


def block_text(settings: AssessSettings, deep: InDepth) -> str:
    """Empty for points."""
    if not settings.block_size:
        return ""
    side, height = f"{settings.block_size:g} {deep.site.unit}", settings.volume.block_height
    if height:
        return f"a block {side} square and {height:g} {deep.site.depth_unit.symbol} high"
    return f"a level square of {side}"


def volume_amount(
    ground: Ground, deep: InDepth, settings: AssessSettings, is_exceeded: bool
) -> str:
    measure, unit, (low, middle, high) = deep.site.measure, deep.unit, ground.interval
    limit, subject = measure.amount(f"{settings.threshold:,.10g}"), measure.name
    if block := block_text(settings, deep):
        subject = f"the mean of {subject} over {block}"
    whole = f"the {unit.text(ground.volume)} of ground {deep.span}"
    if high == 0 and is_exceeded:
        return (
            f"The action level of {limit} is exceeded in the samples, but the assessment cannot "
            f"say in what volume: in 95\u00a0% of the simulations or more, {subject} is above it "
            f"in no cell of {whole}."
        )
    if high == 0:
        return (
            f"With 95\u00a0% confidence, {subject} is above the action level of {limit} in no "
            f"mapped part of {whole}."
        )
    if middle == 0 and is_exceeded:
        text = (
            f"The action level of {limit} is exceeded in the samples, but in too small a volume "
            f"to show in most simulations. With 90\u00a0% confidence, {subject} is above it in "
            f"between 0 and {unit.text(high)} of {whole}."
        )
        mass = f"up to {deep.tonnes(high)} t"
    else:
        text = (
            f"In about {unit.text(middle)} ({percent(ground.share_above)}) of {whole}, {subject} "
            f"is above the action level of {limit}. With 90\u00a0% confidence that volume is "
            f"between {unit.number(low)} and {unit.text(high)}."
        )
        mass = f"about {deep.tonnes(middle)} t, or from {deep.tonnes(low)} to {deep.tonnes(high)} t"
    return (
        f"{text} At {deep.density.value:g} t/m³ that ground weighs {mass}."
        if deep.density
        else text
    )


def what_to_dig(found: Assessment, ground: Ground, deep: InDepth) -> str:
    """For a zone that is not empty."""
    dig, text = ground.dig, deep.unit.text
    footprint = AreaUnit.suited_to(deep.site.crs, found.site_area).text(found.zone.area)
    mass = f" ({deep.tonnes(dig.area)} t)" if deep.density else ""
    return (
        "The zone where the probability of exceeding the action level is "
        f"{exact_percent(dig.likelihood)} or more holds {text(ground.zone.volume)}, under a "
        f"footprint of {footprint}, and reaches down to {deep.depth(ground.deepest)}. Digging from "
        f"{deep.depth(deep.edges[0])} to its bottom, with vertical sides, removes "
        f"{text(dig.area)}{mass}. Expect {text(dig.false_negative)} above the action level to "
        f"remain, and {text(dig.false_positive)} of what is dug to have been below it already."
    )
