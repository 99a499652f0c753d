"""The layer and the analyte, which a table of limits may rank."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog

from ..text import tr
from ..workspace import Choice, Workspace
from .analytes import Analyte, analytes_of, is_screening
from .folders import ResultsFolder, own_folder, safe_name
from .layers import ResultLayers, is_result, to_load
from .replacing import Replacement
from .runner import Outcome, Runner
from .widgets import ERROR, Notice, Text, Warnings, button, narrow

_SCREENING = "SCREENING"


class AnalytePicker(QObject):
    """It owns its widgets' behaviour, and leaves their places to the step."""

    changed = pyqtSignal()

    def __init__(self, parent: QObject, workspace: Workspace, folder: ResultsFolder) -> None:
        super().__init__(parent)
        self._workspace, self._folder, self.runner = workspace, folder, Runner(self)
        self._analytes: dict[str, Analyte] = {}
        self._listed = ""
        self.layer = narrow(QgsMapLayerComboBox())
        self.layer.setFilters(QgsMapLayerProxyModel.Filter.PointLayer)
        self.layer.setAllowEmptyLayer(True)
        self.analyte = narrow(QComboBox())
        self.limits = button(tr("Rank by a Table of Limits…"), self._ask_for_limits)
        self.limits.setToolTip(tr("A table with the columns analyte, limit and unit."))
        self.reuse = button(tr("Rank by the Screening Table"), self._screen_as_before)
        self.finding, self.warnings, self.problem = Text(), Warnings(), Notice(ERROR)

        # Only the user's own changes count: the lists also move when layers come and go.
        self.layer.activated.connect(lambda: self.take_layer(self.layer.currentLayer()))
        self.analyte.activated.connect(self._take_analyte)
        self.runner.failed.connect(self.problem.say)
        workspace.choice_changed.connect(self.show_choice)
        workspace.samples_changed.connect(self.show_choice)
        QgsProject.instance().layersAdded.connect(self._leave_out_results)
        QgsProject.instance().layerTreeRoot().addedChildren.connect(self._offer_table)
        QgsProject.instance().layersRemoved.connect(self._offer_table)
        self._leave_out_results()

    @property
    def current(self) -> Analyte:
        field = self._workspace.choice.field
        return self._analytes.get(field, Analyte(field))

    def take_layer(self, layer: QgsVectorLayer | None) -> None:
        layer_id = "" if layer is None else layer.id()
        if layer_id != self._workspace.choice.layer_id:
            self._workspace.choose(Choice(layer_id))
            if len(self._analytes) == 1 and not self._workspace.choice.field:
                self.take_field(next(iter(self._analytes)))

    def take_field(self, field: str) -> None:
        workspace, mask_id = self._workspace, self._workspace.decision.mask_id
        if field != workspace.choice.field:
            layer_id, is_part = workspace.choice.layer_id, workspace.choice.selected_only
            workspace.choose(Choice(layer_id, field, selected_only=is_part))
            ResultLayers(*workspace.choice.key).bring_forward()
        decision = workspace.decision
        if decision.threshold is None:
            # The site is the same for every analyte. The action level is not.
            mask_id = decision.mask_id or mask_id
            workspace.decide(replace(decision, threshold=self.current.limit, mask_id=mask_id))
        self.changed.emit()

    def screen(self, limits: str) -> None:
        layer = self._workspace.layer
        layers = ResultLayers(layer.id())

        def run(root: Path) -> None:
            folder = own_folder(root / safe_name(layer.name()), "screening", layers.owner)
            new = Replacement(folder, {_SCREENING: "screening.gpkg"}, layers)

            def done(outcome: Outcome) -> None:
                self._take_screening(layers, outcome)
                new.remove_earlier()

            self.problem.say("")
            given = {
                "INPUT": layer.id(),
                "LIMITS": limits,
                "OUTPUT": to_load(new.files[_SCREENING]),
            }
            self.runner.run("mscale:screenanalytes", given, done)

        self._folder.then(run)

    def show_choice(self) -> None:
        layer, choice = self._workspace.layer, self._workspace.choice
        if choice.layer_id != self._listed:
            self._listed = choice.layer_id
            self.runner.cancel()
            self.finding.say("")
            self.problem.say("")
            self.warnings.say([])
        table = ResultLayers(choice.layer_id).find(_SCREENING)
        found = [] if layer is None else analytes_of(layer, table)
        self._analytes = {each.field: each for each in found}
        self.layer.setLayer(layer)
        self._list(found, offers_others=layer is not None)
        self.limits.setEnabled(layer is not None)
        self._offer_table()

    def _offer_table(self, *_: object) -> None:
        table = _toolbox_screening()
        self.reuse.setVisible(table is not None and self._workspace.layer is not None)
        if table is not None:
            self.reuse.setToolTip(tr("Take the limits from the layer '{}'.").format(table.name()))

    def _screen_as_before(self) -> None:
        """Only its limits are taken, as its counts may be those of other samples."""
        if (table := _toolbox_screening()) is not None:
            self.screen(table.id())

    def _list(self, analytes: list[Analyte], offers_others: bool) -> None:
        field, box = self._workspace.choice.field, self.analyte
        box.clear()
        if field not in (each.field for each in analytes):
            box.addItem(field or tr("Choose…"), field)
        for each in analytes:
            box.addItem(each.label, each.field)
        if offers_others:
            box.addItem(tr("Other fields…"), None)
        box.setCurrentIndex(max(box.findData(field), 0))

    def _take_analyte(self) -> None:
        field = self.analyte.currentData()
        if field is None:
            names = self._workspace.layer.fields().names()
            self._list([self._analytes.get(n, Analyte(n)) for n in names], offers_others=False)
            self.analyte.showPopup()
        else:
            self.take_field(field)

    def _ask_for_limits(self) -> None:
        kinds = tr("Tables") + " (*.csv *.xlsx *.xls *.ods *.gpkg)"
        title = tr("A table with the columns analyte, limit and unit")
        if path := QFileDialog.getOpenFileName(self.limits, title, "", kinds)[0]:
            self.screen(path)

    def _take_screening(self, layers: ResultLayers, outcome: Outcome) -> None:
        layers.take(_SCREENING, outcome, "OUTPUT")
        self.show_choice()
        self.take_field(self._workspace.choice.field or outcome.results.get("TOP_FIELD") or "")
        self.finding.say(outcome.results["FINDING"])
        self.warnings.say(outcome.warnings)

    def _leave_out_results(self, *_: object) -> None:
        layers = QgsProject.instance().mapLayers().values()
        self.layer.setExceptedLayerList([each for each in layers if is_result(each)])
        self.layer.setLayer(self._workspace.layer)


def _toolbox_screening() -> QgsVectorLayer | None:
    """The topmost screening table that the panel did not make."""
    layers = (node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers())
    return next((each for each in layers if is_screening(each) and not is_result(each)), None)
