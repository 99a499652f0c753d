"""A model's numbers as fields, each with a box that holds it fixed in a fit."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ...core import InputError, Structure, Variogram
from ...core.variogram.editing import with_added_structure, with_family
from ...core.variogram.families import FAMILIES
from ..number_edit import NumberEdit
from ..text import tr


class _Rows(QWidget):
    """Labelled numbers, two to a row. An edit gives the key and the new value."""

    edited = pyqtSignal(str, object)
    mistyped = pyqtSignal()

    def __init__(self, first_place: int = 0) -> None:
        super().__init__()
        self._first_place = first_place
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(4, 4, 4, 4)
        self.grid.setSpacing(4)
        for column in (1, 4):
            self.grid.setColumnStretch(column, 1)
        self.edits: dict[str, NumberEdit] = {}
        self.holds: dict[str, QCheckBox] = {}
        self.labels: dict[str, QLabel] = {}

    def add(self, key: str, edit: NumberEdit, hint: str, can_hold: bool = True) -> None:
        row, side = divmod(self._first_place + len(self.edits), 2)
        label = QLabel(edit.name, toolTip=hint)
        label.setBuddy(edit)
        self.grid.addWidget(label, row, 3 * side)
        self.grid.addWidget(edit, row, 3 * side + 1)
        self.edits[key], self.labels[key] = edit, label
        edit.edited.connect(partial(self._announce, key))
        if can_hold:
            self.holds[key] = QCheckBox(tr("Hold"), toolTip=tr("Keep this value when refitting"))
            self.holds[key].setAccessibleName(tr("Hold {}").format(edit.name))
            self.grid.addWidget(self.holds[key], row, 3 * side + 2)

    def show_values(self, source: Variogram | Structure) -> None:
        for key, edit in self.edits.items():
            edit.set_number(getattr(source, key))

    def _announce(self, key: str) -> None:
        if self.edits[key].problem:
            self.mistyped.emit()
        else:
            self.edited.emit(key, self.edits[key].number)


class StructurePage(_Rows):
    def __init__(self) -> None:
        super().__init__(first_place=1)
        self.family = QComboBox(accessibleName=tr("Family"))
        self.family.addItems(FAMILIES)
        self.family.activated.connect(lambda: self.edited.emit("family", self.family.currentText()))
        self.grid.addWidget(QLabel(tr("Family")), 0, 0)
        self.grid.addWidget(self.family, 0, 1, 1, 2)
        self.family.setMinimumWidth(60)
        shape = NumberEdit(tr("Shape"), positive=True, if_empty="")
        self.add("shape", shape, tr("The family's exponent or smoothness"))
        self.add("sill", NumberEdit(tr("Sill"), minimum=0), tr("The partial sill"))
        self.add("range", NumberEdit(tr("Range"), positive=True), tr("The practical range"))
        minor = NumberEdit(tr("Minor range"), positive=True, if_empty=tr("same"))
        self.add("minor", minor, tr("Across the azimuth. Leave it empty for a circle"))
        azimuth = NumberEdit(tr("Azimuth"), step=5)
        self.add("azimuth", azimuth, tr("Of the range, in degrees clockwise from north"))
        vertical = NumberEdit(tr("Vertical range"), positive=True, if_empty=tr("same"))
        self.add("vertical", vertical, tr("The practical range downwards, in the depths' unit"))
        self.labels["minor"].setText(tr("Minor"))
        self.labels["vertical"].setText(tr("Vertical"))

    def show_structure(self, part: Structure, has_depth: bool) -> None:
        for widgets in (self.labels, self.edits, self.holds):
            widgets["vertical"].setVisible(has_depth)
        self.family.setCurrentText(part.family)
        self.show_values(part)
        self.labels["sill"].setText(tr("Sill") if part.kind.has_sill else tr("Slope"))
        unused = {
            "shape": part.shape is None,
            "azimuth": part.minor is None,
            "vertical": not has_depth,
        }
        for key, is_unused in unused.items():
            self.edits[key].setEnabled(not is_unused)
        for key, hold in self.holds.items():
            hold.setEnabled(not unused.get(key) and getattr(part, key) not in (None, math.inf))


class ModelEditor(QWidget):
    #: The new model.
    edited = pyqtSignal(object)
    #: An entry has become invalid, or valid again.
    checked = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._model = Variogram()
        self.noise = _Rows()
        self.noise.add("nugget", NumberEdit(tr("Nugget"), 0), tr("Real micro-scale variation"))
        error = NumberEdit(tr("Measurement error"), 0)
        self.noise.add("error", error, tr("It is filtered out, and never fitted"), can_hold=False)
        self.noise.edited.connect(partial(self._edit, self.noise))
        self.noise.mistyped.connect(self.checked)
        self.tabs = QTabWidget()
        icon = QgsApplication.getThemeIcon
        self.add = QPushButton(icon("/symbologyAdd.svg"), tr("A&dd"), clicked=self._add)
        self.add.setToolTip(tr("Add a nested structure"))
        self.remove = QPushButton(icon("/symbologyRemove.svg"), tr("Re&move"), clicked=self._remove)
        corner = QWidget()
        buttons = QHBoxLayout(corner)
        buttons.setContentsMargins(0, 0, 0, 0)
        buttons.setSpacing(4)
        buttons.addWidget(self.add)
        buttons.addWidget(self.remove)
        self.tabs.setCornerWidget(corner)
        # The corner shrinks with the tab bar, which a pure nugget leaves empty.
        corner.setMinimumHeight(corner.sizeHint().height())
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.noise)
        layout.addWidget(self.tabs)
        layout.setSpacing(0)
        #: The range that a first structure gets.
        self.reach = 1.0

    @property
    def pages(self) -> list[StructurePage]:
        return [self.tabs.widget(index) for index in range(self.tabs.count())]

    @property
    def held(self) -> list[str]:
        """Names for a `Template`."""
        names = ["nugget"] if self.noise.holds["nugget"].isChecked() else []
        for number, (page, part) in enumerate(zip(self.pages, self._model.structures), start=1):
            keys = [key for key, box in page.holds.items() if box.isChecked() and box.isEnabled()]
            slope = {} if part.kind.has_sill else {"sill": "slope"}
            names += [f"{slope.get(key, key)}{number}" for key in keys]
        return names

    def release_all(self) -> None:
        for box in self.findChildren(QCheckBox):
            box.setChecked(False)

    def show_model(self, model: Variogram | None, has_depth: bool = False) -> None:
        self.setEnabled(model is not None)
        self._model = model = model or Variogram()
        self.noise.show_values(model)
        while self.tabs.count() > len(model.structures):
            self._drop_page(self.tabs.count() - 1)
        while self.tabs.count() < len(model.structures):
            page = StructurePage()
            page.edited.connect(partial(self._edit, page))
            page.mistyped.connect(self.checked)
            self.tabs.addTab(page, "")
            self._join_tab_order()
        for index, (page, part) in enumerate(zip(self.pages, model.structures)):
            page.show_structure(part, has_depth)
            self.tabs.setTabText(index, tr("Structure {}").format(index + 1))
        self.remove.setEnabled(bool(model.structures))

    def _join_tab_order(self) -> None:
        chain: list[QWidget] = [self.tabs]
        for page in self.pages:
            chain.append(page.family)
            chain += [box for key in page.edits for box in (page.edits[key], page.holds[key])]
        for first, second in zip(chain, chain[1:]):
            QWidget.setTabOrder(first, second)

    def _edit(self, rows: _Rows, key: str, value: Any) -> None:  # noqa: ANN401
        """A Qt signal gives the value, of whatever type its widget has."""
        parts = list(self._model.structures)
        try:
            if rows is self.noise:
                model = replace(self._model, **{key: value})
            else:
                index = self.tabs.indexOf(rows)
                part = parts[index]
                parts[index] = (
                    with_family(part, value) if key == "family" else replace(part, **{key: value})
                )
                model = replace(self._model, structures=tuple(parts))
        except InputError as error:
            rows.edits.get(key, rows.edits.get("range", self.noise.edits["nugget"])).set_problem(
                str(error)
            )
        else:
            self.edited.emit(model)
        self.checked.emit()

    def _add(self) -> None:
        self.edited.emit(with_added_structure(self._model, self.reach))
        self.tabs.setCurrentIndex(self.tabs.count() - 1)

    def _remove(self) -> None:
        index, parts = self.tabs.currentIndex(), self._model.structures
        self._drop_page(index)
        self.edited.emit(replace(self._model, structures=parts[:index] + parts[index + 1 :]))

    def _drop_page(self, index: int) -> None:
        page = self.tabs.widget(index)
        self.tabs.removeTab(index)
        page.setParent(None)
        page.deleteLater()
