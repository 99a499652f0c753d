"""Where each row of results lies: by its own coordinates, or by name in a table of locations."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from .....core import InputError
from .....core.runtime.monitor import note, warn
from ....wording import counted, quoted
from ...samples.column_names import matching, named
from ..choices import Layout
from ..delivery import Delivery
from ..formats.known import FORMATS, TABLE
from ..formats.parts import Parts, naming_columns, parts_of
from ..tables.column import Column, grouped, rows_by_group
from ..tables.joins import rows_matching
from ..tables.table import Table
from .coordinates import Coordinates, read_coordinates
from .dates import read_dates


@dataclass(frozen=True, eq=False)
class Places:
    #: With a point for each row of results.
    coordinates: Coordinates
    #: The datum or grid that each row states.
    datums: Column
    #: The name by which each row was looked up; None if it has its own coordinates.
    names: Column | None = None
    #: The names in the table of locations.
    known: tuple[str, ...] = ()
    #: Each row's row in that table, or -1.
    found: np.ndarray | None = None


def read_places(
    delivery: Delivery, parts: Parts, kept: np.ndarray, wants_degrees: bool | None
) -> Places:
    """Adds the other columns of a table of locations to the results."""
    results, table, layout = delivery.results, delivery.places, delivery.layout
    found = read_coordinates(table, layout, wants_degrees)
    if delivery.format is not TABLE and (found.in_degrees or matching([found.x], "locanate")):
        # Databases write zeros for a place that was not surveyed.
        is_known = found.points.any(axis=1, keepdims=True)
        found = replace(found, points=np.where(is_known, found.points, np.nan))
    theirs = _parts_in_any_format(table, layout)
    theirs["site"] = parts_of(table.names, delivery.format, layout)["site"]
    if matching([found.x], "localocx"):
        theirs["datum"] = []
    datums = table.text(theirs["datum"][0]) if theirs["datum"] else Column.filled("", len(table))
    if table is results:
        return Places(found, datums)
    mine, key = _key_columns(delivery, parts, kept)
    names, known = results.text(mine), table.text(key)
    keys, others = [names], [known]
    theirs["site"] = [name for name in theirs["site"] if parts["site"] and name != key]
    if theirs["site"]:
        keys.append(results.text(parts["site"][0]))
        others.append(table.text(theirs["site"][0]))
    rows = _by_parent(rows_matching(keys, others), results, parts)
    if parts["site"]:
        _check_sites(results, parts["site"][0], names, np.where(kept, rows, -1), table)
    rows = _one_row_each(rows, kept, others, found, table, theirs)
    note(f"The places come from {table.title}, by '{mine}' in the results and '{key}' there.")
    shared = [key, *theirs["site"]]
    extra = [n for n in table.names if n not in shared and table.written(n).present.any()]
    extra = [n for n in extra if n in (found.x, found.y) or not named(results.names, n)]
    results.drop(name for each in (found.x, found.y) for name in named(results.names, each))
    here = results.borrow(table, extra, rows)
    points = np.where(rows[:, None] >= 0, found.points[rows], np.nan)
    joined = Coordinates(here[found.x], here[found.y], points, found.in_degrees)
    return Places(joined, datums.take(rows), names, tuple(known.texts[1:]), rows)


def _check_sites(results: Table, site: str, names: Column, rows: np.ndarray, table: Table) -> None:
    """Many sites have an MW-1."""
    found, sites = np.flatnonzero(rows >= 0), results.text(site)
    if not len(found):
        raise InputError(
            f"No name has the same '{site}' ({quoted(sites.texts[1:], 4)}) in {table.title}. Give "
            "that site's locations, or set COLUMNS to 'site=' to join by the names alone."
        )
    found = found[sites.present[found]]
    firsts = found[grouped([rows[found], sites.codes[found]])[1]]
    shared = firsts[np.bincount(rows[firsts])[rows[firsts]] > 1]
    if len(shared) and len({str(sites[row]).casefold() for row in shared}) > 1:
        raise InputError(
            f"'{names[shared[0]]}' occurs under more than one '{site}', but {table.title} has no "
            "such column. Add it there, or set COLUMNS to 'site=' if the places are the same."
        )


def _parts_in_any_format(table: Table, layout: Layout) -> Parts:
    each = [parts_of(table.names, format, Layout(parts=layout.parts)) for format in FORMATS]
    return {part: max((parts[part] for parts in each), key=len) for part in each[0]}


def _key_columns(delivery: Delivery, parts: Parts, kept: np.ndarray) -> tuple[str, str]:
    """The pair of columns under which most rows find their place."""
    results, table, layout = delivery.results, delivery.places, delivery.layout
    shared = [n for n in results.names if named(table.names, n) and results.written(n).has_text]
    mine = parts["location"] if "location" in layout.parts else []
    mine = mine or [*parts["location"], *naming_columns(results.names, delivery.format)] or shared
    theirs = naming_columns(table.names, delivery.format)
    theirs += [name for each in mine for name in named(table.names, each) if name not in theirs]
    if layout.locations_field:
        theirs = named(table.names, layout.locations_field)
    if not (mine and theirs):
        raise InputError(
            f"No column names the locations in both the results and {table.title}. Give them as "
            f"LOCATION_FIELD, among {quoted(results.names, 12)}, and LOCATIONS_FIELD, among "
            f"{quoted(table.names, 12)}."
        )
    # An id may only number the rows, and is the last resort.
    mine = [name for name in dict.fromkeys(mine) if not _counts_rows(results, name)] or mine
    best, most = (mine[0], theirs[0]), (False, False, False, 0, 0)
    for other in theirs[:6]:
        known = table.text(other)
        is_key = len(known.texts) > known.present.sum()
        for name in mine[:6]:
            rows = rows_matching([results.text(name)], [known])[kept]
            found = rows[rows >= 0]
            # Numbers match by chance. A column that names the whole site finds only one place.
            is_sure = is_key and name in parts["location"][:1] and 2 * len(found) > len(rows)
            is_named = bool(len(found)) and not _counts_rows(table, other)
            score = len(found) > 0, is_named, is_sure, len(np.unique(found)), len(found)
            if score > most:
                best, most = (name, other), score
    if not most[0]:
        raise InputError(
            f"No name in '{best[0]}' ({quoted(results.text(best[0]).texts[1:], 4)}) is in "
            f"'{best[1]}' of {table.title} ({quoted(table.text(best[1]).texts[1:], 4)}). Choose "
            "the columns by LOCATION_FIELD and LOCATIONS_FIELD, or correct the names."
        )
    return best


def _counts_rows(table: Table, name: str) -> bool:
    texts = table.text(name).take(np.arange(min(len(table), 50))).cells()
    return texts == [str(number + 1) for number in range(len(texts))] and bool(named([name], "id"))


def _by_parent(rows: np.ndarray, results: Table, parts: Parts) -> np.ndarray:
    """A blind duplicate has a name of its own, and lies where its parent does."""
    if not (parts["parent"] and parts["sample"] and (rows < 0).any()):
        return rows
    parents = results.text(parts["parent"][0])
    for name in parts["sample"]:
        of_parent = rows_matching([parents], [results.text(name)])
        rows = np.where((rows < 0) & (of_parent >= 0), rows[of_parent], rows)
    return rows


def _one_row_each(
    rows: np.ndarray,
    kept: np.ndarray,
    keys: list[Column],
    found: Coordinates,
    table: Table,
    parts: Parts,
) -> np.ndarray:
    """A name that is listed at several places takes its latest survey, or stops the run."""
    groups, first = grouped([key.codes for key in keys])
    repeated = np.flatnonzero(np.bincount(groups)[groups] > 1)
    is_needed, chosen = np.isin(first, rows[kept]), np.arange(len(table))
    days = np.zeros(len(table), dtype=int)
    if parts["surveyed"]:
        days = read_dates(table.written(parts["surveyed"][0]), "auto", (), "month-first").days
    resurveyed = []
    for members in rows_by_group(groups[repeated]):
        members = repeated[members]
        placed = members[found.is_placed[members]]
        if not (is_needed[groups[members[0]]] and len(placed)):
            continue
        latest = placed[days[placed].astype(np.int64) == days[placed].astype(np.int64).max()]
        if np.ptp(found.points[latest], axis=0).any():
            raise InputError(
                f"'{keys[0][members[0]]}' is listed at several places in {table.title}, on lines "
                f"{', '.join(map(str, table.lines[latest][:5]))}. Keep one of them."
            )
        chosen[members[0]] = latest[0]
        if np.ptp(found.points[placed], axis=0).any():
            resurveyed.append(str(keys[0][members[0]]))
    if resurveyed:
        warn(f"These were surveyed more than once, and lie as last surveyed: {quoted(resurveyed)}.")
    return np.where(rows >= 0, chosen[rows], -1)


def warn_of_unplaced(places: Places, lines: np.ndarray, rows: np.ndarray) -> list[str]:
    """`rows` has one for each sample. Gives all the names that have no place."""
    lost = rows[~places.coordinates.is_placed[rows]]
    if len(lost) == len(rows):
        raise InputError(
            "None of the chosen samples has coordinates. Give them, or a file of LOCATIONS."
        )
    if not len(lost):
        return []
    if places.names is None:
        warn(
            f"Rows without readable coordinates are kept with no geometry: {len(lost):,}, on "
            f"lines {', '.join(map(str, lines[lost[:8]]))}{', ...' * (len(lost) > 8)}."
        )
        return []
    names = [str(name) or "(no name)" for name in dict.fromkeys(places.names.take(lost).cells())]
    spelt = {_loosely(name): name for name in places.known}
    is_listed = np.zeros(len(lost), dtype=bool) if places.found is None else places.found[lost] >= 0
    bare = places.names.take(lost[is_listed]).texts[1:]
    near = [(name, spelt[_loosely(name)]) for name in names if _loosely(name) in spelt]
    hints = [f" These are listed without coordinates: {quoted(bare)}."] * bool(bare)
    hints += [f" Is '{a}' the same as '{b}'?" for a, b in near if a != b and a not in bare]
    listed = ", ".join(f"'{name}'" for name in names[:30]) + ", ..." * (len(names) > 30)
    warn(
        f"No place was found for {counted(len(names), 'name')}: {listed}. The layer keeps their "
        f"{counted(len(lost), 'sample')} with no geometry, which maps skip.{''.join(hints[:4])}"
    )
    return names


def _loosely(name: str) -> str:
    return re.sub(r"[\W_]|(?<!\d)0+", "", name.casefold())
