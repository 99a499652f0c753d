"""Finds a layer's analytes, and screens each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from qgis.core import QgsProcessingFeatureSource

from ....core import InputError
from ....core.decisions.screening import Screen, Screening, ranking
from ....core.runtime.monitor import checkpoint, note, stage, warn
from ....core.units import conversion
from ...io.field_units import FIELD, Analyte
from ...io.layers.analytes import AnalyteReader, describe_fields, different_units
from ...io.samples.column_names import USUAL, companions, is_descriptive, matching
from ...io.samples.qualifiers import flag_fields
from ...io.samples.values import warn_of_no_data_codes
from ...wording import counted, quoted
from .columns import Columns
from .matching import Match, Matcher
from .names import Identity, identify, is_spoilt_cas
from .results import Results, in_one_unit, read_results, with_flags


class Screened(NamedTuple):
    field: str
    #: The name, with its fraction.
    analyte: str
    identity: Identity
    unit: str
    #: Whether the field's rows are in several units.
    is_mixed: bool
    match: Match
    figures: Screening
    rejected: int
    unreadable: int
    cautions: tuple[str, ...]


class _Field(NamedTuple):
    name: str
    told: Analyte
    identity: Identity
    units: list[str]
    flags: list[str]


def screen_layer(
    source: QgsProcessingFeatureSource, matcher: Matcher, decimal_mark: str
) -> tuple[list[Screened], Screen]:
    """The analytes, worst first, and the tally of each sample."""
    names = source.fields().names()
    fields = _candidates(source, matcher)
    taken = companions(names) | fields.keys()
    shared_flags = [name for name in matching(names, *USUAL["flag"]) if name not in taken]
    with stage(0.0, 0.5):
        flags = [flag for field in fields.values() for flag in field.flags]
        mixed = [name for name, field in fields.items() if len(field.units) > 1]
        columns = Columns(source, [*fields, *flags, *shared_flags], mixed)
    if not columns.rows:
        raise InputError("The INPUT layer has no rows. Choose another, or clear its filter.")

    def is_analyte(field: _Field) -> bool:
        checkpoint()
        if matcher.knows(field.identity):
            return True
        results = read_results(columns, field.name, decimal_mark)
        values, non_detect, _, _ = results.measurements
        has_results = non_detect.any() or np.isfinite(values).any()
        return bool(field.told.unit or has_results) and results.is_mostly_readable

    analytes = list(filter(is_analyte, fields.values()))
    _require_analytes(names, analytes, matcher)
    screen, found = Screen(columns.rows), []
    for done, field in enumerate(analytes):
        checkpoint(0.5 + 0.5 * done / len(analytes))
        results = read_results(columns, field.name, decimal_mark)
        if flags := field.flags or shared_flags:
            are_its_own = bool(field.flags) or len(analytes) == 1
            results = with_flags(results, columns, field.name, flags, are_its_own)
        found.append(_screened(field, results, columns, matcher, screen))
    if flagged := [f"'{flag}'" for field in analytes for flag in field.flags]:
        note(f"Read non-detects and rejected results from the flags in {', '.join(flagged)}.")
    used = {name for field in analytes for name in (field.name, *field.flags)}
    if others := [f"'{name}'" for name in names if name not in used and name != FIELD]:
        note(f"Not taken as analytes: {', '.join(others)}.")
    return [found[position] for position in ranking([each.figures for each in found])], screen


def _candidates(source: QgsProcessingFeatureSource, matcher: Matcher) -> dict[str, _Field]:
    """A field that has a limit is screened, even if its name sounds like a coordinate's."""
    names = source.fields().names()
    secondary = companions(names)
    own = [name for name in names if name not in secondary and name != FIELD]
    secondary_names = [name for name in names if name in secondary]
    described = describe_fields(source, own)
    mixed = [name for name, told in described.items() if " or " in told.unit]
    variants = AnalyteReader(source, mixed).distinct() if mixed else {}
    fields = {}
    for name, told in described.items():
        checkpoint()
        identity = identify(told.name, told.fraction, told.cas)
        if matcher.knows(identity) or not is_descriptive(name):
            units = different_units(each.unit for each in variants.get(name, [told]))
            fields[name] = _Field(name, told, identity, units, flag_fields(secondary_names, name))
    return fields


def _require_analytes(names: list[str], analytes: Sequence[_Field], matcher: Matcher) -> None:
    long = matching(names, *USUAL["analyte"])
    if long and not any(matcher.knows(field.identity) for field in analytes):
        raise InputError(
            f"INPUT names its analytes row by row, in '{long[0]}'. Give each a field of its own "
            "with 'Import samples'."
        )
    if not analytes:
        raise InputError(
            f"No field of INPUT holds results: it has {quoted(names, 30) or 'none'}. Choose a "
            "layer with a field for each analyte."
        )


def _screened(
    field: _Field, results: Results, columns: Columns, matcher: Matcher, screen: Screen
) -> Screened:
    unit, is_mixed = "".join(field.units[:1]), len(field.units) > 1
    is_in_one_unit = all(conversion(each, unit) for each in field.units)
    match = matcher.match(field.identity, unit)
    if not is_in_one_unit:
        unit = field.told.unit
        why = f"Its rows are in {unit}, which do not convert. Filter the layer to one unit."
        match = Match(None if match.value is None else math.nan, cautions=(why,))
    elif is_mixed:
        results = in_one_unit(results, columns.units(field.name), unit)

    analyte, fraction = field.told.name, field.told.fraction
    if fraction and identify(analyte).fraction != field.identity.fraction:
        analyte += f" ({fraction})"
    figures = screen.add(field.name, results.measurements, match.value)
    if not is_in_one_unit:
        figures = figures._replace(maximum=math.nan)

    cautions = [*match.cautions, *results.cautions]
    if results.rejected:
        cautions.append(f"Left out {counted(results.rejected, 'rejected result')}.")
    if is_spoilt_cas(field.told.cas):
        cautions.append(
            f"'{field.told.cas}' is no CAS number. A spreadsheet may have made it a date."
        )
    if figures.exceeding is not None:
        values = results.measurements.values
        warn_of_no_data_codes(values[np.isfinite(values)], field.name)
        if negative := int(np.sum(values < 0)):
            cautions.append(
                f"Took {counted(negative, 'negative value')} as measured. Write a non-detect as "
                "in '<0.5'."
            )
    if cautions:
        warn(f"'{field.name}': {' '.join(cautions)}")
    lost = (results.rejected, results.unreadable)
    return Screened(
        field.name, analyte, field.identity, unit, is_mixed, match, figures, *lost, tuple(cautions)
    )
