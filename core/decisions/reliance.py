"""Whether an assessment's areas rest on one sample or a few, by mapping again without them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..bayesian.choice import FEWEST_SAMPLES, why_not_averaged
from ..censoring.marginal import filled_in
from ..errors import InputError
from ..geometry.grid import Grid
from ..geometry.layout import cores
from ..geometry.support import Support
from ..geometry.voxels import Voxels
from ..runtime.monitor import quietly
from ..samples import Samples, Working
from ..summary.overview import summarise
from ..transforms.estimator import under_transform
from .approach import Approach
from .areas import evenly_among
from .zones import in_zone

_MOST_CELLS = 2000
_MOST_TOGETHER = 3
# A second fit is made only for a place that holds this share of the scores' sum of squares.
_DOMINANT = 0.4
# An area rests on a place if it falls or grows threefold without it, and by more ground than a
# few places stand for.
_FACTOR, _PLACES, _LEAST_SHARE = 3.0, 3.0, 0.02


@dataclass(frozen=True)
class Reliance:
    """Areas, or volumes, with and without a few samples and any others at their places."""

    samples: list[int]
    replicates: int
    zone: float
    zone_without: float
    #: The expected area above the action level.
    expected: float
    expected_without: float


def find_reliance(
    approach: Approach,
    grid: Grid | Voxels,
    probability: np.ndarray,
    likelihood: float,
    support: Support,
    working: Working = np.asarray,
) -> Reliance | None:
    """None unless one sample, or the few that exceed, decide the zone or the expected area."""
    samples, place, is_site = approach.samples, cores(approach.samples), np.isfinite(probability)
    cell_area = grid.cell_volume if isinstance(grid, Voxels) else grid.cell_size**2
    cells = np.count_nonzero(is_site)
    site = cells * cell_area
    zone = np.count_nonzero(in_zone(probability, likelihood)) * cell_area
    expected = float(np.sum(probability, where=is_site, dtype=float)) * cell_area

    def least(left_out: int) -> float:
        return site * max(_PLACES * left_out / len(np.unique(place)), _LEAST_SHARE)

    suspects, exceeding = _dominant(approach, place), _exceeding(approach, place)
    if exceeding and exceeding not in suspects and max(zone, expected) > least(len(exceeding)):
        suspects.append(exceeding)
    for suspect in suspects if cells else []:
        is_kept = ~np.isin(place, place[suspect])
        try:
            with quietly():
                centres = working(grid.centres_at(*evenly_among(is_site, _MOST_CELLS)))
                chance = _probability(approach, samples.take(is_kept), centres, support)
        except InputError:
            # The rest are too few to map.
            continue
        without = site * float(np.mean(in_zone(chance, likelihood))), site * float(chance.mean())
        pairs = map(sorted, zip((zone, expected), without))
        if any(high > _FACTOR * low and high - low > least(len(suspect)) for low, high in pairs):
            replicates = np.count_nonzero(~is_kept) - len(suspect)
            return Reliance(suspect, replicates, zone, without[0], expected, without[1])
    return None


def _dominant(approach: Approach, place: np.ndarray) -> list[list[int]]:
    """The sample, if any, whose place outweighs the others in the model."""
    scores = approach.transform.apply(approach.samples).values
    squares = (scores - scores.mean()) ** 2
    farthest = int(np.argmax(squares))
    is_dominant = squares[place == place[farthest]].sum() > _DOMINANT * squares.sum()
    return [[farthest]] if is_dominant else []


def _exceeding(approach: Approach, place: np.ndarray) -> list[int]:
    """The highest sample of each place that exceeds, if those places are few."""
    rows = np.flatnonzero(approach.exceeding)
    rows = rows[np.argsort(-approach.samples.values[rows], kind="stable")]
    firsts = np.sort(np.unique(place[rows], return_index=True)[1])
    return rows[firsts].tolist() if len(firsts) <= _MOST_TOGETHER else []


def _probability(
    approach: Approach, rest: Samples, centres: np.ndarray, support: Support
) -> np.ndarray:
    """The transform and the model are chosen again, since one value can decide both."""
    if approach.average and len(rest) >= FEWEST_SAMPLES and not why_not_averaged(rest):
        mixture = approach.request.averaged(rest).fit(rest).mixture(centres, support)
        return np.nan_to_num(mixture.exceedance(approach.threshold))
    if rest.censored.any() and np.count_nonzero(~rest.censored) < 2:
        values = np.where(rest.censored, rest.values / 2, rest.values)
        rest = Samples(rest.coordinates, values, floor=rest.floor)
    if np.ptp(filled_in(rest).values) == 0:
        return np.full(len(centres), float(rest.values[0] > approach.threshold))
    scale, fit = approach.request.fitted(rest, summarise(rest))
    method = "ordinary" if approach.average else approach.method
    linear = approach.request.linear(method, fit.model, rest)
    found = under_transform(linear, scale).fit(rest).predict(centres, support)
    return np.nan_to_num(found.exceedance(approach.threshold))
