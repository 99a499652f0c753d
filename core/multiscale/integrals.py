"""Mean covariances between plates, and between a plate and a point, by quadrature."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..monitor import checkpoint
from ..support import Covariance
from .plates import Plates

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def plate_to_plate(model: Covariance, plates: Plates, dimensions: int) -> np.ndarray:
    """Li's eq. 3.33 as an integral of C(h) against the overlap of two discs or balls h apart."""
    directions, direction_weights = _directions(dimensions)
    rays = np.linalg.inv(plates.unit_shape.matrix(dimensions)) @ directions
    if np.ptp(model.covariance(rays * model.ellipse.major / 3)) < 1e-12 * model.structured_sill:
        # The plates have the model's own shape, so one direction stands for all.
        rays, direction_weights = rays[:, :1], np.ones(1)
    radii = plates.radii
    result = np.empty((len(radii), len(radii)))
    for large, outer in enumerate(radii):
        checkpoint()
        for small, inner in enumerate(radii[: large + 1]):
            breaks = np.concatenate(
                [(outer + inner) * _graded(40, 0.75), np.linspace(outer - inner, outer + inner, 9)]
            )
            distance, weights = _panels(np.unique(breaks))
            weights *= distance ** (dimensions - 1) * _overlap(distance, inner, outer, dimensions)
            covariance = model.covariance(rays[:, :, None] * distance)
            mean = direction_weights @ covariance @ weights / weights.sum()
            result[small, large] = result[large, small] = mean
    return result


def point_to_plate(model: Covariance, plates: Plates, points: np.ndarray) -> np.ndarray:
    """The mean of C over each plate (columns) from each point (rows), as eq. 3.24 intends."""
    to_unit = plates.unit_shape.matrix(points.shape[1])
    from_unit = np.linalg.inv(to_unit)
    result = np.empty((len(points), len(plates)))
    for row, point in enumerate(points):
        checkpoint()
        for column, radius in enumerate(plates.radii):
            lags, weights = _lags_into_unit_ball(to_unit @ point / radius, fine=len(points) == 1)
            covariance = model.covariance(radius * from_unit @ lags)
            result[row, column] = covariance @ weights / weights.sum()
    return result


def _lags_into_unit_ball(point: np.ndarray, fine: bool) -> tuple[np.ndarray, np.ndarray]:
    """Quadrature over the unit disc or ball, as lags from `point`."""
    directions, direction_weights = _directions(len(point), 96 if fine else 32)
    if point @ point < 1:
        # Rays from the point itself put the nodes where C peaks.
        along = point @ directions
        length = np.sqrt(along**2 + 1 - point @ point) - along
        fraction, weights = _panels(_graded(40, 0.75) if fine else _graded(5, 0.3))
        start = np.zeros(len(point))
    else:
        length = np.ones(directions.shape[1])
        fraction, weights = _panels(np.array([0.0, 0.7, 1.0]))
        start = -point
    lags = (directions * length)[:, :, None] * fraction + start[:, None, None]
    radial = weights * fraction ** (len(point) - 1)
    volume = np.outer(direction_weights * length ** len(point), radial)
    return lags.reshape(len(point), -1), volume.ravel()


def _overlap(distance: np.ndarray, inner: float, outer: float, dimensions: int) -> np.ndarray:
    """Area or volume common to two discs or balls whose centres are `distance` apart."""
    distance = np.maximum(distance, outer - inner)
    if dimensions == 3:
        lens = distance**2 + 2 * distance * (inner + outer) - 3 * (outer - inner) ** 2
        return np.pi * (inner + outer - distance) ** 2 * lens / (12 * distance)
    area = np.zeros(len(distance))
    for own, other in ((inner, outer), (outer, inner)):
        cosine = (distance**2 + own**2 - other**2) / (2 * distance * own)
        angle = 2 * np.arccos(np.clip(cosine, -1, 1))
        area += own**2 * (angle - np.sin(angle)) / 2
    return area


def _graded(count: int, ratio: float) -> np.ndarray:
    """Breaks from 0 to 1 that crowd towards 0, for plates far larger than the range."""
    return np.concatenate([[0.0], ratio ** np.arange(count - 1, -1, -1)])


def _panels(breaks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    half = np.diff(breaks)[:, None] / 2
    return (breaks[:-1, None] + half * (_NODES + 1)).ravel(), (half * _WEIGHTS).ravel()


@cache
def _directions(dimensions: int, count: int = 96) -> tuple[np.ndarray, np.ndarray]:
    """Unit vectors (columns), with weights that sum to one."""
    count = count if dimensions == 2 else count // 3
    angle = (np.arange(count) + 0.5) * 2 * np.pi / count
    circle = np.array([np.cos(angle), np.sin(angle)])
    if dimensions == 2:
        return circle, np.full(count, 1 / count)
    height, weights = np.polynomial.legendre.leggauss(count // 2)
    level = (circle[:, None, :] * np.sqrt(1 - height**2)[:, None]).reshape(2, -1)
    return np.vstack([level, np.repeat(height, count)]), np.repeat(weights / 2 / count, count)
