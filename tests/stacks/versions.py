"""Prints the versions that a stack imports, and fails if they are not the ones that it pins."""

import platform
import sys
from importlib import import_module
from pathlib import Path

stack = sys.argv[1]
pins = Path(__file__).with_name(f"{'newest' if stack == 'no-blas' else stack}.txt").read_text()
pinned = dict(line.lower().split("==") for line in pins.splitlines() if "==" in line)
found = {name: import_module(name).__version__ for name in ("numpy", "scipy", *pinned)}
versions = ", ".join(f"{name} {version}" for name, version in found.items())
sys.stdout.write(f"{stack}: Python {platform.python_version()}, {versions}\n")
if wrong := [name for name in pinned if found[name] != pinned[name]]:
    sys.exit(f"Another copy of {' and '.join(wrong)} hides the pinned one.")
