"""What the empirical variogram shows, in words, for the log and the report."""

from __future__ import annotations

import numpy as np

from ....core.variogram.empirical.exploration import Exploration
from ....core.variogram.empirical.semivariogram import RELIABLE_PAIRS
from ...wording import number

_CLEAR_ELONGATION = 1.5


def exploration_findings(found: Exploration, unit: str) -> list[str]:
    rose, lags = found.rose, found.overall["classical"]
    if not lags.semivariance.any():
        return ["All the pairs have equal values, so there is no variation to describe."]
    if rose is None:
        findings = [
            "The variogram does not clearly rise: at these lags, close samples are about as "
            "unlike as far ones. Shorter lags or a transform may show more."
        ]
    else:
        findings = ["Close samples are more alike than far ones."]
        ellipse = rose.ellipse
        ratio = ellipse.major / ellipse.lengths[1] if ellipse else 1.0
        if ellipse is None:
            findings.append("Too few directions have enough pairs, and rise enough, to compare.")
        elif ratio < _CLEAR_ELONGATION:
            findings.append("That differs little between directions.")
        else:
            extent = f"{'at least' if rose.is_open_ended else 'about'} {ratio:.2g}"
            findings.append(
                f"They stay alike the farthest along azimuth {round(ellipse.azimuth) % 180}°, "
                f"{extent} times as far as across it. This is a description and no test: a "
                "trend, or chance among few samples, can give the same."
            )
    few = np.count_nonzero(lags.pairs < RELIABLE_PAIRS)
    if few:
        findings.append(
            f"Lags with under {RELIABLE_PAIRS} pairs, too few to trust: {few} of {len(lags)}. "
            f"Lags wider than {number(lags.lags.width, 3)} {unit} would hold more."
        )
    return findings
