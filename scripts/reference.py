"""Write the reference pages from the code's own help and docstrings, so that they cannot differ."""

from __future__ import annotations

import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

from algorithms_page import algorithms_page
from dialogs_page import dialogs_page
from help_pages import help_page
from package import ROOT, copy_plugin
from python_page import python_page

DOCS = ROOT / "docs"


def pages(algorithms: list[Any]) -> dict[Path, str]:
    return {
        DOCS / "algorithms.md": algorithms_page(algorithms),
        DOCS / "python.md": python_page(import_module("mscale.core")),
        DOCS / "help" / "dialogs.html": dialogs_page((DOCS / "dialogs.md").read_text("utf-8")),
        **{DOCS / "help" / f"{each.name()}.html": help_page(each) for each in algorithms},
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        copy_plugin(Path(scratch))
        sys.path.insert(0, scratch)
        provider = import_module("mscale.algorithms.provider").Provider()
        provider.refreshAlgorithms()
        current = pages(provider.algorithms())
    for path in set(DOCS.glob("help/*.html")) - set(current):
        path.unlink()
    for path, text in current.items():
        path.write_bytes(text.encode("utf-8"))


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = import_module("qgis.core").QgsApplication([], False)
    main()
