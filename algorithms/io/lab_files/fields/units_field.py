"""The field that carries units, for a layer whose other fields do not tell them."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

import numpy as np

from .....core.runtime.monitor import checkpoint
from .....core.units import read_unit, unit_in_name
from ...field_units import Analyte, cas_field, encoded, is_own, takes_shared, unit_field
from ...layers.columns import Sliceable
from .field import Field

_MOST_REMEMBERED = 1_000


class UnitsField:
    """Each sample lists the fields in which it has a result.

    Its texts are made as they are written, since every sample may have another.
    """

    dtype = np.dtype(object)

    def __init__(
        self,
        results: Mapping[str, tuple[Field, Analyte]],
        fields: Mapping[str, Sliceable],
        count: int,
    ) -> None:
        self._described = [
            (name, analyte)
            for name, (_, analyte) in results.items()
            if analyte != Analyte(name=name) or _would_borrow(name, analyte, fields)
        ]
        #: A row for each sample, with a bit for each field.
        self._bits = np.zeros((count, len(self._described) // 8 + 1), dtype=np.uint8)
        for place, (name, _) in enumerate(self._described):
            checkpoint()
            self._bits[results[name][0].present, place // 8] |= 128 >> place % 8
        self._texts: dict[bytes, str | None] = {}

    def __len__(self) -> int:
        return len(self._bits)

    def __getitem__(self, rows: slice) -> np.ndarray:
        if len(self._texts) > _MOST_REMEMBERED:
            self._texts.clear()
        return np.array([self._text(bits) for bits in self._bits[rows]], dtype=object)

    def _text(self, bits: np.ndarray) -> str | None:
        key = bits.tobytes()
        if key not in self._texts:
            own = dict(itertools.compress(self._described, np.unpackbits(bits).tolist()))
            self._texts[key] = encoded(own) if own else None
        return self._texts[key]


def is_told(name: str, analyte: Analyte, fields: Mapping[str, Sliceable]) -> bool:
    """Whether a field's name, and the fields beside it, say all that is known of its analyte."""
    checkpoint()
    bare, named_unit = unit_in_name(name)
    if analyte.fraction or analyte.name not in (name, bare) or _would_borrow(name, analyte, fields):
        return False
    if analyte.cas and not is_own(cas_field(fields, name), name):
        return False
    if analyte.unit in ("", named_unit):
        return True
    if "/" not in analyte.unit or not read_unit(analyte.unit):
        return False
    units = fields.get(unit_field(fields, name))
    return isinstance(units, Field) and analyte.unit in units.texts


def _would_borrow(name: str, analyte: Analyte, fields: Mapping[str, Sliceable]) -> bool:
    """Whether a column such as `Unit` would give the field a unit or CAS number that it lacks."""
    units = None if analyte.unit else fields.get(unit_field(fields, name))
    numbers = None if analyte.cas else fields.get(cas_field(fields, name))
    has_units = isinstance(units, Field) and any(map(read_unit, units.texts))
    has_numbers = isinstance(numbers, Field) and len(numbers.texts) > 1
    return takes_shared(name) and (has_units or has_numbers)
