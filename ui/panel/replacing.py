"""The names of a run's files. Windows replaces no file that a layer or a viewer has open."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from .layers import ResultLayers, file_of


def named_like(file: Path, name: str) -> Path:
    """The file of that name from the same run: report_2.pdf for probability_2.tif."""
    number = file.stem.rpartition("_")[2]
    return _numbered(file.with_name(name), int(number) if number.isdecimal() else 1)


class Replacement:
    """On Windows a run takes free names, and the earlier files go once its layers show the new."""

    def __init__(self, folder: Path, names: Mapping[str, str], layers: ResultLayers) -> None:
        self.files = {role: folder / name for role, name in names.items()}
        self._earlier: list[Path] = []
        if sys.platform != "win32":
            return
        shown = [
            e for e in map(layers.find, names) if e is not None and file_of(e).parent == folder
        ]
        earlier = {role: named_like(file_of(e), n) for e in shown[:1] for role, n in names.items()}
        if any(layer.isEditable() for layer in shown):
            # The algorithm then refuses, and no edit is lost.
            self.files = earlier
            return
        paths = self.files.values()
        free = next(n for n in count(1) if not any(_numbered(p, n).exists() for p in paths))
        self.files = {role: _numbered(path, free) for role, path in self.files.items()}
        self._earlier = [path for path in earlier.values() if path not in self.files.values()]

    def remove_earlier(self) -> None:
        for path in self._earlier:
            # One that is still open elsewhere stays.
            with suppress(OSError):
                path.unlink()
                Path(f"{path}.aux.xml").unlink()


def _numbered(path: Path, number: int) -> Path:
    return path if number == 1 else path.with_stem(f"{path.stem}_{number}")
