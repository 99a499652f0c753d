"""Leaves out the rows that are no results of field samples, and those that are not asked for."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import partial

import numpy as np

from .....core import InputError
from .....core.runtime.monitor import warn
from ....wording import quoted
from ...samples.lab_values import Kind
from ..choices import Selection
from ..formats.codes import Codes
from ..formats.format import Says
from ..formats.known import TABLE
from ..formats.parts import Parts
from ..tables.column import Column, grouped
from ..tables.numbers import reading_of
from ..tables.table import Table
from .account import Account
from .samples import Sampling
from .spellings import plain
from .values import is_said, said_by

SUPERSEDED = "Superseded, or not to be reported"
_REASONS = {
    Says.CONTROL: "A blank, spike or laboratory control",
    Says.SURROGATE: "A surrogate or internal standard",
    Says.SUPERSEDED: SUPERSEDED,
}
_REPEAT = "A repeat of a result, for another of its limits"
_OF_A_TEST = (
    *("site", "location", "sample", "date", "time", "matrix", "analyte", "fraction", "variant"),
    *("unit", "limit"),
)
_OF_SAMPLES = ("sample_type", "matrix", "location", "sample")
_OF_RESULTS = ("result_type", "detection", "analyte", "unit", "reportable", "flag")


def leave_out_checks(table: Table, parts: Parts, codes: Codes, account: Account) -> None:
    """Blanks, spikes, surrogates and superseded results."""
    if codes.format.holds_blanks and not parts["sample_type"]:
        warn(
            "No column gives the type of sample, so blanks and spikes may be among the results. "
            "Get the file with that column, or give a table that has it as SAMPLES_FILE."
        )
    for part in _OF_SAMPLES + (_OF_RESULTS if parts["analyte"] else ()):
        for name in parts[part]:
            said, column = said_by(table, name, part, codes), table.text(name)
            for says, reason in _REASONS.items():
                rows = np.flatnonzero(is_said(said, says) & account.kept)
                causes = (f"{name} = {code}" for code in column.take(rows).texts[1:])
                account.leave_out(is_said(said, says), reason, causes)
            unknown = np.flatnonzero(is_said(said, Says.UNKNOWN) & account.kept)
            if len(unknown) and part in ("sample_type", "reportable") and codes.format is not TABLE:
                warn(
                    f"'{name}' holds unknown codes, whose rows are kept: "
                    f"{quoted(column.take(unknown).texts[1:])}. If one marks a blank or a spike, "
                    "call it control in CODES."
                )


def leave_out_repeats(table: Table, parts: Parts, cells: Column, account: Account) -> None:
    """The Water Quality Portal and GeoTracker may list a result once for each of its limits."""
    if parts["sample"] and parts["detection"] and len(parts["limit"]) > 1:
        # Once as ND, at the reporting limit, and once as less than the detection limit.
        has_sign = table.text(parts["detection"][0]).array(lambda code: code == "<")
        is_below = cells.array(lambda cell: reading_of(cell).kind is Kind.NON_DETECT)
        if has_sign.any() and (is_below & ~has_sign).any():
            keys = [table.written(name).codes for part in _OF_A_TEST for name in parts[part]]
            tests = grouped([*keys, is_below, account.kept])[0]
            account.leave_out(has_sign & is_below & np.isin(tests, tests[~has_sign]), _REPEAT)
    for name in parts["result_id"][:1]:
        ids = table.text(name)
        keys = [ids.codes, *(table.written(each).codes for each in parts["analyte"][:1])]
        keys += [table.written(each).codes for each in parts["sample"][:1] + parts["result"]]
        order = np.argsort(cells.array(lambda cell: -reading_of(cell).value, float), kind="stable")
        is_repeat = np.ones(len(table), dtype=bool)
        is_repeat[order[grouped([key[order] for key in keys])[1]]] = False
        account.leave_out(is_repeat & ids.present, _REPEAT)


def choose_samples(sampling: Sampling, selection: Selection, account: Account) -> None:
    if selection.matrices:
        _require(sampling.matrix.has_text, "MATRIX", "matrix")
        wanted = chosen(selection.matrices, [[each] for each in sampling.matrix.texts], "MATRIX")
        account.leave_out(~wanted[sampling.matrix.codes], "Of another matrix")
    if selection.first_date or selection.last_date:
        require_dates(sampling, "DATE_FROM and DATE_TO")
        days = sampling.days
        account.leave_out(np.isnat(days), "Without a date to choose by")
        if selection.first_date:
            account.leave_out(days < np.datetime64(selection.first_date), "Outside the dates")
        if selection.last_date:
            account.leave_out(days > np.datetime64(selection.last_date), "Outside the dates")
    if selection.least_depth is not None or selection.greatest_depth is not None:
        top, bottom = np.fmin(sampling.top, sampling.bottom), np.fmax(sampling.top, sampling.bottom)
        _require(np.isfinite(top).any(), "DEPTH_FROM and DEPTH_TO", "top")
        least = -np.inf if selection.least_depth is None else selection.least_depth
        greatest = np.inf if selection.greatest_depth is None else selection.greatest_depth
        # An interval that only touches the range has nothing in it.
        is_within = (top >= least) & (bottom <= greatest) | (top < greatest) & (bottom > least)
        account.leave_out(np.isnan(top), "Without a depth to choose by")
        account.leave_out(~is_within, "Outside the depths")


def require_dates(sampling: Sampling, parameters: str) -> None:
    if sampling.unread_date:
        raise InputError(
            f"'{sampling.unread_date}' could be read in more than one order. Set DATE_ORDER, "
            f"which is needed for {parameters}."
        )
    _require(not np.isnat(sampling.days).all(), parameters, "date")


def _require(is_there: bool, parameters: str, part: str) -> None:
    if not is_there:
        raise InputError(
            f"No column was found for {parameters} to choose by. Name it in COLUMNS, as in "
            f"'{part}=My column'."
        )


def chosen(
    asked: str, choices: Sequence[Sequence[str]], parameter: str, apart: Collection[str] = ()
) -> np.ndarray:
    """Which choices are asked for, each by any of its names. A name may hold commas itself."""
    key = partial(plain, apart=apart)
    spellings = [{key(name) for name in names if name} for names in choices]
    known = set().union(*spellings)
    wanted: set[str] = set()
    for piece in filter(str.strip, asked.split(";")):
        splits = ([piece], re.split(r",\s+", piece), piece.split(","))
        names = next((each for each in splits if known.issuperset(map(key, each))), None)
        if names is None:
            raise InputError(
                f"{parameter} asks for '{piece.strip()}', which the file does not have. Choose "
                f"among {quoted((names[0] for names in choices if names[0]), 30)}, with "
                "semicolons between."
            )
        wanted.update(map(key, names))
    return np.array([bool(each & wanted) for each in spellings], dtype=bool)
