"""From a dialog to an algorithm's own dialog, with nothing to type twice."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingFeatureSourceDefinition, QgsProject
from qgis.PyQt.QtWidgets import QDialog

from .launch import open_algorithm
from .state.parameters import of_decision
from .workspace import Workspace

#: The dialogs decide these anew each time, and some exclude others.
_OF_THE_MODEL = {"BOX_COX_EXPONENT", "MODEL", "MODEL_FILE", "PLATES", "PLATES_FILE"}
#: The model shown holds only for the depths chosen beside it.
_OF_THE_SAMPLES = {"DEPTH_FIELD", "BOTTOM_FIELD", "DEPTH_UNIT", "USE_Z"}
#: These are refused without depths.
_IN_DEPTH = {"DEPTHS", "BLOCK_HEIGHT", "DEPTH_FROM", "DEPTH_TO"}


def hand_over(workspace: Workspace, name: str, own: dict[str, object]) -> QDialog:
    """Open `mscale:name` with the samples, the model shown, the decision, and `own` settings.

    The settings of its last run on this field come back, unless the decision has since changed.
    """
    algorithm = QgsApplication.processingRegistry().algorithmById(f"mscale:{name}")
    defaults = {
        each.name(): each.defaultValue()
        for each in algorithm.parameterDefinitions()
        if not each.isDestination()
    }
    choice, note, decided = workspace.choice, f"last_run:{name}", of_decision(workspace.decision)
    samples = workspace.sample_parameters()
    fixed = {**samples, **workspace.shown_parameters(), **own}
    stale = _OF_THE_SAMPLES if choice.depth_field else _OF_THE_SAMPLES | _IN_DEPTH
    recalled = _recalled(workspace.notes.get(note), decided)
    settings = {**decided, **{k: v for k, v in recalled.items() if k not in stale}, **fixed}
    dialog = open_algorithm(
        name, {k: v for k, v in settings.items() if k in defaults and v is not None}
    )

    def remember(*_: object) -> None:
        given = dialog.createProcessingParameters()
        # Another analyte's action level must not come back for this one.
        if any(_plain(given.get(key)) != _plain(samples[key]) for key in ("INPUT", "FIELD")):
            return
        kept = {
            key: _plain(given.get(key))
            for key in defaults.keys() - fixed.keys() - _OF_THE_MODEL
            if key in decided or _plain(given.get(key)) != _plain(defaults[key])
        }
        workspace.remember(note, {"given": kept, "decided": decided}, choice)

    # A report is of what the dialog shows, and of nothing that was asked for earlier.
    if name != "variogram":
        dialog.algorithmFinished.connect(remember)
    return dialog


def _recalled(note: object, decided: dict[str, object]) -> dict[str, object]:
    if not (
        isinstance(note, dict) and all(type(note.get(k)) is dict for k in ("given", "decided"))
    ):
        return {}
    found = {}
    for key, value in note["given"].items():
        layer_id = value.get("selected_in") if isinstance(value, dict) else value
        is_gone = key == "MASK" and value and not _is_there(str(layer_id))
        if note["decided"].get(key) == decided.get(key) and not is_gone:
            is_selection = isinstance(value, dict)
            found[key] = (
                QgsProcessingFeatureSourceDefinition(layer_id, True) if is_selection else value
            )
    return found


def _is_there(layer: str) -> bool:
    """A layer of the project, or a file that was browsed to."""
    return QgsProject.instance().mapLayer(layer) is not None or Path(layer.split("|")[0]).exists()


def _plain(value: Any) -> object:  # noqa: ANN401
    """A widget's value as JSON. None if it is empty, or has no such form."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        source = value.source.staticValue()
        return {"selected_in": source} if value.selectedFeaturesOnly else source
    return value if isinstance(value, (str, int, float)) and value != "" else None
