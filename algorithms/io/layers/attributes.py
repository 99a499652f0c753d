"""An attribute as text."""

from __future__ import annotations

import math

from qgis.PyQt.QtCore import QDate, QDateTime

from ...framework.compatibility import is_null


def text_of(cell: object, exact: bool = False) -> str:
    """Empty for NULL and NaN. A number loses its rounding noise, and a date its time of day,
    unless the text must be `exact`: two ids or classes that differ must not read alike."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float):
        if math.isnan(cell):
            return ""
        return str(int(cell) if cell.is_integer() else cell) if exact else f"{cell:.15g}"
    if isinstance(cell, QDateTime) and exact:
        return str(cell.toString("yyyy-MM-dd HH:mm:ss.zzz")).removesuffix(".000")
    if isinstance(cell, (QDate, QDateTime)):
        return str(cell.toString("yyyy-MM-dd"))
    return "" if is_null(cell) else str(cell).strip()
