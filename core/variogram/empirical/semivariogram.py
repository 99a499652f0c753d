"""The empirical semivariogram."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...samples import Samples
from .direction import Direction
from .lags import Lags
from .pairs import MOST_PAIRS, PairBlock, paired_samples, sum_over_blocks, sum_over_pairs
from .shells import sums_by_shells

ESTIMATORS = ("classical", "cressie-hawkins")
#: Journel and Huijbregts' least count for a lag that can be trusted.
RELIABLE_PAIRS = 30


@dataclass(frozen=True, eq=False)
class EmpiricalVariogram:
    """The semivariance of the samples by distance, with one entry for each lag that holds a pair.

    `distance` is the mean over a lag's pairs, and `pairs` their count. `lags` has the `width` and
    `max_distance` that were used. `direction` is None for all directions together.
    """

    lags: Lags
    distance: np.ndarray
    semivariance: np.ndarray
    pairs: np.ndarray
    direction: Direction | None = None
    estimator: str = "classical"
    #: The place of each entry among all the lags, empty ones included.
    numbers: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.pairs)


def empirical_variogram(
    samples: Samples,
    lag_width: float | None = None,
    max_distance: float | None = None,
    most_pairs: int = MOST_PAIRS,
    estimator: str = "classical",
    direction: Direction | None = None,
    lag_tolerance: float | None = None,
) -> EmpiricalVariogram:
    """The semivariance in each lag, from its N differences d.

    `classical` is mean(d²) / 2 (Waller and Gotway 2004, eq. 8.8). `cressie-hawkins` is
    mean(√|d|)⁴ / (2 (0.457 + 0.494 / N)), which resists outliers but runs low on skewed values.

    Lags start at multiples of `lag_width`. With a `lag_tolerance`, they are centred on those
    multiples, from zero, and reach that far to each side: over half the width they overlap, and
    under half they leave gaps.

    By default there are 15 lags, to a third of the site's diagonal. Beyond about `most_pairs`
    pairs, a random subset of the samples is used. Raises `InputError` if all samples lie at one
    place, and `LimitError` beyond 1,000 lags.

    >>> line = Samples([[0, 0], [1, 0], [2, 0]], [1, 3, 7])
    >>> empirical_variogram(line, 1, 2).semivariance.tolist()
    [5.0, 18.0]
    """
    if direction is not None:
        settings = (lag_width, max_distance, most_pairs, estimator, lag_tolerance)
        return directional_variograms(samples, [direction], *settings)[0]
    _require_known(estimator)
    lags = Lags.suited_to(samples, lag_width, max_distance, lag_tolerance)

    def tally(block: PairBlock) -> np.ndarray:
        distance = block.distance.ravel()
        terms = pair_terms(block.difference.ravel(), estimator)
        return lags.sums(lags.index(distance), distance, terms)

    kept = paired_samples(samples, lags.max_distance, most_pairs)
    sums = sums_by_shells(kept, lags) if estimator == "classical" else None
    if sums is None:
        sums = sum_over_blocks(kept, lags.max_distance, tally)
    return from_sums(lags, sums, None, estimator)


def directional_variograms(
    samples: Samples,
    directions: Sequence[Direction | None],
    lag_width: float | None = None,
    max_distance: float | None = None,
    most_pairs: int = MOST_PAIRS,
    estimator: str = "classical",
    lag_tolerance: float | None = None,
) -> list[EmpiricalVariogram]:
    """A variogram for each direction, in one pass over the pairs. None is all directions.

    A direction without a pair gives a variogram of length zero. The other arguments and the errors
    are those of `empirical_variogram`. A dip raises `InputError` if the samples have no z.
    """
    _require_known(estimator)
    if samples.dimensions != 3 and any(each and each.dip for each in directions):
        raise InputError("A direction has a dip, but the samples have no z. Set the dip to 0.")
    lags = Lags.suited_to(samples, lag_width, max_distance, lag_tolerance)

    def tally(block: PairBlock) -> np.ndarray:
        index = lags.index(block.distance).ravel()
        near = np.flatnonzero(index < lags.count)
        index, distance = index[near], block.distance.ravel()[near]
        terms = pair_terms(block.difference.ravel()[near], estimator)
        vectors = block.lags_at(near)
        sums = np.empty((len(directions), 3, lags.count))
        for row, direction in enumerate(directions):
            held = np.flatnonzero(direction.holds(vectors, distance)) if direction else slice(None)
            sums[row] = lags.sums(index[held], distance[held], terms[held])
        return sums

    sums = sum_over_pairs(samples, lags.max_distance, tally, most_pairs)
    return [from_sums(lags, own, each, estimator) for own, each in zip(sums, directions)]


def pair_terms(difference: np.ndarray, estimator: str) -> np.ndarray:
    """What an estimator averages over the pairs."""
    _require_known(estimator)
    return np.square(difference) if estimator == "classical" else np.sqrt(np.abs(difference))


def semivariance_of(summed_terms: np.ndarray, pairs: np.ndarray, estimator: str) -> np.ndarray:
    mean = summed_terms / pairs
    return mean / 2 if estimator == "classical" else mean**4 / (0.457 + 0.494 / pairs) / 2


def _require_known(estimator: str) -> None:
    if estimator not in ESTIMATORS:
        raise InputError(f"'{estimator}' is not an estimator. Use {' or '.join(ESTIMATORS)}.")


def from_sums(
    lags: Lags, sums: np.ndarray, direction: Direction | None, estimator: str
) -> EmpiricalVariogram:
    sums = lags.gathered(sums)
    numbers = np.flatnonzero(sums[0] > 0)
    pairs, distance, terms = sums[:, numbers]
    semivariance = semivariance_of(terms, pairs, estimator)
    return EmpiricalVariogram(
        lags, distance / pairs, semivariance, pairs.astype(np.int64), direction, estimator, numbers
    )
