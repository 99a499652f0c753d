"""Imports a laboratory file, after showing how it was read."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsMapLayer,
    QgsProcessing,
    QgsProject,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.gui import QgsFileWidget, QgsProjectionSelectionWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QLineEdit, QTreeWidget, QTreeWidgetItem

from ...core import MScaleError
from ..launch import open_algorithm
from ..text import tr
from .canvas import sample_dot
from .folders import ResultsFolder, safe_name, unused_stem
from .runner import Outcome, Runner
from .widgets import ERROR, Action, Notice, Step, Text, Warnings, button, column, form, narrow

_IMPORT = "mscale:importsamples"


class ImportForm(Step):
    """Each change reads the file again into memory. Nothing is kept until it is accepted."""

    imported = pyqtSignal(QgsVectorLayer)

    def __init__(self, folder: ResultsFolder) -> None:
        super().__init__()
        self._folder, self.runner = folder, Runner(self)
        self._previewed: dict[str, object] | None = None
        self.file, self.locations = _file_box("FILE"), _file_box("LOCATIONS")
        self.file.lineEdit().setPlaceholderText(tr("CSV, Excel, AGS…"))
        self.locations.lineEdit().setPlaceholderText(tr("If in another file"))
        self.crs = QgsProjectionSelectionWidget()
        self.crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.crs.setNotSetText(tr("As the file states"))
        narrow(self.crs.findChild(QComboBox))
        self.matrix = QLineEdit(placeholderText=tr("All; or one, such as Soil"))
        self.rounds = narrow(QComboBox())
        self.rounds.addItem(tr("Keep every sample"), "all")
        self.rounds.addItem(tr("The latest at each place"), "latest")
        self.rounds.addItem(tr("The highest at each place"), "highest")
        self.rounds.addItem(tr("The mean at each place"), "mean")
        self.hint = Text(tr("Choose the file. You will see how it is read before it is kept."))
        self.finding, self.notes, self.warnings = Text(bold=True), Text(), Warnings()
        self.problem = Notice(ERROR)
        self.columns = QTreeWidget(rootIsDecorated=False, visible=False)
        self.columns.setHeaderLabels([tr("Column"), tr("Read as"), tr("First values")])
        self.more = button(tr("All Import Settings…"), self.open_full_dialog)
        fields = form(
            (tr("Laboratory file"), self.file),
            (tr("Locations file"), self.locations),
            (tr("Coordinates in"), self.crs),
            (tr("Matrix"), self.matrix),
            (tr("Repeated rounds"), self.rounds),
        )
        said = (
            self.hint,
            self.problem,
            self.more,
            self.finding,
            self.warnings,
            self.columns,
            self.notes,
        )
        self.setLayout(column(fields, *said))

        for signal in (self.file.fileChanged, self.locations.fileChanged, self.crs.crsChanged):
            signal.connect(self._preview)
        self.rounds.currentIndexChanged.connect(self._preview)
        self.matrix.editingFinished.connect(self._preview)
        self.runner.failed.connect(self._show_refusal)
        self.runner.busy.connect(self.changed)

    def primary(self) -> Action:
        if self._previewed is None and self.file.filePath() and not self.runner.is_busy:
            return Action(tr("Read the File Again"), self._preview)
        is_ready = self._previewed is not None and not self.runner.is_busy
        return Action(tr("Use These Samples"), self.accept if is_ready else None)

    def settings(self) -> dict[str, object]:
        given = {
            "FILE": self.file.filePath(),
            "LOCATIONS": self.locations.filePath(),
            "CRS": self.crs.crs() if self.crs.crs().isValid() else "",
            "MATRIX": self.matrix.text().strip(),
            "ROUNDS": self.rounds.currentData(),
        }
        return {name: value for name, value in given.items() if value != ""}

    def accept(self) -> None:
        def write(root: Path) -> None:
            parameters = {**self.settings(), **self._destinations(root)}
            self.runner.run(_IMPORT, parameters, lambda outcome: self._take(outcome.results))

        # What is kept must be what was shown, even if a box was left half typed.
        if self.settings() != self._previewed:
            self._preview()
        else:
            self._folder.then(write)

    def open_full_dialog(self) -> None:
        def show(root: Path) -> None:
            parameters = {**self.settings(), **self._destinations(root)}
            try:
                self.dialog: QDialog = open_algorithm("importsamples", parameters)
            except MScaleError as error:
                self.problem.say(str(error))
                return
            self.dialog.algorithmFinished.connect(self._take_from_dialog)

        self._folder.then(show)

    def clear(self) -> None:
        for box in (self.file, self.locations):
            box.setFilePath("")
        self.matrix.clear()
        self._preview()

    def _destinations(self, root: Path) -> dict[str, object]:
        """New files each time, since an earlier import may have been edited."""
        name = Path(self.file.filePath()).stem or "samples"
        folder = root / safe_name(name)
        stem = unused_stem(folder, name)
        return {"OUTPUT": str(folder / f"{stem}.gpkg")}

    def _preview(self, *_: object) -> None:
        settings = self.settings()
        if settings == self._previewed:
            return
        self._previewed = None
        self._folder.dismiss()
        for part in (self.finding, self.notes, self.problem):
            part.say("")
        self.warnings.say([])
        self.columns.hide()
        self.hint.setVisible("FILE" not in settings)
        if "FILE" in settings:
            tables = dict.fromkeys(("OUTPUT", "COLUMN_TABLE"), QgsProcessing.TEMPORARY_OUTPUT)
            self.runner.run(
                _IMPORT,
                {**settings, **tables},
                lambda outcome: self._show_preview(settings, outcome),
                in_history=False,
            )
        else:
            self.runner.cancel()
        self.changed.emit()

    def _show_preview(self, settings: dict[str, object], outcome: Outcome) -> None:
        self._previewed, finding = settings, outcome.results["FINDING"]
        self.finding.say(finding)
        self.notes.say(_with_labels("\n".join(n for n in outcome.notes if n != finding)))
        warnings = [_with_labels(each) for each in outcome.warnings]
        if not outcome.context.getMapLayer(outcome.results["OUTPUT"]).crs().isValid():
            text = tr("Choose the coordinate system above, or the samples will fit no other map.")
            warnings.append(text)
        self.warnings.say(warnings)
        self.columns.clear()
        for feature in outcome.context.getMapLayer(outcome.results["COLUMN_TABLE"]).getFeatures():
            cells = [str(feature[name] or "") for name in ("column", "read_as", "examples")]
            self.columns.addTopLevelItem(QTreeWidgetItem(cells))
        for index in range(3):
            self.columns.resizeColumnToContents(index)
        lines = min(self.columns.topLevelItemCount(), 12) + 3
        self.columns.setFixedHeight(lines * self.columns.sizeHintForRow(0))
        self.columns.show()

    def _show_refusal(self, problem: str) -> None:
        self.problem.say(_with_labels(problem))
        self.warnings.say([_with_labels(each) for each in self.runner.warnings])

    def _take_from_dialog(self, succeeded: bool, results: dict[str, Any]) -> None:
        if succeeded and "OUTPUT" in results:
            self._take(results)

    def _take(self, results: dict[str, Any]) -> None:
        source, project = str(results["OUTPUT"]), QgsProject.instance()
        name = Path(source.split("|")[0]).stem
        layer = _shown_already(source)
        if layer is None:
            layer = project.addMapLayer(QgsVectorLayer(source, name), False)
            project.layerTreeRoot().insertLayer(0, layer)
        elif layer.providerType() != "memory":
            layer.setName(name)
        layer.setRenderer(QgsSingleSymbolRenderer(sample_dot()))
        self.clear()
        self.imported.emit(layer)


def _with_labels(text: str) -> str:
    """The algorithm names its parameters, as X_FIELD. The panel's user sees only labels."""
    here = {
        "LOCATIONS": tr("Locations file"),
        "MATRIX": tr("Matrix"),
        "ROUNDS": tr("Repeated rounds"),
    }
    algorithm = QgsApplication.processingRegistry().algorithmById(_IMPORT)
    inputs = (each for each in algorithm.parameterDefinitions() if not each.isDestination())
    # CRS is a word of its own, too.
    labels = {each.name(): each.description() for each in inputs if each.name() != "CRS"}
    # What stands in quotes comes from the user's file.
    pattern = re.compile(rf"(?<!\w)'[^'\n]*'|\b(?:{'|'.join(labels)})\b")
    named = labels.keys() & pattern.findall(text)
    shown = {name: f"“{here.get(name, labels[name])}”" for name in named}
    text = pattern.sub(lambda found: shown.get(found[0], found[0]), text)
    if named - here.keys():
        text += " " + tr("Settings that are not above are under All Import Settings.")
    return text


def _shown_already(source: str) -> QgsMapLayer | None:
    """Processing's own dialog may have loaded it."""
    layers = QgsProject.instance().mapLayers().values()
    return next((each for each in layers if source in (each.id(), each.source())), None)


def _file_box(parameter: str) -> QgsFileWidget:
    algorithm = QgsApplication.processingRegistry().algorithmById(_IMPORT)
    definition, box = algorithm.parameterDefinition(parameter), QgsFileWidget()
    box.setFilter(definition.fileFilter())
    box.setDialogTitle(definition.description())
    return box
