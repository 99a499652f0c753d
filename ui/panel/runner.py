"""Runs the plugin's algorithms in the background, as their Processing dialogs would."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Callable, ClassVar

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.gui import QgsGui
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEventLoop, QObject, QThread, pyqtSignal

from ..text import tr


@dataclass(frozen=True, eq=False)
class Outcome:
    results: dict[str, Any]
    notes: list[str]
    warnings: list[str]
    #: Holds the temporary layers, and the names and styles of those that are to be loaded.
    context: QgsProcessingContext


class _Feedback(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.errors: list[str] = []

    def pushInfo(self, text: str) -> None:
        self.notes.append(text)

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self.errors.append(text.strip())


class _Run:
    # A task uses its context and feedback to its end, even if the runner has gone by then.
    alive: ClassVar[set[_Run]] = set()

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, object],
        on_done: Callable[[Outcome], object],
        in_history: bool,
    ) -> None:
        self.algorithm, self.parameters = algorithm, parameters
        self.on_done, self.in_history = on_done, in_history
        self.feedback, self.context = _Feedback(), QgsProcessingContext()
        self.context.setProject(QgsProject.instance())
        self.context.setFeedback(self.feedback)
        self.is_over = False


def end_all_runs() -> None:
    """Cancel them and wait, as a run uses the provider, which goes when the plugin is unloaded."""
    while runs := [run for run in _Run.alive if not run.is_over]:
        for run in runs:
            run.feedback.cancel()
        QgsApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        QThread.msleep(5)


class Runner(QObject):
    """One run at a time. A newer run cancels the older, whose outcome is dropped."""

    #: In per cent.
    progress = pyqtSignal(float)
    busy = pyqtSignal(bool)
    #: With the algorithm's own words. `warnings` then holds what it had warned of.
    failed = pyqtSignal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._wanted: _Run | None = None
        self._running: _Run | None = None
        self.warnings: list[str] = []

    @property
    def is_busy(self) -> bool:
        return self._wanted is not None

    def run(
        self,
        algorithm_id: str,
        parameters: Mapping[str, object],
        on_done: Callable[[Outcome], object],
        *,
        in_history: bool = True,
    ) -> None:
        """`algorithm_id` is such as `mscale:assess`. `on_done` is called only on success."""
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(algorithm_id)
        self._wanted, self.warnings = _Run(algorithm, dict(parameters), on_done, in_history), []
        self.busy.emit(True)
        self.progress.emit(0.0)
        if self._running is None:
            self._begin()
        else:
            # The two may write the same files, so the newer waits for the older to end.
            self._running.feedback.cancel()

    def cancel(self) -> None:
        """Nothing more is heard of the run."""
        if self._running is not None:
            self._running.feedback.cancel()
        if self._wanted is not None:
            self._wanted = None
            self.busy.emit(False)

    def stop(self) -> None:
        """Like `cancel`, but a run that has replaced its files already is still reported."""
        if self._running is not None and self._running is self._wanted:
            self._running.feedback.cancel()
        else:
            self.cancel()

    def _begin(self) -> None:
        run = self._wanted
        if run is None:
            return
        is_accepted, problem = run.algorithm.checkParameterValues(run.parameters, run.context)
        if not is_accepted:
            run.feedback.errors.append(problem)
            self._end(run, {})
            return
        if run.in_history:
            _add_to_history(run.algorithm, run.parameters, run.context)
        task = QgsProcessingAlgRunnerTask(run.algorithm, run.parameters, run.context, run.feedback)
        task.progressChanged.connect(self._advance)
        task.executed.connect(lambda _, results: self._end(run, results))
        self._running = run
        _Run.alive.add(run)
        task.destroyed.connect(lambda: _Run.alive.discard(run))
        QgsApplication.taskManager().addTask(task)

    def _advance(self, percent: float) -> None:
        if self._running is self._wanted:
            self.progress.emit(percent)

    def _end(self, run: _Run, results: dict[str, Any]) -> None:
        self._running, run.is_over = None, True
        if sip.isdeleted(self):
            return
        if run is not self._wanted:
            self._begin()
            return
        log, self._wanted = run.feedback, None
        self.warnings = log.warnings
        try:
            if results or not (log.errors or log.isCanceled()):
                run.on_done(Outcome(results, log.notes, log.warnings, run.context))
            elif not log.isCanceled():
                self.failed.emit(log.errors[0] or tr("The run failed."))
        finally:
            # Either call may have started another run.
            self.busy.emit(self.is_busy)


def _add_to_history(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, object], context: QgsProcessingContext
) -> None:
    command = algorithm.asPythonCommand(parameters, context)
    if hasattr(QgsGui, "historyProviderRegistry"):
        entry = {
            "python_command": command,
            "algorithm_id": algorithm.id(),
            "parameters": algorithm.asMap(parameters, context),
        }
        line, is_possible = algorithm.asQgisProcessCommand(parameters, context)
        if is_possible:
            entry["process_command"] = line
        QgsGui.historyProviderRegistry().addEntry("processing", entry)
        return
    # Before QGIS 3.24 the history is a file of the Processing plugin, which may be absent.
    with suppress(ImportError):
        from processing.core.ProcessingLog import ProcessingLog

        ProcessingLog.addToLog(command)
