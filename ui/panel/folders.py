"""Where the panel's files go: beside the project, and never over someone else's."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Callable

from qgis.core import QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt.QtWidgets import QFileDialog

from ..text import tr
from .widgets import INFORMATION, Action, Notice

_MARKER = ".mscale.json"
_WINDOWS_DEVICES = r"(?i)con|prn|aux|nul|com\d|lpt\d"


def safe_name(text: str) -> str:
    """A name that every file system takes, and that GDAL reads as nothing but a name."""
    name = re.sub(r"[^\w-]+", "_", text)[:40].strip("_-") or "unnamed"
    return f"{name}_" if re.fullmatch(_WINDOWS_DEVICES, name) else name


def _numbered(name: str) -> Iterator[str]:
    return (name if number == 1 else f"{name}_{number}" for number in count(1))


def own_folder(parent: Path, name: str, owner: list[str]) -> Path:
    """The folder that is marked as this owner's. One that holds anything else is passed over."""
    marker = json.dumps({"version": 1, "owner": owner}).encode()

    def is_free(folder: Path) -> bool:
        if (folder / _MARKER).is_file():
            return (folder / _MARKER).read_bytes() == marker
        return not folder.exists() or (folder.is_dir() and not any(folder.iterdir()))

    folder = next(filter(is_free, (parent / each for each in _numbered(safe_name(name)))))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _MARKER).write_bytes(marker)
    return folder


def unused_stem(folder: Path, name: str) -> str:
    """A name that no file in the folder has, whatever its extension."""
    folder.mkdir(parents=True, exist_ok=True)
    taken = {each.stem.casefold() for each in folder.iterdir()}
    return next(each for each in _numbered(safe_name(name)) if each.casefold() not in taken)


class ResultsFolder(Notice):
    """Gives the folder for results, and asks for one where the project cannot tell."""

    def __init__(self, iface: QgisInterface) -> None:
        choices = [
            Action(tr("Save the Project…"), self._save_project),
            Action(tr("Choose a Folder…"), self._choose),
        ]
        super().__init__(INFORMATION, actions=choices)
        self._iface = iface
        self._chosen: Path | None = None
        self._waiting: Callable[[Path], object] | None = None

    @property
    def path(self) -> Path | None:
        project = QgsProject.instance()
        if self._chosen is None and project.absolutePath():
            return Path(project.absolutePath()) / f"{safe_name(project.baseName())}_results"
        return self._chosen

    def then(self, work: Callable[[Path], object]) -> None:
        """Call `work` with the folder: now, or when the user has settled it."""
        path, self._waiting = self.path, work
        if path is None:
            self.say(tr("Results are kept beside the project, which is not saved yet."))
            return
        try:
            self.dismiss()
            work(path)
        except OSError as error:
            self._waiting = work
            text = tr("Nothing can be written in {0} ({1}). Choose another folder.")
            self.say(text.format(path, os.strerror(error.errno or 0)))

    def dismiss(self) -> None:
        self._waiting = None
        self.say("")

    def forget(self) -> None:
        """A chosen folder belongs to one project."""
        self._chosen = None
        self.dismiss()

    def _save_project(self) -> None:
        self._iface.actionSaveProjectAs().trigger()
        self._go_on()

    def _choose(self) -> None:
        if path := QFileDialog.getExistingDirectory(self, tr("Folder for the results")):
            self._chosen = Path(path)
            self._go_on()

    def _go_on(self) -> None:
        if self._waiting is not None:
            self.then(self._waiting)
