"""The classical limits of a layer's polygons, as fields and in the log."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np
from qgis.core import QgsGeometry

from ....core import ClassicalLimits, DepthInterval, limits_within
from ....core.runtime.monitor import note, warn
from ...wording import counted
from ..samples.site import Site
from .features import as_polygon
from .targets import TargetLayer

_FEW_SAMPLES = 10
_FEW_DETECTS = 4
WEAK = f"fewer than {_FEW_SAMPLES} samples or {_FEW_DETECTS} detects, or mostly non-detects"
IN_DEPTH = (
    "The classical limits take each sample whose middle lies in the depth interval, whatever its "
    "length. They count the sections of one core as independent, which tends to make them too low."
)


def read_limits(
    site: Site, layer: TargetLayer[list[QgsGeometry]], depths: DepthInterval | None
) -> list[ClassicalLimits]:
    limits = limits_within(site.samples, [as_polygon(shape) for shape in layer.places], depths)
    if depths:
        note(IN_DEPTH)
    for gap in counted_gaps(limits):
        note(gap)
    if weak := sum(map(is_weak, limits)):
        note(f"The classical limits of {counted(weak, 'polygon')} are unreliable, with {WEAK}.")
    if low := sum(each.land_h < each.mean for each in limits):
        warn(
            f"In {counted(low, 'polygon')}, Land's H limit is below the samples' own mean, so the "
            "values there are not lognormal. Do not use ucl_h for those."
        )
    return limits


def is_weak(own: ClassicalLimits) -> bool:
    is_few = own.samples < _FEW_SAMPLES or own.detects < max(_FEW_DETECTS, own.samples / 2)
    return is_few and not math.isnan(own.student_t)


def counted_gaps(limits: list[ClassicalLimits]) -> list[str]:
    reasons = Counter(reason for each in limits for reason in each.reasons)
    return [
        f"Classical limits in {count:,} of {counted(len(limits), 'polygon')}: {reason}."
        for reason, count in reasons.most_common()
    ]


def limit_columns(
    limits: list[ClassicalLimits], layer: TargetLayer[list[QgsGeometry]]
) -> dict[str, np.ndarray]:
    figures: dict[str, list[float]] = {
        "samples": [each.samples for each in limits],
        "detects": [each.detects for each in limits],
        "samp_mean": [each.mean for each in limits],
        "ucl_t": [each.student_t for each in limits],
        "ucl_gamma": [each.gamma for each in limits],
        "ucl_h": [each.land_h for each in limits],
    }
    return {name: layer.column(np.array(values)) for name, values in figures.items()}
