"""Opens an algorithm's own Processing dialog."""

from __future__ import annotations

from typing import Any

from qgis import processing

from ..core import MScaleError
from .text import tr

# Python must hold a dialog for as long as it is open.
_open: list[Any] = []


def open_algorithm(name: str, parameters: dict[str, Any]) -> Any:
    create = getattr(processing, "createAlgorithmDialog", None)
    if create is None:
        raise MScaleError(tr("The Processing plugin is off. Turn it on in the plugin manager."))
    dialog = create(f"mscale:{name}", parameters)
    _open.append(dialog)
    dialog.destroyed.connect(lambda: dialog in _open and _open.remove(dialog))
    dialog.show()
    return dialog


def close_algorithms() -> None:
    for dialog in list(_open):
        dialog.close()
