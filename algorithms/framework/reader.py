"""A job's parameter values, checked and turned into plain types."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import NoReturn, TypeVar

from qgis.core import QgsCoordinateReferenceSystem

from ...core import InputError, MScaleError
from ...core.runtime.monitor import note, warn
from .dependencies import advice_on_missing
from .form import refusal_if_untouched
from .given import Given
from .inputs import InputExtent, InputLayer, InputRaster
from .job import Job
from .writing.outputs import FileOutput, LayerOutput, RasterOutput
from .writing.staging import Staging

Value = TypeVar("Value")


class Reader:
    """Gives None, or an empty value, for a parameter that is unset."""

    # For declarations, which may not import core.
    note, warn = staticmethod(note), staticmethod(warn)

    def __init__(self, job: Job, given: Given, staging: Staging) -> None:
        self._job, self._given, self._staging = job, given, staging
        #: The parameters that shape this run. Those of methods not chosen are never read.
        self.used: set[str] = set()
        self.layers: dict[str, InputLayer] = {}

    def refuse(self, message: str) -> NoReturn:
        raise InputError(message)

    def is_changed(self, name: str) -> bool:
        """Whether it is set to anything but its default."""
        default = self._job.algorithm.parameterDefinition(name).defaultValue()
        return self._job.raw(name) not in (None, [], default)

    def required(self, name: str, value: Value | None) -> Value:
        if value is None:
            raise InputError(f"{name} is not set. Give it a value.")
        return value

    def text(self, name: str) -> str:
        value = self._raw(name)
        return "" if value is None else str(value)

    def number(self, name: str) -> float | None:
        given = self._raw(name)
        if given is None:
            return None
        # QGIS would read an optional number that it cannot parse as 0.
        value = float(given) if isinstance(given, (int, float)) else _as_number(str(given))
        if not math.isfinite(value):
            raise InputError(
                f"{name} is '{given}', which is not a number. Write it with a decimal point, and "
                "without a unit."
            )
        # A model does not check its steps' values before it runs them.
        if refusal := refusal_if_untouched(self._job.algorithm.parameterDefinition(name), value):
            raise InputError(refusal)
        return value

    def integer(self, name: str) -> int | None:
        value = self.number(name)
        return None if value is None else round(value)

    def numbers(self, name: str) -> tuple[float, ...]:
        """Typed with commas, semicolons or spaces between them."""
        text = self.text(name)
        values = tuple(map(_as_number, re.split(r"[,;\s]+", text.strip(" ,;")))) if text else ()
        if not all(map(math.isfinite, values)):
            raise InputError(
                f"{name} is '{text}', which is not a list of numbers. Write it like this, with "
                "a decimal point: 2.5, 10, 40"
            )
        return values

    def flag(self, name: str) -> bool:
        job, is_set = self._job, self._raw(name) is not None
        return is_set and bool(job.algorithm.parameterAsBoolean(job.parameters, name, job.context))

    def crs(self, name: str) -> QgsCoordinateReferenceSystem | None:
        crs = self._taken(name, self._given.systems)
        if crs is not None and not crs.isValid():
            raise InputError(f"The CRS '{self.text(name)}' is unknown. Write it as EPSG:28992.")
        return crs

    def extent(self, name: str) -> InputExtent | None:
        return self._taken(name, self._given.extents)

    def layer(self, name: str) -> InputLayer | None:
        layer = self._taken(name, self._given.layers)
        return layer and self.layers.setdefault(name, layer)

    def raster(self, name: str) -> InputRaster | None:
        found = self._taken(name, self._given.rasters)
        return found[0] if found else None

    def rasters(self, name: str) -> tuple[InputRaster, ...]:
        if self._raw(name) and name not in self._given.rasters:
            raise InputError(f"A layer of {name} could not be opened. Check its path and format.")
        return self._given.rasters.get(name, ())

    def file_output(
        self, name: str, suffixes: tuple[str, ...], needs: tuple[str, ...] = ()
    ) -> FileOutput | None:
        if self._raw(name) is None:
            return None
        if advice := advice_on_missing(needs):
            raise MScaleError(f"{name} cannot be made; skip it to get the rest. {advice}")
        return FileOutput(self._job, self._staging, name, suffixes)

    def raster_output(self, name: str) -> RasterOutput | None:
        return None if self._raw(name) is None else RasterOutput(self._job, self._staging, name)

    def layer_output(self, name: str) -> LayerOutput | None:
        return None if self._raw(name) is None else LayerOutput(self._job, self._staging, name)

    def _raw(self, name: str) -> object:
        self.used.add(name)
        return self._job.raw(name)

    def _taken(self, name: str, taken: Mapping[str, Value]) -> Value | None:
        if self._raw(name) is not None and name not in taken:
            raise InputError(f"The {name} layer could not be opened. Check its path and format.")
        return taken.get(name)


def _as_number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
