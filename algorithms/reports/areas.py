"""Areas in the unit that a reader expects for the site's size."""

from __future__ import annotations

from dataclasses import dataclass

from ..io.crs import Crs, distance_unit, unit_symbol
from ..wording import number

# For each distance unit, the larger units of area, and how many squares make one.
_LARGER_UNITS = {
    "meters": (("km²", 1e6, 1e8), ("ha", 1e4, 1e5)),
    "feet": (("acres", 43_560.0, 435_600.0),),
}


@dataclass(frozen=True)
class AreaUnit:
    symbol: str
    size: float

    @staticmethod
    def suited_to(crs: Crs, site_area: float) -> AreaUnit:
        unit = distance_unit(crs)
        for symbol, size, least in _LARGER_UNITS.get(unit, ()):
            if site_area >= least:
                return AreaUnit(symbol, size)
        return AreaUnit(f"{unit_symbol(crs)}²" if unit else "square map units", 1.0)

    @staticmethod
    def cubed(crs: Crs) -> AreaUnit:
        """For volumes."""
        return AreaUnit(f"{unit_symbol(crs)}³" if distance_unit(crs) else "cubic map units", 1.0)

    def number(self, area: float) -> str:
        return number(area / self.size, 3)

    def text(self, area: float) -> str:
        return f"{self.number(area)} {self.symbol}"
