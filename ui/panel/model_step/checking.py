"""Cross-validates the model once it is left alone, and then any other that lacks its scores."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ....core.summary.fingerprint import fingerprint
from ...workspace import Workspace
from ..runner import Outcome, Runner
from .parts import TEMPORARY, first_row, rows_of
from .trials import Figures, Recipe, Trial, keep_trial, read_trials

#: A model that stands this long is one that the user has settled on.
SETTLING_MS = 3000


@dataclass(frozen=True, eq=False)
class Check:
    """One entry for each sample. A failed check has none, and the reason as its `verdict`."""

    verdict: str
    warnings: list[str]
    observed: np.ndarray
    estimate: np.ndarray
    zscore: np.ndarray
    censored: np.ndarray


class Checker(QObject):
    changed = pyqtSignal()

    def __init__(self, parent: QObject, workspace: Workspace) -> None:
        super().__init__(parent)
        self._workspace, self._runner = workspace, Runner(self)
        self._runner.failed.connect(self._fail)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._check_next)
        self._running = Recipe()
        #: The samples' fingerprint and unit, and the checks on them by the recipes' keys.
        self.samples = self._unit = ""
        self.checks: dict[str, Check] = {}

    @property
    def is_busy(self) -> bool:
        return self._timer.isActive() or self._runner.is_busy

    def follow(self) -> None:
        self.stop()
        loaded = self._workspace.loaded
        if loaded is not None:
            samples = fingerprint(loaded.site.samples)
            unit = self._workspace.decision.unit
            if (samples, unit) != (self.samples, self._unit):
                self.samples, self._unit, self.checks = samples, unit, {}
            tried = (each.recipe.key for each in read_trials(self._workspace))
            self._timer.start(0 if Recipe.of(self._workspace).key in tried else SETTLING_MS)
        self.changed.emit()

    def stop(self) -> None:
        self._timer.stop()
        self._runner.cancel()

    def _check_next(self) -> None:
        workspace = self._workspace
        trials, current = read_trials(workspace), Recipe.of(workspace)
        stale = [each.recipe for each in trials if each.figures.samples != self.samples]
        due = [each for each in (current, *stale) if each.key not in self.checks]
        if due:
            self._running = due[0]
            given = {**workspace.sample_parameters(), **due[0].parameters()}
            given.update(UNIT=self._unit, GROUP_REPLICATES=True, OUTPUT=TEMPORARY, TABLE=TEMPORARY)
            self._runner.run("mscale:crossvalidate", given, self._take)
        self.changed.emit()

    def _take(self, outcome: Outcome) -> None:
        if (loaded := self._workspace.loaded) is None:
            return
        # By position, since the samples' own fields may have the same names.
        added = np.array([row[-5:] for row in rows_of(outcome, "OUTPUT")], dtype=float)
        observed, estimate, _, _, zscore = added[loaded.site.rows].T
        verdict, censored = outcome.results["FINDING"], loaded.site.samples.censored
        check = Check(verdict, outcome.warnings, observed, estimate, zscore, censored)
        self.checks[self._running.key] = check
        row = first_row(outcome, "TABLE")
        figures = Figures(self.samples, int(row["count"]), row["rmse"], row["cover90"], row["crps"])
        keep_trial(self._workspace, Trial(self._running, figures))
        self._timer.start(0)

    def _fail(self, problem: str) -> None:
        none = np.empty(0)
        self.checks[self._running.key] = Check(problem, [], none, none, none, none.astype(bool))
        self._timer.start(0)
