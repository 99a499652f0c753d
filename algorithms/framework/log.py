"""A run's notes, warnings and progress, on their way to QGIS."""

from __future__ import annotations

from qgis.core import QgsProcessingFeedback

from ...core import Monitor


class Log(Monitor):
    """Says each thing once, and keeps it for the record."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback, self._percent = feedback, 0.0
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)
            self._feedback.pushInfo(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            self._feedback.pushWarning(text)

    def conclude(self, finding: str) -> None:
        self._feedback.pushInfo(finding)

    def progress(self, fraction: float) -> None:
        if 100 * fraction > self._percent:
            self._percent = 100 * fraction
            self._feedback.setProgress(self._percent)

    def cancelled(self) -> bool:
        return self._feedback.isCanceled()

    def release(self) -> None:
        self._feedback = None
