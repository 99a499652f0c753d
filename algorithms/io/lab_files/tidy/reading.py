"""From a delivery to its clean results: the steps, in order."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from .....core.runtime.monitor import checkpoint, stage, warn
from ....wording import quoted
from ..choices import Reading, Selection
from ..delivery import Delivery
from ..formats.codes import Codes
from ..formats.known import TABLE
from ..formats.parts import Parts, parts_of, require_given
from ..tables.column import grouped
from ..tables.table import Table
from . import cleaning, long_table
from .account import Account
from .negatives import read_negatives
from .places import Places, read_places
from .results import Results, by_analyte
from .rounds import PASSED_OVER, reduced, spots
from .samples import Sampling, first_of, read_sampling
from .spellings import first_spellings, told_apart, warn_of_spellings, written_names
from .units import IN_A_UNIT, in_one_unit, units_asked, warn_of_splits
from .values import read_values
from .wide_columns import wide_table
from .wide_table import wide_results

NO_RESULT = "No result"


@dataclass(frozen=True, eq=False)
class Tidy:
    table: Table
    #: In a wide table, with the columns that describe one field's results.
    parts: Parts
    places: Places
    sampling: Sampling
    analytes: list[Results]
    #: Each row's sample, or -1.
    samples: np.ndarray
    account: Account
    #: In a wide table, the columns of the analytes that were not chosen.
    unwanted: list[str]
    #: The columns of units and limits that would contradict the converted values.
    outdated: list[str]
    rounds: str
    is_deliverable: bool

    @property
    def is_reduced(self) -> bool:
        return self.rounds != "all"

    @property
    def is_long(self) -> bool:
        return bool(self.parts["analyte"])


def tidy_results(
    delivery: Delivery, reading: Reading, selection: Selection, wants_degrees: bool | None
) -> Tidy:
    table, format, layout = delivery.results, delivery.format, delivery.layout
    require_given([*table.names, *delivery.places.names], layout)
    parts = long_table.settled_parts(table, parts_of(table.names, format, layout), format, layout)
    codes, account = Codes(format, reading.codes), Account(len(table))
    cleaning.leave_out_checks(table, parts, codes, account)
    account.require_rows()
    checkpoint(0.1)
    places = read_places(delivery, parts, account.kept, wants_degrees)
    if delivery.places is not table:
        # A table of samples may give the dates and depths with the places.
        joined = parts_of(table.names, format, layout)
        parts |= {
            p: parts[p] or joined[p] for p in ("date", "top", "bottom", "depth_unit", "matrix")
        }
    sampling = read_sampling(table, parts, format, reading.date_order, account.kept)
    cleaning.choose_samples(sampling, selection, account)
    account.require_rows()
    points = places.coordinates.points
    wide = None
    apart: set[str] = set()
    with stage(0.3, 0.7):
        if parts["analyte"]:
            analytes, apart = _long_results(table, parts, points, codes, selection, account)
        else:
            if layout.format == "auto":
                long_table.check_not_long(table, parts, points)
            wide = wide_table(table, parts, places.coordinates, layout)
            analytes = wide_results(table, wide, codes, selection, account.kept)
            parts |= wide.parts
    asked, general = units_asked(reading.units, analytes, apart), reading.units.get("*", "")
    analytes = read_negatives(analytes, reading.negatives)
    reconciled = [in_one_unit(each, unit, general) for each, unit in zip(analytes, asked)]
    warn_of_splits([each.field for each in analytes], [fields for fields, _ in reconciled])
    analytes = [each for fields, _ in reconciled for each in fields]
    changed = {fields[0].column for fields, is_changed in reconciled if is_changed}
    described = [wide.fields[column] if wide else parts for column in changed]
    outdated = [name for own in described for part in IN_A_UNIT for name in own[part]]
    unwanted = wide.unwanted({each.column for each in analytes}) if wide else []
    checkpoint(0.8)
    rows = np.flatnonzero(account.kept)
    samples = np.where(account.kept, np.cumsum(account.kept) - 1, -1)
    if parts["analyte"]:
        samples, analytes = long_table.gather_samples(table, parts, format, points, rows, analytes)
        has_result = np.zeros(len(table), dtype=bool)
        for each in analytes:
            has_result[each.rows[each.cells.present]] = True
        account.leave_out(~has_result, NO_RESULT)
        account.require_rows()
    if selection.rounds != "all":
        if selection.rounds == "latest":
            cleaning.require_dates(sampling, "ROUNDS=latest")
        samples = spots(table, parts, places, sampling, samples)
        analytes, is_used = reduced(analytes, samples, sampling.days, selection.rounds)
        account.leave_out(~is_used, PASSED_OVER.get(selection.rounds, NO_RESULT))
    _warn_of_matrices(sampling, analytes)
    return Tidy(
        table,
        parts,
        places,
        sampling,
        analytes,
        samples,
        account,
        unwanted,
        outdated,
        selection.rounds,
        format is not TABLE,
    )


def _long_results(
    table: Table,
    parts: Parts,
    points: np.ndarray,
    codes: Codes,
    selection: Selection,
    account: Account,
) -> tuple[list[Results], set[str]]:
    """With the plain names that only their case tells apart."""
    written, rows = written_names(table, parts), np.flatnonzero(account.kept)
    samples = partial(long_table.sample_numbers, table, parts, codes.format, points, rows, [])
    apart = told_apart(written, rows, samples)
    names = first_spellings(written, apart)
    if selection.analytes:
        others = [first_of(table, parts[part]) for part in ("cas", "long_name")]
        groups, first = grouped([each.codes for each in (names, *others)])
        choices = [[str(each[row]) for each in (names, *others)] for row in first.tolist()]
        wanted = cleaning.chosen(selection.analytes, choices, "ANALYTES", apart)
        account.leave_out(~wanted[groups], "Of another analyte")
        account.require_rows()
    values = read_values(table, parts, codes, account.kept)
    cleaning.leave_out_repeats(table, parts, values.cells, account)
    if codes.format is not TABLE:
        account.leave_out(~values.cells.present, NO_RESULT)
        account.require_rows()
    checkpoint(0.7)
    rows = np.flatnonzero(account.kept)
    analytes = by_analyte(table, parts, names, values.cells, values.units, rows)
    warn_of_spellings(written.take(rows).texts[1:], apart)
    return analytes, apart


def _warn_of_matrices(sampling: Sampling, analytes: list[Results]) -> None:
    for each in analytes if len(sampling.matrix.texts) > 2 else ():
        matrices = sampling.matrix.take(each.rows[each.cells.present]).texts[1:]
        if len({matrix.casefold() for matrix in matrices}) > 1:
            warn(
                f"Fields such as '{each.field}' hold results of several matrices: "
                f"{quoted(matrices)}. Map one at a time: choose it by MATRIX, or filter the layer."
            )
            return
