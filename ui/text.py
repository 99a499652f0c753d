"""Words and numbers in the user's language and locale."""

from __future__ import annotations

import math

from qgis.PyQt.QtCore import QCoreApplication, QLocale


def tr(text: str) -> str:
    return QCoreApplication.translate("MScale", text)


def number_text(value: float, digits: int = 5) -> str:
    """With the locale's decimal mark, and no grouping, so that it reads back one way only."""
    rounded = float(f"{value:.{digits}g}")
    text = (
        f"{rounded:.0f}" if 10 ** (digits - 1) <= abs(rounded) < 1e12 else f"{rounded:.{digits}g}"
    )
    return text.replace(".", QLocale().decimalPoint())


def read_number(text: str) -> float | None:
    """Takes the locale's decimal mark or a point. None if the text is no finite number."""
    try:
        value = float(text.replace(QLocale().decimalPoint(), ".").replace("_", "?"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None
