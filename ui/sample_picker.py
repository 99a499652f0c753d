"""Layer, field, transform, non-detect flag and depths, kept in step with the workspace."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsFieldProxyModel, QgsMapLayerProxyModel
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QVBoxLayout, QWidget

from ..algorithms.shared_settings import TRANSFORMS
from ..algorithms.space_settings import DEPTH_UNITS
from .rows import labelled
from .text import tr
from .workspace import Workspace

_NARROWEST = 64


class SamplePicker(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.layer = QgsMapLayerComboBox()
        self.layer.setFilters(QgsMapLayerProxyModel.Filter.PointLayer)
        self.layer.setAllowEmptyLayer(True)
        self.field, self.flag = QgsFieldComboBox(), QgsFieldComboBox()
        self.field.setFilters(QgsFieldProxyModel.Filter.Numeric | QgsFieldProxyModel.Filter.String)
        self.flag.setToolTip(tr("A field that marks non-detects by 1, true, yes, <, ND or U"))
        self.depth, self.bottom, self.unit = QgsFieldComboBox(), QgsFieldComboBox(), QComboBox()
        self.depth.setToolTip(
            tr("Each sample's depth, or its section's top. Empty: two dimensions")
        )
        self.bottom.setToolTip(tr("The bottom of each section. The sample stands at its middle"))
        self.unit.setToolTip(tr("Of the depths. auto is the layer's word on it, or the CRS's unit"))
        self.bottom.setAccessibleName(tr("Bottom of the section"))
        self.unit.setAccessibleName(tr("Unit of depths"))
        self.unit.addItems(DEPTH_UNITS)
        for box in (self.field, self.flag, self.depth, self.bottom):
            box.setAllowEmptyFieldName(True)
        self.transform = QComboBox()
        self.transform.addItems([name for name in TRANSFORMS if name != "auto"])
        self.selected_only = QCheckBox(tr("Selected only"))

        first = labelled((tr("&Layer"), self.layer), (tr("F&ield"), self.field))
        second = labelled((tr("&Non-detect flag"), self.flag))
        second.addWidget(self.selected_only)
        rows = QVBoxLayout(self)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.setSpacing(4)
        rows.addLayout(first)
        rows.addLayout(second)
        third = labelled((tr("&Transform"), self.transform), (tr("Depth"), self.depth))
        rows.addLayout(third)
        # They join the rows that are there, since the dialogs have no height to spare.
        self._in_depth = [QWidget(), QWidget()]
        fields = (tr("Unit"), self.unit), (tr("to"), self.bottom)
        for row, holder, labelled_box in zip((second, third), self._in_depth, fields):
            holder.setLayout(labelled(labelled_box))
            holder.layout().setContentsMargins(0, 0, 0, 0)
            row.addWidget(holder, 1)

        self._show_choice()
        workspace.choice_changed.connect(self._show_choice)
        # Only the user's own changes count: the list also moves when layers come and go.
        for box in (
            self.layer,
            self.field,
            self.flag,
            self.transform,
            self.depth,
            self.bottom,
            self.unit,
        ):
            box.setMinimumWidth(_NARROWEST)
            box.activated.connect(self._choose)
        self.selected_only.clicked.connect(self._choose)

    def _show_choice(self) -> None:
        choice, layer = self._workspace.choice, self._workspace.layer
        self.layer.setLayer(layer)
        for box, name in (
            (self.field, choice.field),
            (self.flag, choice.non_detect_field),
            (self.depth, choice.depth_field),
            (self.bottom, choice.bottom_field),
        ):
            box.setLayer(layer)
            box.setField(name)
        self.transform.setCurrentText(choice.transform)
        self.unit.setCurrentText(choice.depth_unit)
        for holder in self._in_depth:
            holder.setVisible(bool(choice.depth_field))
        self.selected_only.setChecked(choice.selected_only)

    def _choose(self, *_: object) -> None:
        layer, field = self.layer.currentLayer(), self.field.currentField()
        choice = replace(
            self._workspace.choice,
            layer_id=layer.id() if layer else "",
            field=field if layer and field in layer.fields().names() else "",
            transform=self.transform.currentText(),
            selected_only=self.selected_only.isChecked(),
            non_detect_field=self.flag.currentField(),
            depth_field=self.depth.currentField(),
            bottom_field=self.bottom.currentField(),
            depth_unit=self.unit.currentText(),
        )
        if not choice.depth_field or choice.layer_id != self._workspace.choice.layer_id:
            choice = replace(choice, depth_field="", bottom_field="", depth_unit="auto")
        if choice.key != self._workspace.choice.key:
            choice = replace(choice, non_detect_field="")
        self._workspace.choose(choice)
