"""What the step's sections share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingUtils, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHeaderView, QLabel, QSizePolicy, QTreeWidget

from ....algorithms.framework.compatibility import is_null
from ....algorithms.measure import Measure
from ...workspace import Workspace
from ..runner import Outcome

TEMPORARY = "TEMPORARY_OUTPUT"
#: What assess does when it is given no model.
AUTOMATIC: dict[str, object] = {"METHOD": "bayesian"}


def words(text: str = "", is_bold: bool = False) -> QLabel:
    """Users' field names stay text, and no long word widens the dock."""
    label = QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    policy = label.sizePolicy()
    policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
    label.setSizePolicy(policy)
    label.setStyleSheet("font-weight: bold" * is_bold)
    return label


def say(label: QLabel, *sentences: str) -> None:
    label.setText(" ".join(filter(None, sentences)))
    label.setVisible(bool(label.text()))


def table(headings: Sequence[str]) -> QTreeWidget:
    """The first column takes the room that the others leave."""
    view = QTreeWidget(rootIsDecorated=False, uniformRowHeights=True, allColumnsShowFocus=True)
    view.setHeaderLabels(headings)
    header = view.header()
    header.setStretchLastSection(False)
    header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    view.setMinimumHeight(8 * view.fontMetrics().height())
    return view


def measure_of(workspace: Workspace) -> Measure:
    own = workspace.loaded.site.measure if workspace.loaded else Measure()
    return replace(own, unit=workspace.decision.unit or own.unit)


def layer_of(outcome: Outcome, name: str) -> QgsVectorLayer:
    return QgsProcessingUtils.mapLayerFromString(outcome.results[name], outcome.context)


def rows_of(outcome: Outcome, name: str) -> list[list[Any]]:
    """An empty cell is NaN."""
    return [
        [float("nan") if is_null(cell) else cell for cell in feature.attributes()]
        for feature in layer_of(outcome, name).getFeatures()
    ]


def first_row(outcome: Outcome, name: str) -> dict[str, Any]:
    return dict(zip(layer_of(outcome, name).fields().names(), rows_of(outcome, name)[0]))
