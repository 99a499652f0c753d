"""How many fields and rows each format holds."""

from __future__ import annotations

import math
from pathlib import Path

from ....core import InputError
from ..compatibility import new_field
from .content import Content
from .places import WORKBOOKS

#: SQLite has 2,000 columns, of which the key and the geometry take some. GDAL reads no more than
#: 2,000 from a CSV file or a workbook.
MOST_FIELDS = {
    "gpkg": 1998,
    "sqlite": 1997,
    "shp": 2046,
    "tab": 1022,
    "csv": 2000,
    "xlsx": 2000,
    "ods": 2000,
}
#: The bytes in a row. A text field takes 254, unless its width is set.
WIDEST_ROW = {"shp": 2**16 - 1, "tab": 2**15 - 1}
#: Below the row of names.
MOST_ROWS_IN_A_SHEET = 2**20 - 1


def require_room(name: str, path: Path, content: Content) -> None:
    most = MOST_FIELDS.get(path.suffix.lower()[1:], math.inf)
    if len(content.fields) > most:
        raise InputError(
            f"{name} would have {len(content.fields):,} fields, and a {path.suffix} file holds at "
            f"most {most:,}. Keep fewer fields, or write a temporary layer."
        )
    texts = [field for field in content.fields if field.type() == new_field("", str).type()]
    width = sum(field.length() if 0 < field.length() < 254 else 254 for field in texts)
    if width > WIDEST_ROW.get(path.suffix.lower()[1:], math.inf):
        raise InputError(
            f"{name} would have {len(texts):,} text fields, more than a row of a {path.suffix} "
            "file holds. Keep fewer fields, or write a GeoPackage (.gpkg)."
        )
    if path.suffix.lower() in WORKBOOKS and content.rows > MOST_ROWS_IN_A_SHEET:
        raise InputError(
            f"{name} would have {content.rows:,} rows, and a spreadsheet shows at most "
            f"{MOST_ROWS_IN_A_SHEET:,}. Write a GeoPackage (.gpkg) or a CSV file."
        )
