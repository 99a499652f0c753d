"""Starts QGIS and the plugin for a benchmark that runs algorithms."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path
from typing import Any, Callable

ROOT = Path(__file__).resolve().parents[1]


def run_in_qgis(main: Callable[[Any], None]) -> None:
    """`main` gets the function that runs an algorithm."""
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "mscale").symlink_to(ROOT)
        sys.path += [scratch, str(ROOT / "tests")]
        from qgis.core import QgsApplication

        import mscale
        from testkit.processing import Runner
        from testkit.teardown import release_qgis_objects

        application = QgsApplication([], False, scratch)
        application.initQgis()
        plugin = mscale.classFactory(None)
        plugin.initProcessing()
        main(Runner(Path(scratch)))
        plugin.unload()
        # Left to Python's exit, QGIS's parts go in an order that crashes once a map was drawn.
        release_qgis_objects()
        application.exitQgis()
