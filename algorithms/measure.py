"""A quantity's name and unit, as titles, headings, legends and sentences write them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..core.units import conversion, unit_in_name


@dataclass(frozen=True)
class Measure:
    """Where the unit is unknown, each wording leaves its text as it is."""

    #: Without the unit.
    name: str = ""
    unit: str = ""
    is_squared: bool = False

    @staticmethod
    def of(field: str, unit: str = "") -> Measure:
        """A unit in the field's name is taken out of it, so that none is written twice."""
        name, named = unit_in_name(field)
        return Measure(name.removesuffix(f"({unit})").strip() or field, unit or named)

    @staticmethod
    def recorded_in(metadata: Mapping[str, str], unnamed: str = "") -> Measure:
        """The samples behind a raster, whatever its own cells hold."""
        field, unit = metadata.get("FIELD"), metadata.get("VALUE_UNIT", "")
        return Measure.of(field, unit) if field else Measure(unnamed, unit)

    @property
    def metadata(self) -> dict[str, str]:
        return {"VALUE_UNIT": self.unit} if self.unit else {}

    @property
    def squared(self) -> Measure:
        """Of a variance."""
        return replace(self, is_squared=True)

    def transformed(self, transform: str) -> Measure:
        return self if transform == "none" else Measure(f"{transform}({self.name})")

    def contradicts(self, unit: str) -> bool:
        """Whether both units are known, and are more than two spellings of one."""
        return bool(self.unit and unit) and conversion(self.unit, unit) != 1

    @property
    def symbol(self) -> str:
        return f"({self.unit})²" if self.unit and self.is_squared else self.unit

    @property
    def phrase(self) -> str:
        """`Lead in mg/kg`, for a title that goes on."""
        return f"{self.name} in {self.symbol}" if self.unit else self.name

    def heading(self, text: str) -> str:
        """`Mean (mg/kg)`, `Sill (mg/kg)²`, or after a bracket `Error (RMSE), in mg/kg`."""
        if self.unit and text.endswith(")"):
            return f"{text}, in {self.symbol}"
        return f"{text} ({self.unit}){'²' * self.is_squared}" if self.unit else text

    def amount(self, figure: str) -> str:
        """`400 mg/kg`."""
        return f"{figure} {self.symbol}" if self.unit else figure

    def exceeds(self, threshold: float) -> str:
        return f"{self.name} exceeds {self.amount(f'{threshold:g}')}"
