"""First designs with the least mean, or the least largest, kriging variance."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..errors import InputError, LimitError
from ..geometry.polygons import Polygon
from ..runtime import linalg
from ..runtime.monitor import checkpoint
from ..variogram.model import Variogram
from .patterns import even_nodes

MOST_OPTIMISED = 500
#: The mean of the variance to this power stands in for its largest value.
_POWERS = {"mean-variance": (1,), "max-variance": (8, 32, 96)}
_STEPS = 60


def optimised_design(
    site: Polygon,
    count: int,
    model: Variogram,
    goal: str,
    seed: int | np.random.Generator = 0,
    allowed: Polygon | None = None,
) -> np.ndarray:
    """`count` places, as rows of x, y, that make the variance of ordinary kriging small.

    `goal` is `mean-variance` or `max-variance`. The variance counts over the whole `site`, though
    samples may go only where `allowed`. They are spread by k-means, then moved down the gradient to
    a local optimum, so another seed may give a slightly better one.

    Raises `LimitError` unless `count` is 1 to 500, and `InputError` for a model without spatial
    structure or an area too thin for the samples.
    """
    rng = np.random.default_rng(seed)
    if not 1 <= count <= MOST_OPTIMISED:
        raise LimitError(
            f"An optimised design takes 1 to {MOST_OPTIMISED} samples, not {count:,}. For more, "
            "a triangular grid is nearly as good."
        )
    if goal not in _POWERS:
        raise InputError(f"'{goal}' is not a goal. Use {' or '.join(_POWERS)}.")
    area, (low, high) = allowed or site, site.bounds
    model = model.as_covariance(float(np.linalg.norm(high - low)))
    require_structure(model)
    # Samples may pass close to each other on the way.
    model = replace(model, error=model.error + 1e-6 * model.total_sill)
    fineness = int(np.clip(25 * count, 1500, 5000))
    nodes, weights = even_nodes(area, fineness)
    if len(nodes) < count:
        raise InputError(f"The area is too thin for {count} samples. Ask for fewer.")
    points = _spread(area, nodes, weights, count, model, rng)
    powers, (nodes, weights) = _POWERS[goal], even_nodes(site, fineness)
    if goal == "max-variance":
        # The largest variance lies on the edge.
        edge = site.outline_points(len(nodes) // 5)
        nodes, weights = np.vstack([nodes, edge]), np.ones(len(nodes) + len(edge))

    for done, power in enumerate(powers):
        step = 0.2 * np.sqrt(area.area / count)
        value, gradient = _criterion(model, points - low, nodes - low, weights, power)
        for attempt in range(_STEPS):
            checkpoint((done + attempt / _STEPS) / len(powers))
            lengths = np.linalg.norm(gradient, axis=1, keepdims=True)
            moved = points - step * gradient / (lengths + lengths.mean() + 1e-300)
            moved = np.where(area.contains(moved)[:, None], moved, points)
            found = _criterion(model, moved - low, nodes - low, weights, power)
            if found[0] < value:
                points, (value, gradient), step = moved, found, 1.2 * step
            else:
                step /= 2
    return points


def require_structure(model: Variogram) -> None:
    if not model.has_structure:
        raise InputError(
            "The model has no spatial structure, so every place is as good as any other. Give a "
            "model with a range, or lay out a grid."
        )


def _spread(
    area: Polygon,
    nodes: np.ndarray,
    weights: np.ndarray,
    count: int,
    model: Variogram,
    rng: np.random.Generator,
) -> np.ndarray:
    reduce = model.ellipse.matrix(2).T
    points = nodes[rng.choice(len(nodes), count, replace=False, p=weights / weights.sum())]
    for _ in range(40):
        checkpoint()
        owner = cKDTree(points @ reduce).query(nodes @ reduce)[1]
        mass = np.bincount(owner, weights, count)
        pull = [np.bincount(owner, weights * axis, count) for axis in (nodes - points[owner]).T]
        centres = points + np.column_stack(pull) / np.maximum(mass, 1e-300)[:, None]
        points = np.where(area.contains(centres)[:, None], centres, points)
    return points


def _criterion(
    model: Variogram, points: np.ndarray, nodes: np.ndarray, weights: np.ndarray, power: int
) -> tuple[float, np.ndarray]:
    """The power mean of the kriging variance, and its gradient up to a factor."""
    count, sill = len(points), model.total_sill
    system = np.ones((count + 1, count + 1))
    system[:count, :count] = (model.between(points, points) + model.noise * np.eye(count)) / sill
    system[count, count] = 0.0
    right = np.vstack([model.between(points, nodes) / sill, np.ones(len(nodes))])
    solution = linalg.matmul(linalg.inv(system), right)
    variance = np.maximum(1 - model.error / sill - np.sum(solution * right, axis=0), 1e-12)
    relative = variance / variance.max()
    value = variance.max() * np.average(relative**power, weights=weights) ** (1 / power)

    # The weights are optimal, so only the covariances' own change counts.
    weighted = solution[:count] * weights * relative ** (power - 1)
    together = linalg.matmul(weighted, solution[:count].T)
    gradient = np.empty((count, 2))
    for axis, shift in enumerate(1e-5 * min(model.ellipse.lengths[:2]) * np.eye(2)):
        for_nodes, for_samples = (
            model.between(points + shift, others) - model.between(points - shift, others)
            for others in (nodes, points)
        )
        gradient[:, axis] = np.sum(together * for_samples, 1) - np.sum(weighted * for_nodes, 1)
    return float(value), gradient
