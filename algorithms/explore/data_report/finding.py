"""The summary in words, for the log and the report."""

from __future__ import annotations

from ....core import DataSummary
from ...io.samples.site import Site
from ...wording import number

ADVICE = {
    "none": "Use the values as they are (TRANSFORM=none).",
    "log": "Take logarithms (TRANSFORM=log).",
    "box-cox": "Use a Box-Cox transform (TRANSFORM=box-cox).",
    "normal-score": "Use normal scores (TRANSFORM=normal-score).",
}


def means_of(site: Site, summary: DataSummary) -> str:
    measure = site.measure
    mean, declustered = (
        measure.amount(number(each)) for each in (summary.shape.mean, summary.declustered_mean)
    )
    return (
        f"The mean of the {len(site.samples):,} samples is {mean}. Weighted by the ground that "
        f"each stands for, it is {declustered}: the declustered mean, which corrects for uneven "
        "sampling."
    )
