"""Chooses, among the tables of one or more files, those of results, samples and locations."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ....core import InputError
from ....core.runtime.monitor import note, stage, warn
from ....core.units import read_unit, unit_in_name
from ...wording import quoted
from ..samples.column_names import is_descriptive, named
from .choices import Layout
from .formats.format import Format
from .formats.known import TABLE, format_of
from .formats.parts import coordinate_pairs, names_results, naming_columns
from .sample_tables import gives_samples, join_samples, sample_files
from .tables import ags, layer
from .tables.finding import open_sheets, previews_of, tables_of
from .tables.joins import rows_matching
from .tables.numbers import holds_values
from .tables.table import Table


@dataclass(frozen=True)
class Delivery:
    results: Table
    format: Format
    #: The results' own table, or another.
    places: Table
    #: What the places' columns are read by.
    layout: Layout


def read_delivery(path: str, layout: Layout) -> Delivery:
    layout = replace(layout, x=_by_number(layout.x), y=_by_number(layout.y))
    with stage(0, 0.9):
        tables = _wanted_tables(path, layout)
    results = _results_among(tables, layout)
    if not len(results):
        raise InputError("The file has a header but no rows. Choose a file with samples.")
    format = format_of(results.names, layout.format)
    if results.sheet:
        note(f"Reading the sheet '{results.sheet}'.")
    if format is not TABLE:
        note(f"The file is read as {format.title}.")
    others = [table for table in tables if table is not results]
    was_placed = _is_placed(results, layout)
    with stage(0.9, 0.95):
        if layout.samples_file:
            samples = _other_file(layout.samples_file, layout, "SAMPLES_FILE")
        else:
            samples = [table for table in others if gives_samples(table, results, layout)]
            for file in () if samples else sample_files(Path(path), results, layout):
                samples += _other_file(str(file), layout, file.name)
        join_samples(results, samples, layout)
    # The samples' own coordinates are now the results', unless a table of locations has them.
    others = [table for table in others if table not in samples]
    has_locations = any(_is_placed(table, layout) and len(table) for table in others)
    is_placed = was_placed or (_is_placed(results, layout) and not has_locations)
    if Path(layout.locations).suffix.lower() in layer.SUFFIXES:
        places = layer.layer_table(layout.locations, layout.locations_sheet)
        return Delivery(results, format, places, replace(layout, x=layer.X, y=layer.Y))
    if layout.locations:
        with stage(0.95, 1):
            others = _other_file(layout.locations, layout, "LOCATIONS")
    elif is_placed and not layout.locations_sheet:
        return Delivery(results, format, results, layout)
    return Delivery(results, format, _places_among(others, results, layout), layout)


def _by_number(name: str) -> str:
    return f"column_{int(name)}" if re.fullmatch(r"\d{1,4}", name, re.ASCII) else name


def _is_placed(table: Table, layout: Layout) -> bool:
    return bool(coordinate_pairs(table.names, layout))


def _wanted_tables(path: str, layout: Layout) -> list[Table]:
    """Of a workbook, only the sheets that are needed are read whole."""
    sheets = open_sheets(path, layout)
    names = [sheet.name for sheet in sheets]
    if layout.sheet and any(names) and not named(names, layout.sheet):
        raise InputError(f"Set SHEET to the one with the samples: {quoted(names)}.")

    def layout_of(name: str) -> Layout:
        is_other = layout.sheet and name and not named([name], layout.sheet)
        return _for_other_tables(layout) if is_other else layout

    if len(sheets) > 1:
        previews = [each for s in sheets for each in previews_of(path, s, layout_of(s.name))]
        results = _results_among(previews, layout)
        is_whole = _is_placed(results, layout) and not layout.locations_sheet
        wanted = {results.sheet}
        for each in previews:
            if each.sheet == results.sheet:
                continue
            if _strength(each, layout) == 2 and not layout.sheet:
                warn(f"The sheet '{each.sheet}' seems to hold results too. SHEET chooses it.")
            gives_places = _is_placed(each, layout) and not layout.locations
            if (gives_places and not is_whole) or gives_samples(each, results, layout):
                wanted.add(each.sheet)
        sheets = [sheet for sheet in sheets if sheet.name in wanted]
    tables = []
    for index, sheet in enumerate(sheets):
        with stage(index / len(sheets), (index + 1) / len(sheets)):
            tables += tables_of(path, sheet, layout_of(sheet.name))
    return tables


def _for_other_tables(layout: Layout) -> Layout:
    return replace(layout, format="auto", header_line=None, parts={})


def _other_file(path: str, layout: Layout, parameter: str) -> list[Table]:
    layout = replace(_for_other_tables(layout), separator="")
    try:
        sheets = open_sheets(path, layout)
        if len(sheets) > 1:
            sheets = [sheet for sheet in sheets if previews_of(path, sheet, layout)]
        return [table for sheet in sheets for table in tables_of(path, sheet, layout)]
    except InputError as error:
        raise InputError(f"In {parameter}: {error}") from None


def _strength(table: Table, layout: Layout) -> int:
    """2 for a table that surely holds results, 1 for one that holds numbers, and else 0."""
    if names_results(table.names, format_of(table.names, layout.format), layout):
        return 2
    strength = 0
    for name in table.names:
        if is_descriptive(name) or name in (layout.x, layout.y):
            continue
        column = table.first_cells(name)
        if column.present.any() and holds_values(column):
            unit = read_unit(table.headings.get("unit", {}).get(name) or unit_in_name(name)[1])
            is_amount = unit and "/" in unit.quantity
            if is_amount or any(text.startswith(("<", "ND")) for text in column.texts):
                return 2
            strength = 1
    return strength


def _results_among(tables: Sequence[Table], layout: Layout) -> Table:
    own = [t for t in tables if not (layout.sheet and t.sheet) or named([t.sheet], layout.sheet)]
    if not own:
        raise _no_coordinates(layout)
    if len(own) == 1:
        if own[0].title == ags.PLACES:
            raise InputError(
                "The AGS file has no results in the groups ERES, ELRG or GCHM. Ask the laboratory "
                "for the file with the chemical tests."
            )
        return own[0]
    placed = [table for table in tables if _is_placed(table, layout)]

    def rank(table: Table) -> tuple[bool, bool, int, bool]:
        is_placed = table in placed and not layout.locations
        can_be_placed = table in placed or bool(layout.locations) or not placed
        can_be_placed = can_be_placed or any(_share_names(table, other) for other in placed)
        is_known = format_of(table.names) is not TABLE
        strength = _strength(table, layout)
        return len(table) > 0, can_be_placed or is_known, strength, is_placed

    ranks = [rank(table) for table in own]
    best = [table for table, each in zip(own, ranks) if each == max(ranks)]
    if len(best) > 1 and best[0].sheet != best[-1].sheet:
        raise InputError(f"Set SHEET to the one with the samples: {quoted(t.sheet for t in best)}.")
    # One that ranks lower, as for want of non-detects, would otherwise be lost in silence.
    alike = [
        table
        for table in own
        if table.sheet == best[0].sheet and len(table) and (table in placed) == (best[0] in placed)
        if table in best or (_strength(table, layout) and not gives_samples(table, best[0], layout))
    ]
    if len(alike) > 1:
        raise InputError(
            f"A second table of samples starts above line {alike[1].lines[0]}, under another "
            "header. Give all rows one header, or save each table by itself."
        )
    return best[0]


def _share_names(table: Table, other: Table) -> bool:
    return any(
        (rows_matching([table.text(mine)], [other.text(theirs)]) >= 0).any()
        for mine in naming_columns(table.names)
        for theirs in naming_columns(other.names)
    )


def _places_among(tables: Sequence[Table], results: Table, layout: Layout) -> Table:
    placed = [table for table in tables if _is_placed(table, layout) and len(table)]
    if not placed:
        raise _no_coordinates(layout, results)
    asked = layout.locations_sheet
    chosen = [table for table in placed if not asked or named([table.sheet], asked)]
    if len(chosen) > 1:
        chosen = [table for table in chosen if _share_names(results, table)] or chosen
    if len(chosen) != 1:
        raise InputError(
            "Set LOCATIONS_SHEET to the one with the locations: "
            f"{quoted(table.sheet for table in placed)}."
        )
    return chosen[0]


def _no_coordinates(layout: Layout, results: Table | None = None) -> InputError:
    x, y = layout.x, layout.y
    wanted = f"'{x or 'x'}' and '{y or 'y'}'" if x or y else "x and y, or their usual names"
    if results is not None and layout.locations:
        return InputError(
            f"No header row in LOCATIONS names both coordinates ({wanted}). Give the two columns' "
            "names as X_FIELD and Y_FIELD."
        )
    columns = f" The columns are {quoted(results.names, 12)}." if results else ""
    return InputError(
        f"No header row names both coordinates ({wanted}). If they are in another file, give it "
        f"as LOCATIONS. Otherwise give the two columns' names as X_FIELD and Y_FIELD.{columns}"
    )
