"""Tables of samples, for results that give only a code for each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from ....core import InputError
from ....core.runtime.monitor import note, warn
from ...wording import quoted
from ..samples.column_names import bare
from .choices import Layout
from .formats.known import format_of
from .formats.parts import Parts, coordinate_pairs, names_results, parts_of
from .tables.column import Cell, watched
from .tables.joins import rows_matching
from .tables.table import Table

_DECIDING = ("location", "sample_type", "date", "top")


def _parts(table: Table, results: Table, layout: Layout) -> Parts:
    format = format_of(results.names, layout.format)
    return parts_of(table.names, format, layout if table is results else Layout())


def gives_samples(table: Table, results: Table, layout: Layout) -> bool:
    """Whether it says where or what the samples are, and the results do not."""
    mine, theirs = _parts(results, results, layout), _parts(table, results, layout)
    is_long = names_results(results.names, format_of(results.names, layout.format), layout)
    is_placed = any(coordinate_pairs(each.names, layout) for each in (table, results))
    gives_types = theirs["sample_type"] and not mine["sample_type"]
    gives_names = theirs["location"] and not mine["location"] and not is_placed
    has_codes = mine["sample"] and theirs["sample"] and not theirs["result"]
    return bool(is_long and has_codes and (gives_types or gives_names))


def sample_files(path: Path, results: Table, layout: Layout) -> list[Path]:
    """Those beside the results, by the format's way of naming them."""
    parts = _parts(results, results, layout)
    if parts["sample_type"] and _says_where(results, layout):
        return []
    for of_results, of_samples in format_of(results.names, layout.format).sample_files:
        for found in reversed(list(re.finditer(of_results, path.name, re.IGNORECASE))):
            start, end = path.name[: found.start()], path.name[found.end() :]
            pattern = re.compile(re.escape(start) + of_samples + re.escape(end), re.IGNORECASE)
            if beside := [each for each in path.parent.iterdir() if pattern.fullmatch(each.name)]:
                return sorted(beside)
    return []


def _says_where(results: Table, layout: Layout) -> bool:
    parts = _parts(results, results, layout)
    return bool(parts["location"] or coordinate_pairs(results.names, layout))


def join_samples(results: Table, tables: Sequence[Table], layout: Layout) -> None:
    """Add the columns that the results lack."""
    parts = _parts(results, results, layout)
    if not tables and not layout.samples_file:
        is_apart = format_of(results.names, layout.format).sample_files
        if not is_apart or parts["sample_type"] or _says_where(results, layout):
            return
    tables = [table for table in tables if _parts(table, results, layout)["sample"]]
    if not (parts["sample"] and tables):
        raise InputError(
            "The results do not say where or what each sample is, and no table of samples with "
            "their codes was found. Give the laboratory's sample file as SAMPLES_FILE."
        )
    samples, codes = _merged(tables, results, layout), results.text(parts["sample"][0])
    key, *names = samples.names
    rows = rows_matching([codes], [samples.text(key)])
    if (rows < 0).all():
        raise InputError(
            f"No sample code of the results is in {samples.title}. Give the sample file of the "
            "same delivery as SAMPLES_FILE."
        )
    if lost := quoted(codes.take((rows < 0).nonzero()[0]).texts[1:]):
        warn(f"These samples are not in {samples.title}, so their kind is unknown: {lost}.")
    note(f"The samples are described by {samples.title}.")
    own = set(map(bare, results.names))
    new = [name for name in names if bare(name) not in own and samples.written(name).present.any()]
    results.borrow(samples, new, rows)


def _merged(tables: Sequence[Table], results: Table, layout: Layout) -> Table:
    """A row for each code, which comes first. Field and laboratory may each list their samples."""
    names: dict[str, str] = {}
    merged: dict[Cell, dict[str, Cell]] = {}
    lines: dict[Cell, int] = {}
    for table in tables:
        parts = _parts(table, results, layout)
        key, deciding = parts["sample"][0], [name for part in _DECIDING for name in parts[part]]
        names.setdefault("", key)
        codes = table.text(key).cells()
        for code, line in zip(codes, table.lines.tolist()):
            lines.setdefault(code, line)
        for name in (name for name in table.names if name != key):
            here = names.setdefault(bare(name) or name, name)
            seen: dict[Cell, Cell] = {}
            for code, cell in watched(zip(codes, table.written(name).cells())):
                if code == "" or cell == "":
                    continue
                if name in deciding and seen.setdefault(code, cell) != cell:
                    raise InputError(
                        f"The sample '{code}' is listed twice in {table.title}, with another "
                        f"'{name}'. Keep one of the rows."
                    )
                merged.setdefault(code, {}).setdefault(here, cell)
    header = list(names.values())
    rows = (
        (lines[code], [code, *(cells.get(name, "") for name in header[1:])])
        for code, cells in merged.items()
    )
    title = " and ".join(dict.fromkeys(table.title for table in tables))
    return Table(title, mark=layout.decimal_mark).fill(header, rows)
