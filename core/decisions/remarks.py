"""What an assessment must say about single samples, for its log and its report."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..runtime.monitor import note, warn
from .approach import Approach
from .exceeding import ExceedingSamples
from .reliance import Reliance

_MOST_NAMED = 5


def in_map_units(amount: float, power: str = "square") -> str:
    return f"{float(f'{amount:.3g}'):,.12g} {power} map units"


@dataclass(frozen=True, eq=False)
class Remarks:
    """Each text is empty if there is nothing to say."""

    approach: Approach
    samples: ExceedingSamples
    reliance: Reliance | None
    is_of_blocks: bool
    #: How to write a sample's number, an area or a volume, and a value with its unit.
    name: Callable[[int], str] = "index {}".format
    area: Callable[[float], str] = in_map_units
    amount: Callable[[str], str] = str

    @property
    def _size(self) -> str:
        return "volume" if self.approach.samples.dimensions == 3 else "area"

    def log(self) -> None:
        note(self.exceeding)
        # A few samples just outside a zone are usual; a zone that misses them all is not.
        missed = len(self.samples.outside_zone) + len(self.samples.off_map)
        if self.disagreement:
            (warn if missed == len(self.samples.every) else note)(self.disagreement)
        if self.dependence:
            warn(self.dependence)

    @property
    def exceeding(self) -> str:
        rows, undecided = self.samples.every, self.samples.undecided
        text = "No sample was detected above the action level."
        if len(rows):
            text = (
                f"{len(rows):,} of the {len(self.approach.samples):,} samples "
                f"{'is' if len(rows) == 1 else 'are'} above the action level: {self._listed(rows)}."
            )
        if undecided:
            text += (
                f" The detection limit is above the action level for {undecided:,} of the "
                "non-detects, so those may exceed it."
            )
        return text

    @property
    def disagreement(self) -> str:
        outside, off, parts = self.samples.outside_zone, self.samples.off_map, []
        if len(outside):
            parts.append(
                f"{self._subject(outside)} in no zone: {self._listed(outside)}. {self._why()} "
                "Do not take that ground as clean on the strength of the map; sample closely "
                "round it."
            )
        if len(off):
            limits = "mask, extent or depths" if self._size == "volume" else "mask or extent"
            parts.append(
                f"{self._subject(off)} outside the mapped cells, on ground that no {self._size} "
                f"counts: {self._listed(off)}. Check any {limits}, and that the cells are small "
                "enough to cover the site."
            )
        return " ".join(parts)

    @property
    def dependence(self) -> str:
        if not (found := self.reliance):
            return ""
        count, named = len(found.samples), self._listed(np.array(found.samples))
        few, them = ("one sample", "it") if count == 1 else (f"only {count} samples", "them")
        others = "any replicates"
        if self._size == "volume":
            others = "the rest of its core" if count == 1 else "the rest of their cores"
        replicates = f" and {others}" if found.replicates else ""
        return (
            f"The finding rests on {few}, {named}. Without {them}{replicates}, the zone would be "
            f"about {self.area(found.zone_without)} instead of {self.area(found.zone)}, and the "
            f"expected {self._size} above the action level about "
            f"{self.area(found.expected_without)} instead of {self.area(found.expected)}. Do not "
            f"rely on these {self._size}s. Check {them} against the laboratory's report. If there "
            f"is no mistake, bound the ground round {them} with closer samples, and assess the "
            f"rest of the site without {them}."
        )

    def _why(self) -> str:
        if self.is_of_blocks:
            return "The map is of block means, which can be below a single sample."
        if not (self.approach.average or self.approach.model.has_structure):
            return "The samples show no spatial pattern, so the map cannot place a hot spot."
        return (
            "The map judges each cell at its centre, from all the samples nearby, and there the "
            "probability falls short of the zone's."
        )

    def _subject(self, rows: np.ndarray) -> str:
        if len(rows) == 1:
            return "1 sample above the action level lies"
        return f"{len(rows):,} samples above the action level lie"

    def _listed(self, rows: np.ndarray) -> str:
        named = ", ".join(map(self._named, rows[:_MOST_NAMED].tolist()))
        lower = len(rows) - _MOST_NAMED
        return f"{named}, and {lower:,} more, none higher" if lower > 0 else named

    def _named(self, sample: int) -> str:
        samples = self.approach.samples
        sign = "<" if samples.censored[sample] else ""
        value = self.amount(f"{sign}{samples.values[sample]:.10g}")
        return f"{self.name(sample)} ({value})"
