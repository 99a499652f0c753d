"""The styles of an estimator's rasters, and the metadata that brings them back from a file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ...measure import Measure
from .ramps import RampStyle, estimate_style, probability_style, variance_style
from .style import Style


@dataclass(frozen=True)
class MapLooks:
    #: What the estimates are of.
    measure: Measure
    method: str
    logarithmic: bool
    #: None too if the estimates are on a transformed scale.
    action_level: float | None

    @property
    def estimate(self) -> RampStyle:
        title = f"{self.measure.phrase} ({self.method})"
        return estimate_style(title, self.logarithmic, "", self.measure, self.action_level)

    @property
    def variance(self) -> RampStyle:
        squared = self.measure.squared
        title = f"Variance of {squared.phrase} ({self.method})"
        return variance_style(title, self.logarithmic, squared)

    @property
    def standard_error(self) -> RampStyle:
        title = f"Standard error of {self.measure.phrase} ({self.method})"
        return variance_style(title, self.logarithmic, self.measure)

    @property
    def metadata(self) -> dict[str, str]:
        level = {} if self.action_level is None else {"LEGEND_BREAK": repr(self.action_level)}
        return {"LEGEND_SCALE": "logarithmic" if self.logarithmic else "linear", **level}

    @staticmethod
    def style_recorded_in(metadata: Mapping[str, str]) -> Style | None:
        """For the rasters of a run that had an action level, and values in the data's units."""
        try:
            level, method = float(metadata["LEGEND_BREAK"]), metadata["METHOD"]
        except (KeyError, ValueError):
            return None
        measure = Measure.recorded_in(metadata)
        looks = MapLooks(measure, method, metadata.get("LEGEND_SCALE") == "logarithmic", level)
        return {
            "estimate": looks.estimate,
            "variance": looks.variance,
            "standard_error": looks.standard_error,
            "probability": probability_style(measure, level),
        }.get(metadata.get("QUANTITY", ""))
