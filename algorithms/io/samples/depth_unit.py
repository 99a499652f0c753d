"""The unit of the third coordinate, which need not be the CRS's."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from qgis.core import QgsProcessingFeatureSource, QgsUnitTypes

from ....core import InputError
from ....core.runtime.monitor import note, warn
from ....core.units import conversion
from ...wording import quoted
from ..crs import Crs, distance_unit, unit_symbol

_SYMBOLS = {"metres": "m", "feet": "ft", "centimetres": "cm", "inches": "in", "millimetres": "mm"}
_BELOW_GROUND = r"[\W_]*bg[sl]$"
_ENDS_NAME = re.compile(rf"(?i)[\s_.(\[]([a-z]+?)({_BELOW_GROUND[:-1]})?[)\]]?$")
_COLUMN = re.compile(r"(?i)(sample)?[\W_]*depth[\W_]*(units?|uom)")


class DepthUnit(NamedTuple):
    """Depths stay in it throughout. Only a volume needs `factor`."""

    symbol: str = ""
    #: One unit of depth, in the CRS's unit.
    factor: float = 1.0
    #: False if nothing gave the unit, so that it is taken to be the CRS's.
    is_stated: bool = False

    @staticmethod
    def of(symbol: str, crs: Crs) -> DepthUnit:
        """An empty `symbol` is the CRS's unit. A CRS without a unit is taken to share `symbol`."""
        metres = conversion(symbol, "m") if symbol else None
        if metres is None:
            return DepthUnit(_crs_symbol(crs))
        factor = metres / metres_in(crs) if distance_unit(crs) else 1.0
        # A survey foot is a foot, to two parts in a million.
        return DepthUnit(symbol, 1.0 if math.isclose(factor, 1, rel_tol=1e-4) else factor, True)


NO_DEPTH = DepthUnit()


def metres_in(crs: Crs) -> float:
    """Areas of a raster in degrees are measured in metres."""
    metres = QgsUnitTypes.DistanceUnit.DistanceMeters
    return 1.0 if crs.isGeographic() else QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), metres)


def _crs_symbol(crs: Crs) -> str:
    """Untranslated where it can be, since model files record it."""
    if not distance_unit(crs):
        return unit_symbol(crs)
    return _known(metres_in(crs)) or unit_symbol(crs)


def _known(metres: float | None) -> str:
    sizes = ((symbol, conversion(symbol, "m") or 0) for symbol in _SYMBOLS.values())
    return next((each for each, size in sizes if math.isclose(size, metres or 0, rel_tol=1e-4)), "")


def _symbol(text: str) -> str:
    """Empty for a text that is no unit of depth."""
    plain = re.sub(_BELOW_GROUND, "", text.strip().lower())
    return _known(conversion({"f": "ft", "'": "ft", '"': "in"}.get(plain, plain), "m"))


def _told(source: QgsProcessingFeatureSource, fields: Sequence[str]) -> tuple[list[str], str]:
    """The units that the layer gives its depths, and the field that does so."""
    endings = [(name, _ENDS_NAME.search(name)) for name in fields]
    named = {name: unit for name, end in endings if end and (unit := _symbol(end[1]))}
    if named:
        return sorted(set(named.values())), "' and '".join(named)
    for index, name in enumerate(source.fields().names() if fields else []):
        if _COLUMN.fullmatch(name):
            cells = (cell for cell in source.uniqueValues(index) if isinstance(cell, str))
            return sorted({_symbol(cell) for cell in cells} - {""}), name
    return [], ""


def read_depth_unit(
    choice: str, source: QgsProcessingFeatureSource, fields: Sequence[str], crs: Crs
) -> DepthUnit:
    """From DEPTH_UNIT, or else from the layer's depth `fields`, or else the CRS's."""
    chosen, (told, where) = _SYMBOLS.get(choice, ""), _told(source, fields)
    unit = DepthUnit.of(chosen or (told[0] if len(told) == 1 else ""), crs)
    if len(told) > 1:
        warn(
            f"By '{where}', depths are in several units: {quoted(told)}. None is converted, and "
            f"all are taken to be in {unit.symbol}. Bring them to one unit, and set DEPTH_UNIT."
        )
    elif told and told[0] != unit.symbol:
        warn(f"By '{where}', depths are in {told[0]}, but DEPTH_UNIT is {choice}, which is used.")
    elif not chosen and unit.factor != 1:
        warn(
            f"By '{where}', depths are in {unit.symbol}, and not in the CRS's {unit_symbol(crs)}. "
            "Volumes allow for that. If it is wrong, set DEPTH_UNIT."
        )
    if unit.is_stated and not distance_unit(crs):
        warn(
            f"The layer's CRS has no unit, so volumes take its coordinates to be in {unit.symbol}, "
            "like the depths. If they are not, assign a CRS."
        )
    elif unit.factor != 1:
        note(f"Depths and vertical ranges are in {unit.symbol}; distances, in {unit_symbol(crs)}.")
    return unit


def check_second_layer(
    source: QgsProcessingFeatureSource, fields: Sequence[str], unit: DepthUnit
) -> None:
    """Its depths are read in the samples' `unit`, whatever it says."""
    told, where = _told(source, fields)
    if told and told != [unit.symbol]:
        warn(
            f"By '{where}', the depths of '{source.sourceName()}' are in {' and '.join(told)}. "
            f"They are read in {unit.symbol}, like the samples', and are not converted."
        )


def require_same_depth_unit(saved: str, unit: DepthUnit) -> None:
    """`saved` is a model file's unit of depth; empty if it records none."""
    known = set(_SYMBOLS.values())
    if saved != unit.symbol and {saved, unit.symbol} <= known:
        raise InputError(
            f"The model's vertical range is in {saved}, but this run's depths are in "
            f"{unit.symbol}. Give both runs the same DEPTH_UNIT, or fit the model again."
        )
    if saved not in known and unit.factor != 1:
        warn(f"The model file has no unit of depth. Its vertical range is read in {unit.symbol}.")
