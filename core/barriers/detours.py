"""Further coordinates for each node, under which plain distance is close to the way round.

A family that is valid for plain distance need not be valid for the way round. So
the way round is made a plain distance in more dimensions. Each further coordinate is a mix of the
detours from a few landmarks. Those are zero where nothing is in the way, and jump across a barrier.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.sparse.linalg import splu

from ..runtime import linalg
from ..runtime.monitor import checkpoint
from .mesh import Mesh

LANDMARKS = 24
_PROBES, _PAIRS_OF_A_PROBE = 40, 300
# Paths kink at corners, where values do not, so detours are smoothed over the open ground. The
# longer reach, a share of that ground's size, would blur a small barrier, which the shorter keeps.
_LONG_REACH, _SHORT_REACH = 0.4, 0.012
# The price of mixing away from the smoother detours, beside the mean squared log error.
_RIDGE = 0.05
# A distance under this share of the way round lets values through a barrier, which is worse.
_LEAKING, _PRICE_OF_A_LEAK = 0.75, 100.0
#: In cells. A coordinate that varies less changes no distance that the mesh resolves.
_NEGLIGIBLE = 1.0


def detour_coordinates(mesh: Mesh, basins: np.ndarray) -> np.ndarray:
    """In cells, for the nodes of these basins, and zero elsewhere."""
    is_wanted = np.isin(mesh.basins, basins)
    detours = _from_landmarks(mesh, is_wanted)
    if detours.max() < _NEGLIGIBLE:
        return detours[:, :0]
    size = math.sqrt(is_wanted.sum())
    smoothed = [_smoothed(mesh, detours, reach * size) for reach in (_LONG_REACH, _SHORT_REACH)]
    features = np.hstack([*smoothed, mesh.nodes * is_wanted[:, None]])
    found = linalg.matmul(features, _mixing(mesh, features, *_probed(mesh, detours, is_wanted)))
    found -= found[is_wanted].mean(axis=0) * is_wanted[:, None]
    found = linalg.matmul(found, linalg.eigh(linalg.matmul(found.T, found))[1][:, ::-1])
    return found[:, np.ptp(found, axis=0) > _NEGLIGIBLE]


def _from_landmarks(mesh: Mesh, is_wanted: np.ndarray) -> np.ndarray:
    """Each landmark is as far as can be from those before it. Every basin has its own."""
    rows = np.flatnonzero(is_wanted)

    def farthest(lengths: np.ndarray) -> np.ndarray:
        ordered = rows[np.argsort(-lengths[rows].round(6), kind="stable")]
        return ordered[np.unique(mesh.basins[ordered], return_index=True)[1]]

    nearest, found = np.full(len(is_wanted), np.inf), []
    sources = farthest(mesh.paths_from(farthest(nearest))[0])
    for _ in range(LANDMARKS):
        lengths, detours = mesh.paths_from(sources)
        nearest = np.minimum(nearest, lengths)
        sources = farthest(nearest)
        found.append(detours)
    return np.column_stack(found)


def _smoothed(mesh: Mesh, values: np.ndarray, reach: float) -> np.ndarray:
    """By diffusion that no barrier lets through."""
    checkpoint()
    links = mesh.graph.copy()
    links.data = links.data**-4 / 1.82
    diffusion = sparse.diags(1 + reach**2 * np.ravel(links.sum(axis=1))) - reach**2 * links
    factors = splu(diffusion.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    return factors.solve(values)


def _probed(
    mesh: Mesh, detours: np.ndarray, is_wanted: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pairs of nodes, mostly close on the map, and the way between them.

    Half start anywhere, and half beside a barrier that has open ground close behind it.
    """
    rng, jumps = np.random.default_rng(0), np.zeros(len(detours))
    for step in ((2, 0), (0, 2), (-2, 0), (0, -2)):
        beside = mesh.number_at(mesh.nodes + step)
        is_pair = (beside >= 0) & (mesh.basins[beside] == mesh.basins)
        jumps = np.maximum(jumps, is_pair * np.abs(detours[beside] - detours).max(axis=1))
    # A short barrier has fewer nodes beside it, and a smaller jump, but is to count as much.
    beside_barrier = ((jumps > 6) & is_wanted) / np.maximum(jumps, 1)
    chances = sum(each / each.sum() for each in (is_wanted, beside_barrier) if each.any())
    steps = (np.arange(_PROBES) + 0.5) / _PROBES
    firsts, seconds, ways = [], [], []
    for source in np.searchsorted(np.cumsum(chances) / np.sum(chances), steps):
        straight = np.hypot(*(mesh.nodes - mesh.nodes[source]).T)
        weights = (straight + 3) ** -1.5 * (straight > 0) * (mesh.basins == mesh.basins[source])
        others = rng.choice(len(weights), _PAIRS_OF_A_PROBE, p=weights / weights.sum())
        firsts.append(np.full(len(others), source))
        seconds.append(others)
        ways.append((straight + mesh.paths_from(np.array([source]))[1])[others])
    return np.concatenate(firsts), np.concatenate(seconds), np.concatenate(ways)


def _mixing(
    mesh: Mesh, features: np.ndarray, firsts: np.ndarray, seconds: np.ndarray, ways: np.ndarray
) -> np.ndarray:
    """The mix of features that makes the pairs' distances, in proportion, closest to `ways`."""
    gaps = features[firsts] - features[seconds]
    straight = np.sum((mesh.nodes[firsts] - mesh.nodes[seconds]) ** 2, axis=1)
    start = np.eye(features.shape[1], LANDMARKS) / math.sqrt(LANDMARKS)

    def misfit(flat: np.ndarray) -> tuple[float, np.ndarray]:
        checkpoint()
        mixing = flat.reshape(start.shape)
        further = linalg.matmul(gaps, mixing)
        squares = straight + np.sum(further**2, axis=1)
        errors = np.log(squares) / 2 - np.log(ways)
        leaks = np.minimum(errors - math.log(_LEAKING), 0.0)
        pulls = (errors + _PRICE_OF_A_LEAK * leaks) / squares
        slopes = linalg.matmul(gaps.T, further * pulls[:, None]) / len(errors)
        moved = mixing - start
        value = np.mean(errors**2 + _PRICE_OF_A_LEAK * leaks**2) + _RIDGE * np.sum(moved**2)
        return float(value), 2 * (slopes + _RIDGE * moved).ravel()

    fitted = minimize(misfit, start.ravel(), jac=True, method="L-BFGS-B", options={"maxiter": 60})
    return fitted.x.reshape(start.shape)
