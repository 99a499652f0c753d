"""The third coordinate: Z values, a depth field, or the middle of a core section."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsFeature, QgsProcessingFeatureSource, QgsWkbTypes

from ....core import InputError
from ....core.runtime.monitor import note, warn
from ...space_settings import DepthSettings
from ...wording import counted
from ..crs import Crs
from ..layers.features import field_index, z_of
from .depth_unit import NO_DEPTH, DepthUnit, check_second_layer, read_depth_unit
from .values import read_plain_numbers


def _vertical_kind(settings: DepthSettings) -> str:
    """`depth` (downwards), `z` (upwards), or empty in two dimensions."""
    if settings.bottom_field and not settings.depth_field:
        raise InputError("BOTTOM_FIELD needs the sections' tops. Give those as DEPTH_FIELD.")
    if settings.use_z and settings.depth_field:
        raise InputError("Both Z values and a depth field are asked for. Choose one of them.")
    return "z" if settings.use_z else "depth" if settings.depth_field else ""


class DepthReader:
    """Give it each feature of a layer in turn. Every layer of a run needs the same fields."""

    def __init__(
        self,
        source: QgsProcessingFeatureSource,
        settings: DepthSettings | None,
        decimal_mark: str,
        z_is_value: bool = False,
    ) -> None:
        """`settings` are None where the algorithm works in two dimensions only."""
        asked = settings or DepthSettings()
        self.kind, self._mark = _vertical_kind(asked), decimal_mark
        self._names = [name for name in (asked.depth_field, asked.bottom_field) if name]
        self.attributes = [field_index(source, name) for name in self._names]
        self._source, self._unit = source, asked.depth_unit
        self._cells: list[list[object]] = []
        has_z = QgsWkbTypes.hasZ(source.wkbType())
        if self.kind == "z" and not has_z:
            raise InputError(
                f"The layer '{source.sourceName()}' has no Z values. Give a depth field instead."
            )
        if has_z and not self.kind and not z_is_value and settings is not None:
            note("The layer's Z values are not used. USE_Z works in three dimensions.")

    def add(self, feature: QgsFeature) -> None:
        if self.kind == "z":
            self._cells.append([z_of(feature)])
        else:
            self._cells.append([feature.attribute(index) for index in self.attributes])

    def unit(self, crs: Crs) -> DepthUnit:
        if not self.kind:
            return NO_DEPTH
        return read_depth_unit(self._unit, self._source, self._names, crs)

    def check_unit(self, unit: DepthUnit) -> None:
        check_second_layer(self._source, self._names, unit)

    def span(self, rows: np.ndarray) -> tuple[float, float] | None:
        """The least and the greatest depth that these rows reach, sections' ends included."""
        if not self.kind:
            return None
        ends = np.array([read_plain_numbers(cells, self._mark) for cells in zip(*self._cells)])
        return float(ends[:, rows].min()), float(ends[:, rows].max())

    def lengths(self) -> np.ndarray:
        """Of each row's section."""
        if len(self._names) < 2:
            raise InputError(
                "SECTIONS_AS_LENGTHS needs each section's top and bottom. Give those as "
                "DEPTH_FIELD and BOTTOM_FIELD."
            )
        top, bottom = (read_plain_numbers(cells, self._mark) for cells in zip(*self._cells))
        # Rounding would make equal lengths differ.
        return np.abs(bottom - top).round(9)

    def column(self) -> np.ndarray:
        """NaN marks a row without a depth."""
        if self.kind == "z":
            depths = np.array(self._cells, dtype=float)[:, 0]
        else:
            ends = [read_plain_numbers(cells, self._mark) for cells in zip(*self._cells)]
            depths = np.mean(ends, axis=0)
            if len(ends) == 2 and np.any(ends[1] < ends[0]):
                warn(
                    f"Sections whose bottom is above their top: {np.sum(ends[1] < ends[0]):,}. "
                    "Depths count downwards; the middle of each section is used."
                )
            if np.any(depths < 0) and not np.any(depths > 0):
                warn(
                    f"No depth in '{self._names[0]}' is above zero, but depths count downwards. "
                    "If these are levels below ground, the site is upside down: change their sign."
                )
        where = " or ".join(f"'{name}'" for name in self._names) or "Z"
        if np.isnan(depths).all():
            raise InputError(
                f"No row has a number in {where}. Split a range such as 0-0.5 into two fields, "
                "for DEPTH_FIELD and BOTTOM_FIELD."
            )
        if missing := int(np.isnan(depths).sum()):
            warn(f"Skipped {counted(missing, 'row')} with no number in {where}.")
        return depths
