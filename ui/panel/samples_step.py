"""Step 1: the samples, and what is to be decided about them."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgisInterface, QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QCheckBox, QLineEdit, QRadioButton

from ..number_edit import NumberEdit
from ..text import number_text, tr
from ..workspace import Workspace
from .analyte_picker import AnalytePicker
from .canvas import select_rows, zoom_to
from .folders import ResultsFolder
from .import_form import ImportForm
from .layers import is_result
from .widgets import ERROR, Action, Notice, Step, Text, Warnings, boxed, column, form, narrow, row

# As many as a float holds, so that the action level that is shown is the one that is used.
_ALL_DIGITS = 15


class SamplesStep(Step):
    def __init__(self, iface: QgisInterface, workspace: Workspace, folder: ResultsFolder) -> None:
        super().__init__()
        self._iface, self._workspace = iface, workspace
        self.from_file = QRadioButton(tr("Import a file"))
        self.from_layer = QRadioButton(tr("Use a layer"))
        self._zoom_soon = QTimer(self, singleShot=True, interval=50, timeout=self._zoom)
        self.importer = ImportForm(folder)
        self.picker = picker = AnalytePicker(self, workspace, folder)
        self.selected_only = QCheckBox(tr("Selected samples only"))
        self.level = NumberEdit(tr("The action level"), if_empty=tr("Needed"))
        self.unit = QLineEdit(placeholderText=tr("Unit"), accessibleName=tr("Unit"))
        self.boundary = narrow(QgsMapLayerComboBox())
        self.boundary.setFilters(QgsMapLayerProxyModel.Filter.PolygonLayer)
        self.boundary.setAllowEmptyLayer(True, tr("None"))
        self.boundary.setToolTip(tr("All areas are measured inside it."))
        self.flag = narrow(QgsFieldComboBox())
        self.flag.setAllowEmptyFieldName(True)
        self.flag.setToolTip(tr("Needed only if detection limits are written as plain numbers."))
        self.count, self.hint = Text(bold=True), Text()
        self.problem, self.warnings = Notice(ERROR), Warnings()
        fields = form(
            (tr("Layer"), picker.layer),
            ("", self.selected_only),
            (tr("Analyte"), picker.analyte),
            ("", column(picker.limits, picker.reuse)),
            (tr("Action level"), row(self.level, self.unit)),
            (tr("Boundary"), self.boundary),
            (tr("Non-detect flag"), self.flag),
        )
        own = (self.problem, picker.problem, self.count, self.hint, self.warnings)
        self._settings = boxed(column(fields, *own, picker.finding, picker.warnings))
        layout = column(row(self.from_file, self.from_layer), self.importer, self._settings)
        layout.addStretch()
        self.setLayout(layout)

        self.from_file.toggled.connect(self._show_source)
        self.importer.imported.connect(self._take_import)
        self.importer.changed.connect(self.changed)
        picker.changed.connect(self._show_decision)
        self.level.edited.connect(self._decide)
        self.unit.textEdited.connect(self._decide)
        self.boundary.activated.connect(self._decide)
        self.flag.activated.connect(self._take_reading)
        self.selected_only.clicked.connect(self._take_reading)
        workspace.choice_changed.connect(self._show_choice)
        workspace.decision_changed.connect(self._show_decision)
        workspace.samples_changed.connect(self._show_samples)
        workspace.reading.changed.connect(self._show_samples)
        QgsProject.instance().layersAdded.connect(self._show_boundary)
        QgsProject.instance().layersRemoved.connect(self._show_boundary)
        QgsProject.instance().readProject.connect(self._show_choice)
        QgsProject.instance().cleared.connect(self._show_choice)
        picker.show_choice()
        self._show_choice()

    @property
    def is_complete(self) -> bool:
        workspace = self._workspace
        return workspace.loaded is not None and workspace.decision.threshold is not None

    def _show_source(self) -> None:
        self.importer.setVisible(self.from_file.isChecked())
        self._settings.setVisible(not self.from_file.isChecked())
        self.changed.emit()

    def _take_import(self, layer: QgsVectorLayer) -> None:
        self.picker.take_layer(layer)
        self.from_layer.setChecked(True)
        self._iface.setActiveLayer(layer)
        # QGIS gives the map its first layer's CRS a moment later, and that would widen the view.
        self._zoom_soon.start()

    def _zoom(self) -> None:
        if self._workspace.layer is not None:
            zoom_to(self._iface, self._workspace.layer)

    def _take_reading(self, *_: object) -> None:
        flag, is_part = self.flag.currentField(), self.selected_only.isChecked()
        choice = replace(self._workspace.choice, non_detect_field=flag, selected_only=is_part)
        self._workspace.choose(choice)

    def _decide(self, *_: object) -> None:
        mask = self.boundary.currentLayer()
        self._workspace.decide(
            replace(
                self._workspace.decision,
                # A half-typed level must not leave the last good one in force.
                threshold=None if self.level.problem else self.level.number,
                unit="" if self.unit.isReadOnly() else self.unit.text().strip(),
                mask_id="" if mask is None else mask.id(),
            )
        )
        self._show_hint()

    def _show_choice(self, *_: object) -> None:
        layer = self._workspace.layer
        has_points = self.picker.layer.count() > 1
        (self.from_layer if has_points else self.from_file).setChecked(True)
        self.flag.setLayer(layer)
        self.flag.setField(self._workspace.choice.non_detect_field)
        self.selected_only.setChecked(self._workspace.choice.selected_only)
        self.level.set_problem("")
        self.level.clear()
        self._show_source()
        self._show_decision()
        self._show_samples()

    def _show_decision(self) -> None:
        decision, level = self._workspace.decision, self.level
        typed = None if level.problem or not level.text() else level.number
        if decision.threshold != typed:
            level.set_number(decision.threshold)
            if decision.threshold is not None:
                level.setText(number_text(decision.threshold, _ALL_DIGITS))
        own = self.picker.current.unit
        self.unit.setReadOnly(bool(own) and not decision.unit)
        self.unit.setFrame(not self.unit.isReadOnly())
        if self.unit.text().strip() != (decision.unit or own):
            self.unit.setText(decision.unit or own)
        for part in (level, self.unit, self.boundary, self.flag, self.selected_only):
            part.setEnabled(bool(self._workspace.choice.field))
        self._show_boundary()
        self._show_hint()

    def _show_boundary(self, *_: object) -> None:
        project = QgsProject.instance()
        self.boundary.setExceptedLayerList(list(filter(is_result, project.mapLayers().values())))
        self.boundary.setLayer(project.mapLayer(self._workspace.decision.mask_id))

    def _show_samples(self) -> None:
        workspace = self._workspace
        site = workspace.loaded.site if workspace.loaded else None
        actions = {}
        self.count.say("")
        if site is not None:
            text = tr("Samples: {0:,}. Non-detects among them: {1:,}.")
            button_text = tr("Select on the Map ({:,})")
            if workspace.choice.selected_only:
                button_text = tr("Show on the Map ({:,})")
                text = tr("Selected samples: {0:,}. Non-detects among them: {1:,}.")
            self.count.say(text.format(len(site.samples), int(site.samples.censored.sum())))
            for concern in site.concerns:
                if rows := concern.rows.tolist():
                    label = button_text.format(len(rows))
                    actions[concern.text] = Action(label, partial(self._select, rows))
        self.warnings.say([*actions, *workspace.reading.warnings], actions)
        self._show_hint()

    def _select(self, rows: list[int]) -> None:
        workspace = self._workspace
        select_rows(self._iface, workspace.layer, rows, workspace.choice.selected_only)

    def _show_hint(self) -> None:
        workspace, limit, hint = self._workspace, self.picker.current.limit, ""
        if workspace.layer is None:
            hint = tr("Choose a layer of points.")
        elif not workspace.choice.field:
            hint = tr("Choose the analyte, or let your table of limits rank them.")
        elif workspace.decision.threshold is None:
            hint = tr("Type the action level: the value above which ground needs action.")
        elif limit is not None and limit != workspace.decision.threshold:
            text = tr("The action level differs from the table's limit, which is {}.")
            hint = text.format(number_text(limit, _ALL_DIGITS))
        elif self.boundary.currentLayer() is None:
            hint = tr("With no boundary, the site is the samples' outline, slightly widened.")
        self.hint.say(hint)
        self.problem.say(self.level.problem or workspace.reading.problem)
        self.changed.emit()
