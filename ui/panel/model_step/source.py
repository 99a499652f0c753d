"""Says which model the assessment will use, and leads to the dialogs that change it."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ...skew import offer_log, wants_log
from ...text import tr
from ...workspace import Workspace
from .parts import say, words
from .trials import Recipe


class ModelSource(QWidget):
    dialog_requested = pyqtSignal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.title, self.meaning = words(is_bold=True), words()
        self.doubt = QComboBox(accessibleName=tr("Doubt about the model"))
        self.doubt.addItems([tr("Allow for doubt about it"), tr("Take it as known")])
        self.doubt.activated.connect(lambda index: workspace.take_as_known(bool(index)))
        self.back = QPushButton(tr("Back to automatic"))
        self.back.clicked.connect(lambda: workspace.make_automatic())
        self.buttons = {
            "variogram": QPushButton(tr("Variogram…")),
            "anisotropy": QPushButton(tr("Anisotropy…")),
            "plates": QPushButton(tr("Rings, plates…")),
        }
        dialogs, own, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for name, button in self.buttons.items():
            button.clicked.connect(lambda _, name=name: self._open(name))
            dialogs.addWidget(button)
        for each in (self.doubt, *self.buttons.values()):
            each.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        own.addWidget(self.doubt, 1)
        own.addWidget(self.back)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.title)
        column.addWidget(self.meaning)
        column.addLayout(own)
        column.addLayout(dialogs)

    def _open(self, dialog: str) -> None:
        offer_log(self._workspace)
        self.dialog_requested.emit(dialog)

    def refresh(self) -> None:
        recipe = Recipe.of(self._workspace)
        for each in (self.doubt, self.back):
            each.setVisible(recipe.own is not None)
        self.doubt.setCurrentIndex(int(recipe.is_known))
        self.title.setToolTip(recipe.tip)
        if recipe.own is None:
            say(self.title, tr("The model is automatic"))
            text = tr(
                "You need do nothing here: the result averages over the models that suit the "
                "samples. Or make your own:"
            )
            say(self.meaning, text)
            return
        say(self.title, tr("Your model: {}").format(recipe.name))
        loaded = self._workspace.loaded
        is_raw = recipe.transform == "none" and loaded is not None and wants_log(loaded.site)
        say(
            self.meaning,
            tr("⚠ These values are skewed, and your model has no transform. Try log.") * is_raw,
            tr("With your plates, M-Scale maps the values.") if recipe.plates else "",
            "" if recipe.plates or not recipe.is_known else tr("Ordinary kriging maps the values."),
            tr("The intervals ignore doubt about the model, so they tend to be too narrow.")
            if recipe.is_known
            else tr("Probabilities average over variograms near yours, under your transform.")
            if recipe.plates
            else tr("The result averages over variograms near yours, under your transform."),
        )
