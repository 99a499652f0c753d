"""Layer, field and transform, kept in step with the workspace."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsFieldProxyModel, QgsMapLayerProxyModel
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QLabel, QWidget

from ..algorithms.shared_settings import TRANSFORMS
from .text import tr
from .workspace import Choice, Workspace


class SamplePicker(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.layer = QgsMapLayerComboBox()
        self.layer.setFilters(QgsMapLayerProxyModel.Filter.PointLayer)
        self.layer.setAllowEmptyLayer(True)
        self.field = QgsFieldComboBox()
        self.field.setFilters(QgsFieldProxyModel.Filter.Numeric | QgsFieldProxyModel.Filter.String)
        self.field.setAllowEmptyFieldName(True)
        self.transform = QComboBox()
        self.transform.addItems([name for name in TRANSFORMS if name != "auto"])
        self.selected_only = QCheckBox(tr("Selected only"))

        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for text, widget, stretch in (
            (tr("&Layer"), self.layer, 3),
            (tr("F&ield"), self.field, 2),
            (tr("&Transform"), self.transform, 0),
        ):
            label = QLabel(text)
            label.setBuddy(widget)
            row.addWidget(label)
            row.addWidget(widget, stretch)
        row.addWidget(self.selected_only)

        self._show_choice()
        workspace.choice_changed.connect(self._show_choice)
        # Only the user's own changes count: the list also moves when layers come and go.
        for box in (self.layer, self.field, self.transform):
            box.activated.connect(self._choose)
        self.selected_only.clicked.connect(self._choose)

    def _show_choice(self) -> None:
        choice, layer = self._workspace.choice, self._workspace.layer
        self.layer.setLayer(layer)
        self.field.setLayer(layer)
        self.field.setField(choice.field)
        self.transform.setCurrentText(choice.transform)
        self.selected_only.setChecked(choice.selected_only)

    def _choose(self, *_: object) -> None:
        layer, field = self.layer.currentLayer(), self.field.currentField()
        choice = Choice(
            layer.id() if layer else "",
            field if layer and field in layer.fields().names() else "",
            self.transform.currentText(),
            self.selected_only.isChecked(),
            non_detect_field=self._workspace.choice.non_detect_field,
        )
        if choice != replace(self._workspace.choice, exponent=None):
            self._workspace.choose(choice)
