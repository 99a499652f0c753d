"""Classes of ground, such as soil types or made ground, that each have their own mean."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from .censoring.marginal import filled_in
from .errors import InputError, LimitError
from .geometry.layout import cores
from .geometry.polygons import Polygon
from .runtime.monitor import note, warn
from .samples import Samples

MOST_CLASSES = 100
#: A class with samples at fewer places is warned of.
FEWEST_PLACES = 5
OUTSIDE = "(outside the polygons)"
# A point on an edge is judged a hair to one side, so that rounding cannot change its class.
_HAIR = 1e-7
_SIDES = np.array([[1, 0.618], [-1, -0.618], [-0.618, 1], [0.618, -1]])


@dataclass(frozen=True)
class Stratum:
    """One class and its samples."""

    name: str
    samples: int
    places: int
    non_detects: int
    #: Of the samples, with plausible values for non-detects. NaN if nothing was detected.
    mean: float


class Strata:
    """Classes from polygons, for a `Trend`. Polygons of one name are one class.

    Without `names`, each polygon is a class. Where polygons overlap, the smallest counts. The
    ground outside them all is one more class. A class without a sample gets no estimate.
    `to_map` turns the samples' coordinates into the polygons', as `StreamCoordinates.to_map` does.
    Raises `LimitError` beyond 100 classes.

    >>> fill = Strata([Polygon([[[(0, 0), (4, 0), (4, 4), (0, 4)]]])], ["fill"])
    >>> [fill.names[each] for each in fill.classes_at(np.array([[1, 1], [5, 1]]))]
    ['fill', '(outside the polygons)']
    """

    def __init__(
        self,
        polygons: Sequence[Polygon],
        names: Sequence[str] | None = None,
        to_map: Callable[[np.ndarray], np.ndarray] | None = None,
    ) -> None:
        if names is None:
            names = [f"polygon {number + 1}" for number in range(len(polygons))]
        if len(names) != len(polygons) or not len(polygons):
            raise InputError("Classes need at least one polygon, and one name for each.")
        own = sorted(
            set(map(str, names)), key=lambda name: (name.rstrip("0123456789"), len(name), name)
        )
        if len(own) > MOST_CLASSES:
            raise LimitError(
                f"{len(own):,} classes are too many; the limit is {MOST_CLASSES}. Group the "
                "polygons by a field of class names (STRATA_FIELD), or select those on the site."
            )
        #: The classes' names. The last is that of the ground outside the polygons.
        self.names = [*own, OUTSIDE]
        pairs = zip(polygons, (own.index(str(name)) for name in names))
        self._parts = sorted(pairs, key=lambda pair: (pair[0].area, pair[1]))
        self._boxes = np.array([polygon.bounds for polygon, _ in self._parts])
        self._hair = _HAIR * np.sqrt(self._parts[len(polygons) // 2][0].area)
        self._to_map = to_map

    def classes_at(self, points: np.ndarray) -> np.ndarray:
        """Each point's position in `names`, at any depth."""
        points = self._to_map(points[:, :2]) if self._to_map else points[:, :2]
        outside = len(self.names) - 1
        found = np.full(len(points), outside)
        for side in _SIDES:
            rows = np.flatnonzero(found == outside)
            moved = points[rows] + self._hair * side
            low, high = moved.min(axis=0, initial=np.inf), moved.max(axis=0, initial=-np.inf)
            is_near = ((self._boxes[:, 0] <= high) & (self._boxes[:, 1] >= low)).all(axis=1)
            for part in np.flatnonzero(is_near):
                (polygon, number), box = self._parts[part], self._boxes[part]
                is_boxed = ((moved >= box[0]) & (moved <= box[1])).all(axis=1)
                tried = np.flatnonzero(is_boxed & (found[rows] == outside))
                found[rows[tried[polygon.contains(moved[tried])]]] = number
        return found

    def summary(self, samples: Samples) -> list[Stratum]:
        """Each class. The ground outside the polygons is listed only if it holds a sample."""
        classes, place = self.classes_at(samples.coordinates), cores(samples)
        values, found = filled_in(samples).values, []
        for number, name in enumerate(self.names):
            rows = np.flatnonzero(classes == number)
            hidden = int(samples.censored[rows].sum())
            mean = float(values[rows].mean()) if hidden < len(rows) else np.nan
            if len(rows) or number < len(self.names) - 1:
                found.append(Stratum(name, len(rows), len(np.unique(place[rows])), hidden, mean))
        return found

    def review(self, samples: Samples) -> None:
        """Log the classes, and warn of those that the samples say little about.

        Raises `InputError` if no polygon holds a sample.
        """
        found = self.summary(samples)
        if found[-1].name == OUTSIDE and found[-1].samples == len(samples):
            raise InputError(
                "No sample lies in any of the classes' polygons. Check the layer and its CRS."
            )
        note(f"Classes, each with its own mean: {_listed(found, len(found))}.")
        if found[-1].name == OUTSIDE:
            note(
                f"Samples in no polygon: {found[-1].samples:,} of {len(samples):,}. All the ground "
                "outside the polygons is taken as one more class."
            )
        if thin := [each for each in found if 0 < each.places < FEWEST_PLACES]:
            warn(
                f"Classes with samples at fewer than {FEWEST_PLACES} places: {_listed(thin)}. Each "
                "keeps its own mean. The variance allows for the doubt about it, but only if the "
                "class varies no more than the others, and a class's only place cannot be "
                "cross-validated. Take more samples there, or merge it with a class like it."
            )
        if hidden := [each for each in found if 0 < each.samples == each.non_detects]:
            warn(
                f"Classes with only non-detects: {_listed(hidden)}. Their means lie below the "
                "detection limits, but the samples cannot say how far."
            )
        if empty := [each for each in found if not each.samples]:
            warn(
                f"Classes without a sample: {_listed(empty)}. Their means are unknown, so they get "
                "no estimate and count in no total. Sample them, or merge each with a like class."
            )


def _listed(classes: Sequence[Stratum], most: int = 12) -> str:
    parts = [
        f"'{each.name}'"
        + f" ({each.samples:,} sample{'s' * (each.samples > 1)})" * bool(each.samples)
        for each in classes[:most]
    ]
    return ", ".join(parts) + f" and {len(classes) - most} more" * (len(classes) > most)
