"""What a zone drawn on a probability map is expected to get right and wrong."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..geometry.grid import Grid
from ..runtime.monitor import checkpoint


@dataclass(frozen=True)
class Delineation:
    """The zone where the probability of exceedance is at least `likelihood` (Li 2008, 6.2.2)."""

    likelihood: float
    area: float
    #: The expected area inside the zone that is below the threshold.
    false_positive: float
    #: The expected area outside it that is above.
    false_negative: float

    def __add__(self, other: Delineation) -> Delineation:
        """The same zone over two parts of a map."""
        return Delineation(
            self.likelihood,
            self.area + other.area,
            self.false_positive + other.false_positive,
            self.false_negative + other.false_negative,
        )

    @property
    def expected_area(self) -> float:
        """The expected area above the threshold, inside the zone or not."""
        return self.area - self.false_positive + self.false_negative


@dataclass(frozen=True)
class Costs:
    """For each unit of area: `cleaning` is paid on the whole zone, contaminated or not, and
    `missing` on contaminated ground outside it.

    >>> Costs(cleaning=20, missing=80).best_likelihood
    0.25
    """

    cleaning: float
    missing: float

    def __post_init__(self) -> None:
        if not (self.cleaning > 0 and self.missing > 0):
            raise InputError(
                "The costs of clean-up and of missed contamination must be above zero. Give both."
            )

    @property
    def best_likelihood(self) -> float | None:
        """Cleaning a cell pays when probability x missing reaches it. None if it never does."""
        return self.cleaning / self.missing if self.cleaning <= self.missing else None

    def expected(self, zone: Delineation) -> float:
        return self.cleaning * zone.area + self.missing * zone.false_negative


def in_zone(probability: np.ndarray, likelihood: float) -> np.ndarray:
    # Rasters hold single precision, in which 0.9 is slightly less than 0.9.
    return np.asarray(probability, dtype=np.float32) >= np.float32(likelihood)


def delineate(
    probability: np.ndarray,
    likelihoods: Sequence[float],
    cell_area: float | np.ndarray = 1.0,
    drawn_on: np.ndarray | None = None,
) -> list[Delineation]:
    """The zone at each probability in `likelihoods`, from a map of exceedance probabilities.

    Cells of NaN are left out. `cell_area` is one number, or broadcasts to the cells. The zones
    follow the map `drawn_on`, if one is given, and their errors still follow `probability`.

    >>> delineate(np.array([0.25, 0.5, 1.0]), [0.5], cell_area=4)
    [Delineation(likelihood=0.5, area=8.0, false_positive=2.0, false_negative=1.0)]
    """
    require_likelihoods(likelihoods)
    cells = np.asarray(probability, dtype=float)
    is_known = np.isfinite(cells)
    known, areas = cells[is_known], np.broadcast_to(cell_area, cells.shape)[is_known]
    # One pass serves every likelihood: a cell's class counts the zones that it lies in.
    levels, level_of = np.unique(np.array(likelihoods, dtype=np.float32), return_inverse=True)
    deciding = known if drawn_on is None else drawn_on[is_known]
    classes = np.searchsorted(levels, deciding.astype(np.float32), side="right")
    whole, below, above = (
        np.bincount(classes, areas * share, len(levels) + 1) for share in (1.0, 1 - known, known)
    )
    return [
        Delineation(likelihood, *(float(a.sum()) for a in (whole[i:], below[i:], above[:i])))
        for likelihood, i in zip(likelihoods, level_of + 1)
    ]


def require_likelihoods(likelihoods: Sequence[float]) -> None:
    for likelihood in likelihoods:
        if not 0 < likelihood <= 1:
            raise InputError(
                f"The probability that defines the zone is {likelihood:g}. Give one above 0, up to "
                "1."
            )


@dataclass(frozen=True, eq=False)
class Zoning:
    """Several zones on one probability map, and what each choice would cost."""

    #: In the order asked for.
    zones: list[Delineation]
    #: A zone for every whole percentage.
    curve: list[Delineation]
    site_area: float
    costs: Costs | None
    #: The zone of least expected cost; None without costs, or if cleaning never pays.
    best: Delineation | None

    @property
    def no_zone(self) -> Delineation:
        """Cleaning nothing."""
        return Delineation(1.0, 0.0, 0.0, self.zones[0].expected_area)

    @property
    def whole_site(self) -> Delineation:
        """Cleaning everything."""
        return Delineation(0.0, self.site_area, self.site_area - self.zones[0].expected_area, 0.0)


def compare_zones(
    probability: np.ndarray,
    likelihoods: Sequence[float],
    row_areas: np.ndarray,
    costs: Costs | None = None,
) -> Zoning:
    """`row_areas` is a column, with the area of a cell in each of the map's rows."""
    best = costs.best_likelihood if costs else None
    curve = [step / 100 for step in range(1, 101)]
    levels = [*likelihoods, *curve, *([] if best is None else [best])]
    zones = [Delineation(level, 0.0, 0.0, 0.0) for level in levels]
    # A window at a time, so that a large map is never copied whole.
    for window in Grid(0.0, 0.0, 1.0, *probability.shape[::-1]).windows():
        checkpoint()
        parts = delineate(probability[window], levels, row_areas[window[0]])
        zones = [zone + part for zone, part in zip(zones, parts)]
    site_area = float(np.isfinite(probability).sum(axis=1) @ row_areas[:, 0])
    asked, rest = zones[: len(likelihoods)], zones[len(likelihoods) :]
    return Zoning(asked, rest[: len(curve)], site_area, costs, zones[-1] if best else None)
