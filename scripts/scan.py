"""Scan a staged plugin as the QGIS plugin repository does, where any finding blocks an upload."""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path
from typing import Any


def findings(folder: Path) -> list[str]:
    """No comment in the source waives one."""
    bandit = _report(folder, "bandit", "--quiet", "--ignore-nosec", "--format", "json", "-r", ".")
    options = [
        "--no-verify",
        "--disable-filter",
        "detect_secrets.filters.allowlist.is_line_allowlisted",
    ]
    secrets = _report(folder, "detect_secrets", "scan", *options, "--all-files", ".")
    return [
        *(f"{each['filename']}: {each['reason']}" for each in bandit["errors"]),
        *(
            f"{each['filename']}:{each['line_number']}: {each['test_id']} {each['issue_text']}"
            for each in bandit["results"]
        ),
        *(
            f"{name}:{each['line_number']}: {each['type']}"
            for name, found in secrets["results"].items()
            for each in found
        ),
    ]


def _report(folder: Path, *command: str) -> dict[str, Any]:
    finished = subprocess.run([sys.executable, "-m", *command], cwd=folder, stdout=subprocess.PIPE)
    return json.loads(finished.stdout)


if __name__ == "__main__":
    sys.exit("\n".join(findings(Path(sys.argv[1]))) or None)
