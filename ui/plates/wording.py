"""What the rings hold, in words and table cells."""

from __future__ import annotations

import math

import numpy as np

from ...core.multiscale.inspection import RingsAtPlace
from ..text import number_text, tr

_NEARLY_EMPTY = 0.05


def advice(occupancy: np.ndarray) -> str:
    # The first ring is meant to catch only a sample at the target itself.
    empty = [str(ring + 1) for ring in np.flatnonzero(occupancy < _NEARLY_EMPTY) if ring]
    text = tr("Nearly always empty: ring {}. Such a ring adds little, so enlarge or remove it.")
    return "⚠ " + text.format(", ".join(empty)) if empty else ""


def ring_rows(occupancy: np.ndarray, rings: RingsAtPlace | None) -> list[list[str]]:
    rows = []
    for ring, share in enumerate(occupancy):
        cells = [""] * 3
        if rings:
            found = rings.counts[ring], rings.averages[ring], round(rings.ring_weights[ring], 4)
            cells = ["" if math.isnan(each) else number_text(each, 3) for each in found]
            cells[0] = str(int(found[0]))
        rows.append([f"{100 * share:.0f} %", *cells])
    return rows


def estimate_text(rings: RingsAtPlace | None, is_transformed: bool) -> str:
    if rings is None:
        return tr("Choose a place to see each ring's samples and weight.")
    if rings.base < 0:
        return tr("No ring holds a sample here, so there is no estimate.")
    text = tr("Base scale: plate {0}. Estimate {1}, with a standard error of {2}.")
    if is_transformed:
        text += " " + tr("Both are on the transformed scale.")
    figures = (number_text(each, 4) for each in (rings.estimate, math.sqrt(rings.variance)))
    return text.format(rings.base + 1, *figures)
