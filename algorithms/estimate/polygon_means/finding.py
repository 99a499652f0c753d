"""The UCLs against the action level, in words, for the log and the report."""

from __future__ import annotations

import numpy as np

from ....core import ClassicalLimits, DepthInterval
from ...io.samples.interval import interval_text
from ...io.samples.site import Site
from ...wording import counted, number


def findings(
    names: list[str],
    ucl: np.ndarray,
    limits: list[ClassicalLimits],
    threshold: float | None,
    site: Site,
    depths: DepthInterval | None,
) -> list[str]:
    measure = site.measure
    known = np.isfinite(ucl)
    if not known.any():
        return ["No exposure unit has a spatial UCL. The warnings say why."]
    worst, units = int(np.nanargmax(ucl)), counted(int(known.sum()), "exposure unit")
    limit = "95\u00a0% upper confidence limit (UCL) of the mean"
    highest = f"{measure.amount(number(ucl[worst]))}, in exposure unit {names[worst]}"
    if threshold is None:
        found = [f"Of {units}, the highest spatial {limit} is {highest}."]
    else:
        level = measure.amount(f"{threshold:g}")
        found = [
            f"The spatial {limit} is above the action level of {level} in "
            f"{np.count_nonzero(ucl > threshold):,} of {units}.",
            f"The highest is {highest}.",
        ]
        classical = np.array([[own.student_t, own.gamma, own.land_h] for own in limits])
        if doubted := np.count_nonzero((ucl <= threshold) & (classical > threshold).any(axis=1)):
            found.append(
                f"In {counted(doubted, 'exposure unit')} where the spatial UCL is not above the "
                "action level, a classical limit is."
            )
    if not known.all():
        found.append(f"There is no spatial UCL for {np.count_nonzero(~known):,} more.")
    if depths:
        found.append(f"Each mean is over the ground {interval_text(depths, site)}.")
    return found
