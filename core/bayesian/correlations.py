"""The variograms that are averaged over, and how likely each is beforehand.

Each has a nugget, an exponential part and a smooth (Matérn 1.5) part with one anisotropy. Their
shares give any smoothness between the two, and their ranges a second scale. In depth each part has
a vertical range of its own, since ground varies both in beds and from core to core.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import pdist, squareform
from scipy.special import betaincinv, expit, logit, ndtr

from ..samples import Samples
from ..variogram import matern
from ..variogram.model import Variogram
from ..variogram.structure import Structure

_SMOOTH = 1.5
# A smaller nugget would let two close samples force wild values.
_LEAST_NOISE = 1e-4
# The prior. The nugget's share is Beta. The range is lognormal about a share of the diagonal.
_NOISE_SHAPES = 0.6, 2.4
_RANGE, _RANGE_SPREAD = 0.46, 0.72
# The spread of the log ratio between the two parts' ranges, and between the two axes.
_SCALES_SPREAD, _LEAN_SPREAD = 0.7, 0.3
_LEANING_TO_SMOOTH = 0.3
# The spread of the log ratio between the two parts' flatnesses.
_FLATNESS_SPREAD = 2.0


@dataclass(frozen=True)
class CorrelationPrior:
    """Parameters that are independent standard normals beforehand, turned into a variogram."""

    #: The most likely ranges: horizontal, and vertical if there is depth.
    range: float
    vertical: float | None = None
    #: The share of the nugget that is measurement error.
    error_share: float = 0.0
    #: A model to centre on, in place of the site's size.
    centre: Variogram | None = None

    @staticmethod
    def suited_to(
        samples: Samples, centre: Variogram | None = None, error_share: float | None = None
    ) -> CorrelationPrior:
        spans = np.ptp(samples.coordinates, axis=0)
        reach = _RANGE * float(np.hypot(*spans[:2]) or samples.diagonal)
        vertical = (0.5 * float(spans[2]) or reach) if samples.dimensions == 3 else None
        if centre is not None and centre.has_structure:
            major, minor, height = (
                min(each, 10 * samples.diagonal) for each in centre.ellipse.lengths
            )
            reach, vertical = math.sqrt(major * minor), vertical and height
        if error_share is None:
            error_share = centre.error / centre.noise if centre and centre.noise else 0.0
        return CorrelationPrior(reach, vertical, error_share, centre)

    @property
    def parameters(self) -> int:
        return 6 if self.vertical is None else 8

    def model(self, parameters: np.ndarray) -> Variogram:
        """With a total sill of one."""
        noisy, long, smooth, second, east, north, *deep = np.clip(parameters, -6, 6).tolist()
        lean = complex(east, north)
        # Twice the azimuth is its angle, and the log of the ranges' ratio its length.
        lean *= _LEAN_SPREAD + 0.08 * abs(lean)
        if self.centre is None:
            noise, spread = float(betaincinv(*_NOISE_SHAPES, ndtr(noisy))), _RANGE_SPREAD
            smooth += _LEANING_TO_SMOOTH
        else:
            centre, spread = self.centre, 0.5
            noise = float(
                expit(logit(np.clip(centre.noise / centre.total_sill, 0.02, 0.9)) + noisy)
            )
            smooth += 1.0 if any(part.smooth for part in centre.structures) else -1.0
            lean = 0.6 * lean + _lean_of(centre)
        noise = min(max(noise, _LEAST_NOISE), 1 - _LEAST_NOISE)
        share = math.sin(math.pi / 2 * ndtr(smooth)) ** 2
        stretch, azimuth = math.exp(abs(lean) / 2), math.degrees(cmath.phase(lean) / 2) % 180

        def part(
            family: str, sill: float, scale: float, tall: float, shape: float | None
        ) -> Structure:
            reach = self.range * math.exp(spread * long) * scale
            vertical = self.vertical and self.vertical * math.exp(1.2 * spread * deep[0]) * scale
            return Structure(
                family,
                (1 - noise) * sill,
                reach * stretch / tall,
                reach / stretch / tall,
                azimuth,
                vertical and vertical * tall,
                shape,
            )

        # The cube lets many samples prove two very different scales.
        second += second**3 / 12
        apart = math.exp(_SCALES_SPREAD * spread / _RANGE_SPREAD * second / 2)
        tall = math.exp(_FLATNESS_SPREAD * spread / _RANGE_SPREAD * deep[1] / 4) if deep else 1.0
        parts = (
            part("exponential", 1 - share, apart, tall, None),
            part("matern", share, 1 / apart, 1 / tall, _SMOOTH),
        )
        return Variogram(parts, noise * (1 - self.error_share), noise * self.error_share)


def _lean_of(model: Variogram) -> complex:
    if not model.has_structure:
        return 0j
    major, minor, _ = model.ellipse.lengths
    return cmath.rect(math.log(min(major / minor, 20)), 2 * math.radians(model.ellipse.azimuth))


def correlation_matrix(model: Variogram, points: np.ndarray) -> np.ndarray:
    """Of one of the prior's models. On a map its parts share their distances."""
    rough, smooth = model.structures
    distance = pdist(points @ rough.ellipse.matrix(points.shape[1]).T)
    near = distance * (matern.range_per_scale(_SMOOTH) * rough.range / smooth.range)
    if points.shape[1] == 3:
        near = pdist(points @ smooth.ellipse.matrix(3).T) * matern.range_per_scale(_SMOOTH)
    matrix = squareform(
        rough.sill * np.exp(-3 * distance) + smooth.sill * (1 + near) * np.exp(-near)
    )
    np.fill_diagonal(matrix, 1.0)
    return matrix
