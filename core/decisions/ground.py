"""An assessment in three dimensions: the volume above the action level, and what to dig."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..geometry.cell_limit import CellLimit
from ..geometry.support import Support
from ..geometry.voxels import Voxels
from ..runtime.monitor import quietly, stage
from .areas import Interval, SimulatedAreas, simulate_volumes
from .site_mapper import SiteMapper, SiteMaps
from .volumes import Volume, contaminated_volume
from .zones import Delineation, delineate, in_zone

MOST_VOXELS = 25_000_000
# Each column costs a score of layers, and each block dozens of points.
_USUAL_COLUMNS, _USUAL_COLUMNS_OF_BLOCKS = 10_000, 1500


def column_limit(edges: np.ndarray, has_blocks: bool) -> CellLimit:
    layers = len(edges) - 1
    reason = f"each in {layers} layers, and an assessment takes {MOST_VOXELS:,} in all"
    usual = _USUAL_COLUMNS_OF_BLOCKS if has_blocks else _USUAL_COLUMNS
    return CellLimit(reason, MOST_VOXELS // layers, usual_cells=usual)


@dataclass(frozen=True, eq=False)
class Ground:
    """What `assess` found between two depths. Volumes are in the coordinates' unit cubed."""

    voxels: Voxels
    support: Support
    #: Of exceeding the action level: layers from the top, by rows, by columns.
    probability: np.ndarray
    #: The probability that defines the zone.
    likelihood: float
    #: Its `draws` are the volume above the action level in each realisation.
    simulated: SimulatedAreas

    @property
    def interval(self) -> Interval:
        """The 5 %, 50 % and 95 % points of the volume above the action level."""
        return self.simulated.interval

    @cached_property
    def volume(self) -> float:
        """Of all the mapped ground."""
        return np.count_nonzero(np.isfinite(self.probability)) * self.voxels.cell_volume

    @property
    def share_above(self) -> float:
        """The median volume above the action level, as a share of the ground."""
        return self.interval.median / (self.volume or math.nan)

    @cached_property
    def zone(self) -> Volume:
        """The zone's `volume`, and the depth to dig as its `bottom`."""
        cell_area = self.voxels.grid.cell_size**2 * self.voxels.scale
        return contaminated_volume(
            self.probability, self.voxels.middles.tolist(), cell_area, self.likelihood
        )

    @property
    def deepest(self) -> float:
        """The lowest that the zone reaches; the top if there is no zone."""
        reached = np.flatnonzero(in_zone(self.probability, self.likelihood).any(axis=(1, 2)))
        return float(self.voxels.edges[reached.max(initial=-1) + 1])

    @property
    def open_area(self) -> float:
        """Where the zone reaches the bottom, and so may go deeper."""
        return self.zone.open_cells * self.voxels.grid.cell_size**2

    @cached_property
    def dig(self) -> Delineation:
        """All ground from the top down to the zone's bottom. Its three figures are volumes."""
        return self.digs([self.likelihood])[0]

    def digs(self, likelihoods: Sequence[float]) -> list[Delineation]:
        """What other probabilities would dig. Ground goes if any below it is in the zone."""
        totals = [Delineation(each, 0.0, 0.0, 0.0) for each in likelihoods]
        highest = self.probability[-1]
        for layer in self.probability[::-1]:
            highest = np.fmax(highest, layer)
            parts = delineate(layer, likelihoods, self.voxels.cell_volume, highest)
            totals = [total + part for total, part in zip(totals, parts)]
        return totals

    def patch_figures(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The volume to dig in each numbered patch of the footprint, and its deepest bottom."""
        top, end = self.voxels.edges[[0, -1]]
        inside = numbers > 0
        patch, reach = numbers[inside] - 1, np.abs(self.zone.bottom[inside] - top)
        deepest = np.zeros(numbers.max())
        np.maximum.at(deepest, patch, reach)
        volumes = np.bincount(patch, reach) * self.voxels.cell_volume / self.voxels.thickness
        return volumes, top + np.sign(end - top) * deepest


@dataclass(frozen=True)
class Density:
    """Of the ground in place, in tonnes for each cubic metre.

    >>> round(Density(2.0, metres=0.3048).tonnes(1000), 2)
    56.63
    """

    value: float
    #: The length of the coordinates' unit.
    metres: float = 1.0

    def __post_init__(self) -> None:
        # Soil in lb/ft³ or kg/m³ lies far above this, and no ground does.
        if not 0 < self.value <= 10:
            raise InputError(
                f"The density is {self.value:g}. Give it in t/m³ (the same as g/cm³), above 0 and "
                "up to 10. Soil is near 1.8, which is 1,800 kg/m³ or 112 lb/ft³."
            )

    def tonnes(self, volume: float) -> float:
        return volume * self.metres**3 * self.value


def map_ground(
    mapper: SiteMapper, voxels: Voxels, likelihood: float, realizations: int, seed: int
) -> tuple[SiteMaps, Ground]:
    """The maps hold each column's highest estimate, with its variance, and highest probability."""
    approach, count = mapper.approach, len(voxels.middles)
    probability = np.empty((count, *voxels.grid.shape), dtype=np.float32)
    for number, depth in enumerate(voxels.middles):
        with stage(0.8 * number / count, 0.8 * (number + 1) / count):
            own, own_variance, probability[number] = mapper.level(depth)
        if number == 0:
            estimate, variance = own, own_variance
        is_higher = (own > estimate) | np.isnan(estimate)
        estimate[is_higher], variance[is_higher] = own[is_higher], own_variance[is_higher]
    mapper.report()
    with stage(0.8, 1.0), quietly():
        volumes = simulate_volumes(
            approach.simulated,
            approach.samples,
            voxels,
            probability,
            approach.threshold,
            realizations,
            mapper.support,
            seed,
        )
    footprint = SiteMaps(estimate, variance, np.fmax.reduce(probability))
    return footprint, Ground(voxels, mapper.support, probability, likelihood, volumes)
