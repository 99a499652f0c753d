"""The area, increments and length that each sample stands for."""

from __future__ import annotations

import numpy as np

from ....core import InputError, SampleSupports
from ....core.runtime.monitor import note, warn
from ...framework.compatibility import is_null
from ...framework.inputs import InputLayer
from ...space_settings import SupportSettings
from ...wording import counted
from ..layers.features import column_of
from .depth import DepthReader
from .values import read_plain_numbers


def read_supports(
    layer: InputLayer, settings: SupportSettings, depths: DepthReader, rows: np.ndarray, mark: str
) -> SampleSupports | None:
    """For the samples in `rows` of the layer, once `depths` has read it."""
    if settings.reference_length is not None and not settings.sections_as_lengths:
        raise InputError("REFERENCE_LENGTH needs SECTIONS_AS_LENGTHS. Set both, or neither.")
    if not settings.are_given:
        return None
    sides, counts = (
        _numbers(layer, field, rows, mark)
        for field in (settings.support_field, settings.increments_field)
    )
    lengths = depths.lengths()[rows] if settings.sections_as_lengths else 0.0
    found = SampleSupports(sides, counts, lengths, settings.reference_length)
    if found.is_point.all():
        warn(f"No sample in {layer.name} has an area, increments or a length, so all are points.")
        return None
    parts = [counted(int(found.is_point.sum()), "point")] if found.is_point.any() else []
    for sizes, noun, what in ((found.side, "composite", "wide"), (found.length, "section", "long")):
        if sizes.any():
            span = " to ".join(dict.fromkeys(f"{f(sizes[sizes > 0]):.6g}" for f in (min, max)))
            parts.append(f"{counted(np.count_nonzero(sizes), noun)}, {span} {what}")
    if mixed := np.count_nonzero(counts > 1):
        parts.append(f"{mixed:,} mixed from up to {np.nanmax(counts):g} increments")
    reference = f" The nugget is that of a section {found.reference_length:.6g} long."
    note(f"Supports: {'; '.join(parts)}.{reference * bool(found.length.any())}")
    return found


def _numbers(layer: InputLayer, field: str, rows: np.ndarray, mark: str) -> np.ndarray:
    if not field:
        return np.zeros(len(rows))
    column = column_of(layer, field)
    cells = [column[row] for row in rows]
    numbers = read_plain_numbers(cells, mark)
    unread = [
        cell
        for cell, number in zip(cells, numbers)
        if np.isnan(number) and not is_null(cell) and str(cell).strip() not in ("", "nan")
    ]
    if unread:
        raise InputError(
            f"The field '{field}' is not a plain number in {counted(len(unread), 'row')}, such as "
            f"'{unread[0]}'. Give a number without a unit, or leave it empty for a point."
        )
    return numbers
