"""From a delivery to its clean results: the steps, in order."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .....core import InputError
from .....core.runtime.monitor import checkpoint, note, stage, warn
from ....wording import counted, quoted
from ...samples.column_names import companions, matching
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
from .results import Results, analyte_names, by_analyte, plain
from .rounds import PASSED_OVER, reduced
from .samples import Sampling, first_of, read_sampling
from .units import in_one_unit, warn_of_splits
from .values import read_values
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
    #: Whether some value is no longer in the unit that the file gives it.
    is_converted: bool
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
    _require_rows(account)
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
    _require_rows(account)
    points = places.coordinates.points
    with stage(0.3, 0.7):
        if parts["analyte"]:
            analytes = _long_results(table, parts, codes, selection, account)
        else:
            if layout.format == "auto":
                long_table.check_not_long(table, parts, points)
            axes = (places.coordinates.x, places.coordinates.y)
            analytes, used = wide_results(table, parts, axes, codes, layout, account.kept)
            parts |= {part: [n for n in used if used[n] == part] for part in set(used.values())}
            analytes = _chosen_columns(table, analytes, selection)
    _require_named(reading, analytes)
    analytes = read_negatives(analytes, reading.negatives)
    reconciled = [in_one_unit(each, reading.units) for each in analytes]
    warn_of_splits([each.field for each in analytes], [fields for fields, _ in reconciled])
    analytes = [each for fields, _ in reconciled for each in fields]
    checkpoint(0.8)
    rows = np.flatnonzero(account.kept)
    samples = np.where(account.kept, np.cumsum(account.kept) - 1, -1)
    if parts["analyte"]:
        samples, analytes = long_table.gather_samples(table, parts, format, points, rows, analytes)
        has_result = np.zeros(len(table), dtype=bool)
        for each in analytes:
            has_result[each.rows[each.cells.present]] = True
        account.leave_out(~has_result, NO_RESULT)
        _require_rows(account)
    if selection.rounds != "all":
        if selection.rounds == "latest":
            cleaning.require_dates(sampling, "ROUNDS=latest")
        samples = _spots(table, parts, places, sampling, samples)
        analytes, is_used = reduced(analytes, samples, sampling.days, selection.rounds)
        account.leave_out(~is_used, PASSED_OVER.get(selection.rounds, NO_RESULT))
    _warn_of_matrices(sampling, analytes)
    is_converted = any(is_changed for _, is_changed in reconciled)
    return Tidy(
        table,
        parts,
        places,
        sampling,
        analytes,
        samples,
        account,
        is_converted,
        selection.rounds,
        format is not TABLE,
    )


def _long_results(
    table: Table, parts: Parts, codes: Codes, selection: Selection, account: Account
) -> list[Results]:
    names = analyte_names(table, parts)
    if selection.analytes:
        others = [first_of(table, parts[part]) for part in ("cas", "long_name")]
        groups, first = grouped([each.codes for each in (names, *others)])
        choices = [[str(each[row]) for each in (names, *others)] for row in first.tolist()]
        wanted = cleaning.chosen(selection.analytes, choices, "ANALYTES")
        account.leave_out(~wanted[groups], "Of another analyte")
        _require_rows(account)
    values = read_values(table, parts, codes, account.kept)
    cleaning.leave_out_repeats(table, parts, values.cells, account)
    if codes.format is not TABLE:
        account.leave_out(~values.cells.present, NO_RESULT)
        _require_rows(account)
    checkpoint(0.7)
    return by_analyte(table, parts, names, values.cells, values.units, np.flatnonzero(account.kept))


def _chosen_columns(table: Table, analytes: list[Results], selection: Selection) -> list[Results]:
    if not selection.analytes:
        return analytes
    choices = [[each.field, each.analyte.name, each.analyte.cas] for each in analytes]
    wanted = cleaning.chosen(selection.analytes, choices, "ANALYTES")
    others = [each.field for each, is_wanted in zip(analytes, wanted) if not is_wanted]
    table.drop([*others, *companions(table.names, others)])
    return [each for each, is_wanted in zip(analytes, wanted) if is_wanted]


def _require_named(reading: Reading, analytes: list[Results]) -> None:
    known = {"*", *(plain(name) for each in analytes for name in (each.field, each.analyte.name))}
    if unknown := [name for name in reading.units if name not in known]:
        raise InputError(
            f"UNITS names '{unknown[0]}', which is not among the analytes "
            f"{quoted((each.field for each in analytes), 30)}. Correct it."
        )


def _spots(
    table: Table, parts: Parts, places: Places, sampling: Sampling, samples: np.ndarray
) -> np.ndarray:
    """A number for each place, depth and matrix. A sample with no place goes by its name."""
    points = places.coordinates.points
    rows, is_lost = np.flatnonzero(samples >= 0), ~places.coordinates.is_placed
    names = first_of(table, parts["location"] or parts["sample"])
    keys = [*points.T, sampling.top, sampling.bottom, sampling.matrix.codes, names.codes * is_lost]
    keys.append(samples * (is_lost & ~names.present))
    # Wells of one nest share a place, and differ in name.
    keys.append(
        first_of(table, parts["location"][:1]).codes if places.found is None else places.found
    )
    keys += [table.written(name).codes for name in matching(table.names, "z")]
    spots = np.full(len(samples), -1)
    spots[rows] = grouped([key[rows] for key in keys])[0]
    note(
        f"ROUNDS reduces {counted(int(samples.max()) + 1, 'sample')} to {spots.max() + 1:,}, one "
        "for each place, depth and matrix."
    )
    return spots


def _require_rows(account: Account) -> None:
    if not account.kept.any():
        reasons = "; ".join(
            f"{each.text.lower()}: {len(each.rows):,}"
            + f" ({quoted(each.causes, 4)})" * bool(each.causes)
            for each in account.left_out()
        )
        raise InputError(
            f"Every row is left out ({reasons}). Choose more rows, give a code another meaning in "
            "CODES, or set its column aside in COLUMNS, as in 'reportable='."
        )


def _warn_of_matrices(sampling: Sampling, analytes: list[Results]) -> None:
    for each in analytes if len(sampling.matrix.texts) > 2 else ():
        matrices = sampling.matrix.take(each.rows[each.cells.present]).texts[1:]
        if len({matrix.casefold() for matrix in matrices}) > 1:
            warn(
                f"Fields such as '{each.field}' hold results of several matrices: "
                f"{quoted(matrices)}. Map one at a time: choose it by MATRIX, or filter the layer."
            )
            return
