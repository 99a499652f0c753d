"""The tables of a sheet, by whichever layout it has."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from pathlib import Path

from .....core import InputError
from .....core.runtime.monitor import quietly
from ..choices import Layout
from ..sheets.opening import sheets_of
from ..sheets.sheet import Row, Sheet
from .ags import ags_tables, is_ags
from .cross_tab import cross_tab, cross_tab_line
from .plain import header_line, is_header, is_headerless, plain_tables
from .table import Table


def open_sheets(path: str, layout: Layout) -> list[Sheet]:
    def recognises(head: list[Row]) -> bool:
        firsts = [cells[0] for _, cells in head[:20] if len(cells) > 1]
        return "HEADING" in firsts or any(is_header(cells, layout) for _, cells in head)

    return sheets_of(path, layout.encoding, layout.separator, recognises)


def tables_of(
    path: str, sheet: Sheet, layout: Layout, part: list[Row] | None = None
) -> list[Table]:
    """Of the whole sheet, or of a part of its rows. Empty if it has no header."""
    title = f"the sheet '{sheet.name}'" if sheet.name else f"'{Path(path).name}'"
    new = partial(Table, title, sheet.name, sheet.separator, layout.decimal_mark)
    rows = sheet.rows if part is None else part.copy
    if is_ags(sheet.head):
        return ags_tables(rows(), new)
    if layout.format in ("auto", "cross-tab"):
        if (line := cross_tab_line(sheet.head, layout)) is not None:
            return [cross_tab(rows(), line, layout, new())]
        if layout.format == "cross-tab" and not sheet.name:
            raise InputError(
                "No cross-tab was found, with analytes down and samples across. Give the line of "
                "the samples' names as HEADER_ROW, or set FORMAT to auto."
            )
        if layout.format == "cross-tab":
            return []
    line = header_line(sheet.head, layout)
    if layout.separator and sheet.head and all(len(cells) == 1 for _, cells in sheet.head):
        raise InputError("SEPARATOR does not occur in the file. Choose another, or auto.")
    if line == 0 or (line is None and is_headerless(sheet.head)):
        if not (layout.x and layout.y):
            raise InputError(
                "The file has no header, so nothing says which columns are the coordinates. Give "
                "their numbers, such as 1 and 2, as X_FIELD and Y_FIELD."
            )
        line = 0
    return [] if line is None else plain_tables(rows(), line, layout, new, bool(sheet.separator))


def previews_of(path: str, sheet: Sheet, layout: Layout) -> list[Table]:
    """From the first rows alone. Stray cells are left for the reading of the whole to refuse."""
    line = header_line(sheet.head, layout)
    width = next((len(cells) for number, cells in sheet.head if number == line), None)
    for head in (sheet.head, [(number, cells[:width]) for number, cells in sheet.head]):
        with suppress(InputError), quietly():
            return tables_of(path, sheet, layout, head)
    return []
