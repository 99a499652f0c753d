"""The restricted likelihood of two variables, with its gradient."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.spatial import cKDTree

from ..runtime import linalg
from ..runtime.monitor import checkpoint, note
from ..runtime.tiles import compact_tiles
from ..variogram.model import Structure
from .pairing import Pairing

_ALL_AT_ONCE = 320
_GROUP = 200
_MOST_GROUPS = 10
# In units of the variance. It keeps a smooth model that the caller holds from being singular.
_JITTER = 1e-8


@dataclass(frozen=True, eq=False)
class _Group:
    points: np.ndarray
    values: np.ndarray
    #: A column for each variable, with a one in the rows that measure it.
    variable: np.ndarray
    nugget: np.ndarray


class JointLikelihood:
    """Of the standardised values. Many samples are cut into groups, taken as independent."""

    def __init__(self, pairing: Pairing) -> None:
        layouts = (pairing.first, pairing.second)
        self.scales = np.array([layout.values.std() for layout in layouts])
        values = np.concatenate([(one.values - one.values.mean()) for one in layouts])
        points = np.vstack([pairing.first.coordinates, pairing.second_coordinates])
        count = len(pairing.first)
        self._groups = []
        for rows in _groups(points, count):
            firsts, seconds = rows[rows < count], rows[rows >= count] - count
            shares = pairing.shares_with_first(seconds[:, None], firsts)
            nugget = np.block([[np.eye(len(firsts)), shares.T], [shares, np.eye(len(seconds))]])
            variable = np.eye(2)[(rows >= count).astype(int)]
            scaled = values[rows] / (variable @ self.scales)
            self._groups.append(_Group(points[rows], scaled, variable, nugget))

    def deviance(
        self,
        sills: np.ndarray,
        shapes: Sequence[Structure],
        nudged: Sequence[tuple[int, Structure]],
    ) -> tuple[float, np.ndarray, np.ndarray]:
        """Minus twice the log-likelihood, and its gradient in each entry of `sills`.

        `sills` holds a 2 x 2 matrix for the nugget, then one for each shape. The third result
        is the change, to first order, on putting each of `nudged` in place of a shape.
        """
        checkpoint()
        deviance, information, projected, solved = 0.0, np.zeros((2, 2)), np.zeros(2), []
        for group in self._groups:
            bases = [group.nugget, *(one.between(group.points, group.points) for one in shapes)]
            spread = [
                linalg.matmul(linalg.matmul(group.variable, sill), group.variable.T)
                for sill in sills
            ]
            matrix = _JITTER * np.eye(len(group.values))
            for base, sill in zip(bases, spread):
                matrix += base * sill
            factor, failed = lapack.dpotrf(matrix, lower=True)
            if failed:
                return 1e30, np.zeros(sills.shape), np.zeros(len(nudged))
            deviance += 2 * np.log(np.diag(factor)).sum()
            precision = lapack.dpotri(factor, lower=True)[0]
            precision += np.tril(precision, -1).T
            on_means = precision @ group.variable
            information += group.variable.T @ on_means
            projected += group.values @ on_means
            solved.append((group, bases, spread, precision, on_means))

        of_means = np.linalg.inv(information)
        deviance += np.linalg.slogdet(information)[1]
        gradient, changes = np.zeros(sills.shape), np.zeros(len(nudged))
        for group, bases, spread, precision, on_means in solved:
            residuals = group.values - group.variable @ of_means @ projected
            dual = precision @ residuals
            deviance += residuals @ dual
            slope = (
                precision
                - linalg.matmul(linalg.matmul(on_means, of_means), on_means.T)
                - np.outer(dual, dual)
            )
            gradient += [
                linalg.matmul(linalg.matmul(group.variable.T, slope * base), group.variable)
                for base in bases
            ]
            for number, (which, shape) in enumerate(nudged):
                step = shape.between(group.points, group.points) - bases[which + 1]
                changes[number] += np.vdot(slope * spread[which + 1], step)
        return float(deviance), gradient, changes


def _groups(points: np.ndarray, first_count: int) -> list[np.ndarray]:
    if len(points) <= _ALL_AT_ONCE:
        return [np.arange(len(points))]
    variables = np.split(np.arange(len(points)), [first_count])
    if len(points) > _GROUP * _MOST_GROUPS:
        note(
            f"The coregionalisation is fitted to at most {_GROUP * _MOST_GROUPS:,} of the "
            f"{len(points):,} values, in groups of neighbours spread over the site."
        )
    # A dense variable would crowd the sparse one out of every group: keep its nearest samples.
    few, many = sorted(variables, key=len)
    if len(points) > _GROUP * _MOST_GROUPS and len(many) > 3 * len(few):
        gaps = cKDTree(points[few]).query(points[many])[0]
        many = many[np.argsort(gaps, kind="stable")[: max(3 * len(few), _GROUP)]]
    kept = np.concatenate([few, many])
    # Both values at a place go to one group, since their pair says most about the correlation.
    places, place = np.unique(
        np.round(points[kept] / (np.ptp(points) or 1.0), 7), axis=0, return_inverse=True
    )
    tiles = compact_tiles(places, _GROUP * len(places) // len(kept) + 1)
    groups = [np.sort(kept[np.isin(place.ravel(), tile)]) for tile in tiles]
    mixed = [rows for rows in groups if rows[0] < first_count <= rows[-1]]
    if len(groups) > _MOST_GROUPS:
        ends = [min(groups, key=lambda rows: rows[0]), max(groups, key=lambda rows: rows[-1])]
        groups = mixed or ends
    chosen = np.unique(np.linspace(0, len(groups) - 1, _MOST_GROUPS).round().astype(int))
    # Only a heap of replicates can overfill a group.
    return [groups[index][:: len(groups[index]) // (3 * _GROUP) + 1] for index in chosen]
