"""The differences between QGIS versions, in one place."""

from __future__ import annotations

from datetime import date

from qgis.core import Qgis, QgsField
from qgis.PyQt import QtCore


def is_null(value: object) -> bool:
    """A missing value is a null QVariant on Qt5, and None on Qt6."""
    return value is None or (isinstance(value, QtCore.QVariant) and value.isNull())


def new_field(name: str, kind: type) -> QgsField:
    """A field for float, int, str or date values."""
    if Qgis.QGIS_VERSION_INT >= 33800:
        types = QtCore.QMetaType.Type
        text, day = types.QString, types.QDate
    else:
        types = QtCore.QVariant.Type
        text, day = types.String, types.Date
    return QgsField(name, {float: types.Double, int: types.LongLong, str: text, date: day}[kind])
