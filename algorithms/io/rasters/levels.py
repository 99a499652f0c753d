"""The depths that a 3-D map is made at, and the bands that hold them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ....core import InputError, LimitError
from ....core.runtime.monitor import note, warn
from ..samples.site import Site

MOST_LEVELS = 100
_USUAL_LEVELS = 5


@dataclass(frozen=True)
class Levels:
    """Each band of a flat map becomes one band for each level. `kind` is `depth` or `z`."""

    kind: str = ""
    values: tuple[float, ...] = ()
    #: The symbol of their unit. Empty where it is only taken to be the CRS's.
    unit: str = ""

    @staticmethod
    def recorded_in(metadata: Mapping[str, str]) -> Levels:
        kind, *values = metadata.get("LEVELS", "").split() or [""]
        return Levels(kind, tuple(map(float, values)), metadata.get("LEVEL_UNIT", ""))

    @property
    def count(self) -> int:
        return len(self.values) or 1

    @property
    def metadata(self) -> dict[str, str]:
        found = {"LEVELS": " ".join([self.kind, *map(repr, self.values)])} if self.kind else {}
        return {**found, "LEVEL_UNIT": self.unit} if self.unit else found

    def bands(self, names: Sequence[str]) -> list[str]:
        endings = [f", {self.kind} {value:g}" for value in self.values] or [""]
        return [name + ending for name in names for ending in endings]

    def split(self, bands: Sequence[np.ndarray] | np.ndarray) -> list[np.ndarray]:
        """Values at each level in turn, as `Placing` lays them out, in the order of `bands`."""
        return [part for band in bands for part in np.split(np.ravel(band), self.count)]


FLAT = Levels()


def read_levels(asked: Sequence[float], site: Site) -> Levels:
    if not site.vertical:
        if asked:
            raise InputError("DEPTHS needs samples in 3-D. Set DEPTH_FIELD or USE_Z, or clear it.")
        return FLAT
    sampled = np.unique(site.samples.coordinates[:, 2])
    low, high = sampled[[0, -1]]
    if not asked:
        middles = low + (high - low) * (np.arange(_USUAL_LEVELS) + 0.5) / _USUAL_LEVELS
        asked = (sampled if len(sampled) <= 2 * _USUAL_LEVELS else middles).tolist()
    # From the top down.
    values = tuple(sorted(set(asked), reverse=site.vertical == "z"))
    if len(values) > MOST_LEVELS:
        raise LimitError(f"DEPTHS has {len(values)} levels; the limit is {MOST_LEVELS}.")
    note(f"Each raster has a band for {site.vertical} {', '.join(f'{v:g}' for v in values)}.")
    if min(values) < low - (high - low) / 2 or max(values) > high + (high - low) / 2:
        warn(f"DEPTHS go well beyond the samples' {low:g} to {high:g}. Check their sign and unit.")
    unit = site.depth_unit
    return Levels(site.vertical, values, unit.symbol if unit.is_stated else "")
