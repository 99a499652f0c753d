"""Plates chosen by cross-validation (Li 2008, section 7.3.2), and judged on other samples."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, LimitError
from ..estimator import Estimator
from ..geometry.ellipse import Ellipse
from ..geometry.layout import Layout
from ..geometry.neighbourhood import neighbour_search
from ..runtime.monitor import quietly, stage
from ..samples import Samples
from ..validation.cross_validation import (
    LARGEST_QUICK_GROUP,
    Validation,
    columns_of,
    cross_validate,
    random_folds,
)
from ..variogram.in_depth import cores
from .editing import shaped_like, shifted
from .estimator import MScale
from .plates import Plates, automatic_plates

FEWEST_PLACES, MOST_SAMPLES = 30, 5000
OUTER_FOLDS = 5
_SHIFT = 0.3


@dataclass(frozen=True)
class PlateTuning:
    """What `tune_plates` found. Its text says so in a few sentences."""

    automatic: Plates
    #: The best for the samples that the tuning saw.
    tuned: Plates
    #: How they differ from the automatic plates, in words.
    changes: tuple[str, ...]
    #: How many samples the tuning did not see, and the RMSE there of each set of plates.
    held_out: int
    automatic_error: float
    tuned_error: float

    @property
    def is_better(self) -> bool:
        """Whether the tuned plates won on the held-out samples."""
        return self.tuned_error < self.automatic_error

    @property
    def plates(self) -> Plates:
        """Those to use."""
        return self.tuned if self.is_better else self.automatic

    def __str__(self) -> str:
        if not self.changes:
            return (
                "Tuning found nothing better than the automatic plates, so they are kept. Their "
                f"RMSE is {self.automatic_error:.4g} on the {self.held_out:,} held-out samples, on "
                "the model's scale."
            )
        return (
            f"Tuned plates: {'; '.join(self.changes)}. On {self.held_out:,} held-out samples their "
            f"RMSE is {self.tuned_error:.4g}, against {self.automatic_error:.4g} for the automatic "
            "plates, on the model's scale. "
            + ("The tuned plates are used." if self.is_better else "The automatic plates are kept.")
        )


def tune_plates(estimator: MScale, samples: Samples) -> PlateTuning:
    """Try other sizes, shapes and shifts of the automatic plates, in place of the estimator's own.

    Two thirds of the places choose among them by cross-validation, and the rest judge the winner.
    Only `sectored` plates are shifted.
    `samples` are on the model's scale. Raises `InputError` with fewer than 30 places or without
    spatial structure, and `LimitError` beyond 5,000 samples.
    """
    groups = _require_tunable(estimator, samples)
    is_held = random_folds(samples, 3, groups=groups) == 0
    seen = samples.take(~is_held)

    def error(plates: Plates, among: Samples, rows: np.ndarray | None = None) -> float:
        found = cross_validate(replace(estimator, plates=plates), among, _left_out_together(among))
        squares = (found.residual if rows is None else found.residual[rows]) ** 2
        if np.isnan(squares).all():
            raise InputError(
                "No sample has another within the search. Widen it to tune the plates."
            )
        return float(np.sqrt(np.nanmean(squares)))

    with quietly():
        layout = Layout(samples, estimator.model.noise > 0)
        search = neighbour_search(layout, estimator.neighbours)
        ranges = estimator.model.as_covariance(samples.diagonal).ellipse
        best = automatic = automatic_plates(ranges, layout, search.count if search else None)
        with stage(0.0, 0.06):
            least = error(automatic, seen)
        changes: list[str] = []
        # The other variants integrate over shifted plates, which in depth takes minutes.
        steps = [_sizes, _shapes, _shifts][: 3 if estimator.variant == "sectored" else 2]
        share = 0.81 / len(steps)
        for done, vary in enumerate(steps):
            rivals, errors = dict(vary(best)), {}
            for tried, (name, plates) in enumerate(rivals.items()):
                start = 0.06 + share * (done + tried / len(rivals))
                with stage(start, start + share / len(rivals)):
                    errors[name] = error(plates, seen)
            name = min(errors, key=errors.__getitem__)
            # Plates that hold the same samples differ by rounding alone.
            if errors[name] < least * (1 - 1e-6):
                best, least, changes = rivals[name], errors[name], [*changes, name]
        with stage(0.87, 0.93):
            before = error(automatic, samples, is_held)
        with stage(0.93, 1.0):
            after = error(best, samples, is_held) if changes else before
    return PlateTuning(automatic, best, tuple(changes), int(is_held.sum()), before, after)


def checked_apart_from_tuning(
    check: Callable[[Estimator], Validation],
    tuned_on: Callable[[np.ndarray], Estimator],
    samples: Samples,
    groups: ArrayLike | None = None,
) -> Validation:
    """Nested cross-validation: a sample is checked with plates that were tuned without its fold.

    `check` cross-validates all the samples, and `tuned_on` is given those that it may see.
    """
    labels = cores(samples) if groups is None else np.asarray(groups)
    count = min(OUTER_FOLDS, len(np.unique(labels)))
    folds, parts = random_folds(samples, count, groups=labels), []
    for fold in range(count):
        with stage(fold / count, (fold + 0.9) / count), quietly():
            estimator = tuned_on(folds != fold)
        with stage((fold + 0.9) / count, (fold + 1) / count), quietly():
            parts.append(columns_of(check(estimator)))
    return Validation(*(np.choose(folds, column) for column in zip(*parts)))


def _require_tunable(estimator: MScale, samples: Samples) -> np.ndarray:
    if len(samples) > MOST_SAMPLES:
        raise LimitError(
            f"Plates can be tuned on up to {MOST_SAMPLES:,} samples, and there are "
            f"{len(samples):,}. Tune them on a part of the site, or keep the automatic plates."
        )
    groups = cores(samples)
    if groups.max() + 1 < FEWEST_PLACES:
        raise InputError(
            f"Tuning the plates needs samples at {FEWEST_PLACES} places, besides any that "
            f"cross-validation leaves out, and has {groups.max() + 1}. Keep the automatic plates."
        )
    estimator.model.require_sill(estimator.NEEDS_SILL)
    if not estimator.model.has_structure:
        raise InputError(
            "The model has no spatial structure, so there are no plates to tune. Give it a range, "
            "or go without tuning."
        )
    return groups


def _left_out_together(samples: Samples) -> np.ndarray:
    """A map has no replicate or core where it estimates. Long cores would each need a refit."""
    groups = cores(samples)
    is_quick = np.bincount(groups).max() <= LARGEST_QUICK_GROUP
    return groups if is_quick else random_folds(samples, OUTER_FOLDS, groups=groups)


def _sizes(plates: Plates) -> Iterator[tuple[str, Plates]]:
    """The largest plate stays, to reach every sample."""
    *inner, last = plates.diameters

    def of(diameters: ArrayLike) -> Plates:
        rounded = {float(f"{each:.2g}") for each in np.ravel(diameters) if 1.2 * each < last}
        return Plates([*rounded, last], plates.members[-1].ellipse, open_ended=True)

    for factor in (0.7, 1.4):
        yield f"{factor:g} times the size", of(factor * np.array(inner))
    for count in (len(inner) // 2 + 1, 2 * len(inner) - 1):
        found = of(np.geomspace(inner[0], inner[-1], count))
        yield f"{len(found)} in number", found


def _shapes(plates: Plates) -> Iterator[tuple[str, Plates]]:
    own = plates.members[-1].ellipse.scaled_to(1.0)
    _, minor, vertical = own.lengths
    if own.is_round(2):
        shapes = [(0.5, azimuth) for azimuth in (0.0, 45.0, 90.0, 135.0)]
    else:
        shapes = [(minor / 2, own.azimuth), (min(2 * minor, 1.0), own.azimuth)]
        shapes += [(minor, (own.azimuth + turn) % 180) for turn in (-20, 20)]
    for width, azimuth in shapes:
        name = f"{width:.2g} as wide as long, along azimuth {azimuth:.0f}" if width < 1 else "round"
        yield name, shaped_like(plates, Ellipse(1.0, width, azimuth, vertical))


def _shifts(plates: Plates) -> Iterator[tuple[str, Plates]]:
    for turn in range(0, 360, 90):
        azimuth = (plates.members[-1].azimuth + turn) % 360
        name = f"shifted by {100 * _SHIFT:.0f} % of the radius towards azimuth {azimuth:.0f}"
        yield name, shifted(plates, _SHIFT, azimuth)
