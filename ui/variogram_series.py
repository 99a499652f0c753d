"""Lags and models as series for a `Plot`."""

from __future__ import annotations

import numpy as np

from ..core import Variogram
from ..core.variogram.empirical.semivariogram import RELIABLE_PAIRS, EmpiricalVariogram
from ..core.variogram.in_depth import vertical_semivariance
from .plot import Series
from .text import tr


def lag_series(
    lags: EmpiricalVariogram, colour: str, label: str, with_counts: bool = True
) -> list[Series]:
    few = lags.pairs < RELIABLE_PAIRS
    warning = tr("Under {} pairs").format(RELIABLE_PAIRS) if with_counts else ""
    return [
        Series(
            lags.distance[shown],
            lags.semivariance[shown],
            colour,
            text,
            hollow=shown is few,
            notes=[str(count) for count in lags.pairs[shown]] if with_counts else (),
        )
        for shown, text in ((~few, label), (few, warning))
    ]


def model_series(
    model: Variogram, reach: float, colour: str, label: str, azimuth: float, tolerance: float
) -> Series:
    distance = np.linspace(reach * 1e-6, reach, 160)
    curve = model.sector_semivariance(distance, azimuth, tolerance)
    return Series(distance, curve, colour, label, is_line=True)


def vertical_series(model: Variogram, reach: float, colour: str, label: str) -> Series:
    distance = np.linspace(reach * 1e-6, reach, 160)
    return Series(distance, vertical_semivariance(model, distance), colour, label, is_line=True)
