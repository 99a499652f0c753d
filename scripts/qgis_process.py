"""Runs the real qgis_process in a scratch profile."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any


class ScratchProfile:
    def __init__(self, folder: Path) -> None:
        self.plugins = folder / "profiles" / "default" / "python" / "plugins"
        self.plugins.mkdir(parents=True, exist_ok=True)
        self.environment = {
            **os.environ,
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "QT_QPA_PLATFORM": "offscreen",
            # QGIS takes its libraries from the first python3 that it finds.
            "PATH": os.pathsep.join(["/usr/bin", os.environ.get("PATH", "")]),
        }

    def command(self, *arguments: str) -> list[str]:
        # Debian 12's wrapper script passes an option that its own program rejects.
        return [shutil.which("qgis_process.bin") or "qgis_process", *arguments]

    def call(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            self.command(*arguments), env=self.environment, capture_output=True, text=True
        )

    def enable_plugin(self) -> None:
        _require_success(self.call("plugins", "enable", "mscale"))

    def run(self, algorithm: str, **parameters: object) -> dict[str, Any]:
        """Run an algorithm or a model file, and give its `results` and `log`."""
        settings = [f"{name}={value}" for name, value in parameters.items()]
        finished = self.call("--json", "run", algorithm, "--", *settings)
        _require_success(finished)
        return json.loads(finished.stdout[finished.stdout.index("{") :])


def _require_success(finished: subprocess.CompletedProcess[str]) -> None:
    if finished.returncode:
        raise RuntimeError(f"{' '.join(finished.args)} failed:\n{finished.stdout}{finished.stderr}")
