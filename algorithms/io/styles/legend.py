"""The classes of a map of values that has an action level, for layers and figures alike."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...measure import Measure
from .palettes import ABOVE_COLOURS, BELOW_COLOURS, round_breaks

# A round break this near the action level, as a share of its class, would leave a sliver.
_TOO_NEAR = 0.2


@dataclass(frozen=True)
class Legend:
    """A class takes in its upper break, since a value equal to the action level is not above it."""

    #: Rising, and with the action level among them. The classes at both ends are open.
    breaks: tuple[float, ...]
    action_level: float

    @property
    def colours(self) -> list[str]:
        """One for each class. They are palest beside the action level, on either side."""
        below = self.breaks.index(self.action_level) + 1
        above = len(self.breaks) + 1 - below
        return [*_shades(BELOW_COLOURS, below)[::-1], *_shades(ABOVE_COLOURS, above)]

    def labels(self, measure: Measure) -> list[str]:
        def end(value: float, unit: Measure = measure) -> str:
            return unit.amount(level_text(value)) + " (action level)" * (value == self.action_level)

        pairs = zip(self.breaks, self.breaks[1:])
        between = (f"{end(low, Measure())} – {end(high)}" for low, high in pairs)
        return [f"≤ {end(self.breaks[0])}", *between, f"> {end(self.breaks[-1])}"]

    def classes(self, cells: np.ndarray) -> np.ma.MaskedArray:
        """Each cell's place among `colours`. NaN is masked."""
        return np.ma.masked_where(np.isnan(cells), np.searchsorted(self.breaks, cells))


def estimate_legend(low: float, high: float, action_level: float, logarithmic: bool) -> Legend:
    """For values from `low` to `high`.

    >>> estimate_legend(113, 1839, 480, logarithmic=True).breaks
    (200.0, 480, 1000.0)
    """
    edges = round_breaks(low, high, logarithmic)
    # An end stays where it shows how far the values stop short of the action level.
    kept = edges[(action_level > edges[0]) : len(edges) - (action_level < edges[-1])]
    if edges[0] <= action_level <= edges[-1]:
        place = float(np.interp(action_level, edges, range(len(edges))))
        kept = [edge for edge in kept if abs(edges.index(edge) - place) > _TOO_NEAR]
    return Legend(tuple(sorted({*kept, action_level})), action_level)


def level_text(value: float) -> str:
    """With every digit that a user would give."""
    return f"{value:,.12g}"


def _shades(colours: tuple[str, ...], count: int) -> list[str]:
    """From the first colour on, in steps no larger than those between the colours."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]).T
    places = np.arange(count) * min(1, (len(colours) - 1) / max(count - 1, 1))
    mixed = [np.interp(places, range(len(colours)), each).round() for each in channels]
    return ["#" + bytes(map(int, colour)).hex() for colour in zip(*mixed)]
