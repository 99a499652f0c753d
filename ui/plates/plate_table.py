"""The plates as an editable table, with what each ring holds beside them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QIcon, QPixmap
from qgis.PyQt.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from ...core import InputError, Plate
from ..plot import COLOURS
from ..text import number_text, read_number, tr

_KEYS = ("diameter", "minor", "azimuth", "along", "across")
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def plate_colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


class PlateTable(QTableWidget):
    edited = pyqtSignal()

    def __init__(self) -> None:
        columns = (
            (tr("Diameter"), tr("Along the azimuth")),
            (tr("Minor"), tr("The diameter across it. Leave it empty for a circle")),
            (tr("Azimuth"), tr("Degrees clockwise from north")),
            (tr("Along"), tr("Shifts the centre towards the azimuth; negative is away")),
            (tr("Across"), tr("Shifts the centre to the right of the azimuth")),
            (tr("Filled"), tr("The share of the site where this ring holds a sample")),
            (tr("Samples"), tr("In this ring, at the chosen place")),
            (tr("Average"), tr("Of those samples, on the transformed scale")),
            (tr("Weight"), tr("The ring's share of the estimate. The base scale is in bold")),
        )
        super().__init__(0, len(columns))
        for index, (name, hint) in enumerate(columns):
            self.setHorizontalHeaderItem(index, QTableWidgetItem(name))
            self.horizontalHeaderItem(index).setToolTip(hint)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setStretchLastSection(True)
        header.setStyleSheet("QHeaderView::section { padding: 2px 0; }")
        self.setTabKeyNavigation(False)
        self.setAccessibleName(tr("Plates"))
        self._shown: list[Plate] = []
        self.itemChanged.connect(self.edited)
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.show_columns(at_place=False)

    def show_columns(self, at_place: bool) -> None:
        """All nine would not fit. The diameter always shows."""
        for column in range(1, self.columnCount()):
            self.setColumnHidden(column, (column < len(_KEYS)) == at_place)

    def show_plates(self, plates: Sequence[Plate]) -> None:
        self._shown = list(plates)
        self.blockSignals(True)
        self.setRowCount(len(plates))
        for row, plate in enumerate(plates):
            swatch = QPixmap(12, 12)
            swatch.fill(QColor(plate_colour(row)))
            self.setVerticalHeaderItem(row, QTableWidgetItem(QIcon(swatch), str(row + 1)))
            for column, key in enumerate(_KEYS):
                self._cell(row, column).setText(_text(getattr(plate, key)))
        self.blockSignals(False)

    def plates(self) -> list[Plate]:
        """Raises an InputError that names the row. A cell left alone keeps all its digits."""
        plates = []
        for row, shown in enumerate(self._shown):
            changes: dict[str, Any] = {}
            for column, key in enumerate(_KEYS):
                text = self.item(row, column).text().strip()
                if text != _text(getattr(shown, key)):
                    changes[key] = read_number(text or "0") if text or key != "minor" else None
                    if changes[key] is None and text:
                        name = self.horizontalHeaderItem(column).text()
                        raise InputError(
                            tr("Plate {0}: {1} must be a number.").format(row + 1, name)
                        )
            try:
                plates.append(replace(shown, **changes))
            except InputError as error:
                raise InputError(tr("Plate {0}: {1}").format(row + 1, error)) from None
        return plates

    def show_figures(self, rows: Sequence[Sequence[str]] = (), bold: int = -1) -> None:
        self.blockSignals(True)
        for row in range(self.rowCount()):
            for column in range(len(_KEYS), self.columnCount()):
                cell = self._cell(row, column)
                cell.setFlags(cell.flags() & ~Qt.ItemFlag.ItemIsEditable)
                cell.setBackground(QColor(128, 128, 128, 28))
                cell.setText(rows[row][column - len(_KEYS)] if row < len(rows) else "")
                font = cell.font()
                font.setBold(row == bold)
                cell.setFont(font)
        self.blockSignals(False)

    def _cell(self, row: int, column: int) -> QTableWidgetItem:
        if self.item(row, column) is None:
            self.setItem(row, column, QTableWidgetItem())
            self.item(row, column).setTextAlignment(_RIGHT)
        return self.item(row, column)


def _text(value: float | None) -> str:
    return "" if value is None else number_text(value, 5 if abs(value) >= 1e3 else 4)
