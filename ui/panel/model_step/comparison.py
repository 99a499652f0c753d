"""The models that were tried, side by side."""

from __future__ import annotations

import textwrap

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QTreeWidgetItem, QVBoxLayout, QWidget

from ....algorithms.wording import percent
from ...text import number_text, tr
from ...workspace import Workspace
from .checking import Checker
from .parts import measure_of, say, table, words
from .trials import Recipe, Trial, best_of, read_trials

_LETTERS_IN_A_LINE = 24


class Comparison(QWidget):
    def __init__(self, workspace: Workspace, checker: Checker) -> None:
        super().__init__()
        self._workspace, self._checker = workspace, checker
        self._trials: list[Trial] = []
        self.table, self.key = table([tr("Model"), tr("RMSE"), tr("Held"), tr("CRPS")]), words()
        self.table.setUniformRowHeights(False)
        self.table.itemClicked.connect(self._go_back)
        self.table.itemActivated.connect(self._go_back)
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 4)
        column.addWidget(self.table, 1)
        column.addWidget(self.key)

    def refresh(self) -> None:
        workspace = self._workspace
        self._trials = read_trials(workspace) if workspace.loaded else []
        best, current = best_of(self._trials, self._checker.samples), Recipe.of(workspace).key
        self.table.clear()
        for trial in self._trials:
            item = QTreeWidgetItem(self.table, self._cells(trial, trial is best))
            # Names differ towards their ends, and a tree does not wrap its text.
            item.setText(0, textwrap.fill(item.text(0), _LETTERS_IN_A_LINE))
            item.setToolTip(0, trial.recipe.tip)
            for column in (1, 2, 3):
                item.setTextAlignment(column, Qt.AlignmentFlag.AlignCenter)
            if trial.recipe.key == current:
                self.table.setCurrentItem(item)
        unit = measure_of(workspace).unit or tr("the values' unit")
        text = tr(
            "Click a model to go back to it. Held is the share of samples in their 90 % "
            "interval. CRPS scores estimate and interval together; ★ marks the lowest. It and "
            "RMSE are in {}. Small gaps are chance, and tuning on these samples flatters a model."
        )
        say(self.key, text.format(unit))

    def _cells(self, trial: Trial, is_best: bool) -> list[str]:
        name, figures = "★ " * is_best + trial.recipe.name, trial.figures
        if figures.samples != self._checker.samples:
            return [name, tr("failed") if trial.recipe.key in self._checker.checks else "…"]
        loaded = self._workspace.loaded
        if loaded and figures.checked < len(loaded.site.samples):
            name = tr("({} samples only)").format(figures.checked) + " " + name
        rmse, crps = number_text(figures.rmse, 4), number_text(figures.crps, 4)
        return [name, rmse, percent(figures.coverage), crps]

    def _go_back(self, item: QTreeWidgetItem) -> None:
        recipe = self._trials[self.table.indexOfTopLevelItem(item)].recipe
        if recipe.key != Recipe.of(self._workspace).key:
            recipe.restore(self._workspace)
