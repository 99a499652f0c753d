"""The states of all fields, as versioned JSON in an entry of the QGIS project.

QGIS saves an entry whether or not the plugin has looked at it, and writing one marks the project
as changed. A layer's custom property would travel with its style to other layers.
"""

from __future__ import annotations

import json

from qgis.core import QgsProject

from ...core import MScaleError
from ..text import tr
from .field_state import FieldState, checked

SCOPE, ENTRY, DAMAGED_ENTRY = "mscale", "state", "damaged_state"
#: Version 1 had no depths. A release that knows only that would pool them, so it must not read on.
VERSION = 2


class ProjectStore:
    """What the project holds now. Make another when the project is cleared or read."""

    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self.states: dict[tuple[str, str], FieldState] = {}
        #: The layer and field that were chosen last.
        self.last: tuple[str, str] = ("", "")
        #: Why the entry could not be read, and what becomes of it.
        self.problem = ""
        self._damaged, self._is_later = "", False
        text = project.readEntry(SCOPE, ENTRY)[0]
        try:
            if text:
                self._read(json.loads(text))
        except (ValueError, RecursionError, MScaleError):
            self._damaged = text
            self.problem = tr(
                "The plugin's settings in this project are damaged, and are not used. Set them "
                "again. The damaged text stays in the project file, as '{}'."
            ).format(DAMAGED_ENTRY)

    def keep(self, state: FieldState, is_chosen: bool = True) -> None:
        """Writes only if something differs, and only for a field of a layer in the project."""
        key = layer_id, field = state.choice.key
        if not field or self._project.mapLayer(layer_id) is None:
            return
        last = key if is_chosen else self.last
        if (state, last) != (self.states.get(key), self.last):
            self.states[key], self.last = state, last
            if not self._is_later:
                self._write()

    def _read(self, content: object) -> None:
        version = checked(content, version=(int,))["version"]
        if version > VERSION:
            self._is_later = True
            self.problem = tr(
                "A later release of the plugin saved its settings in this project (format {0}; "
                "this one reads up to {1}). They are left as they are, so what you set now is not "
                "saved in the project. Update the plugin."
            ).format(version, VERSION)
            return
        parts = checked(content, layer_id=(str,), field=(str,), fields=(list,))
        states = [FieldState.from_json(each) for each in parts["fields"]]
        self.states = {state.choice.key: state for state in states}
        self.last = parts["layer_id"], parts["field"]

    def _write(self) -> None:
        project = self._project
        if self._damaged:
            project.writeEntry(SCOPE, DAMAGED_ENTRY, self._damaged)
            self._damaged = self.problem = ""
        content = {
            "version": VERSION,
            "layer_id": self.last[0],
            "field": self.last[1],
            "fields": [
                state.as_json()
                for (layer_id, _), state in self.states.items()
                if project.mapLayer(layer_id) is not None
            ],
        }
        project.writeEntry(SCOPE, ENTRY, json.dumps(content))
