"""A qgis_process command, as the shells of this machine take it."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from qgis.core import QgsApplication

_PLAIN = re.compile(r"[\w=:./\\-]+", re.ASCII)
_LINE_BREAK = re.compile(r"[\r\n]+")


def commands(algorithm: str, settings: Sequence[str], caveats: Sequence[str]) -> dict[str, str]:
    """By the shell's name. `settings` are NAME=value, and `caveats` follow as comments."""
    program, start = launcher(), f"run {algorithm} --"
    if sys.platform != "win32":
        words = [f"{shlex.quote(program)} {start}", *map(shlex.quote, settings)]
        return {"a POSIX shell": _commented(" \\\n    ".join(words), "#", caveats)}
    broken = [each.partition("=")[0] for each in settings if _LINE_BREAK.search(each)]
    caveats = [*caveats, *(f"The line breaks in {name} are given as spaces." for name in broken)]
    settings = [_LINE_BREAK.sub(" ", each) for each in settings]
    # cmd reads a batch file's arguments twice, whichever shell starts it.
    is_batch = program.endswith(".bat")
    words = [_for_windows(each, 2 if is_batch else 1) for each in settings]
    prompt = " ^\n    ".join([f'"{program}" {start}', *words])
    words = [_for_windows(each, 2 if is_batch else 0) for each in settings]
    # A plain call would drop quotes, and leave | and & bare for the batch file to act on.
    listed = "".join(f"    {_for_powershell(word)}\n" for word in [start, *words])
    powershell = f"Start-Process -NoNewWindow -Wait {_for_powershell(program)} @(\n{listed})"
    return {
        "the Command Prompt or the OSGeo4W Shell": _commented(prompt, "rem", caveats),
        "PowerShell": _commented(powershell, "#", caveats),
    }


def launcher() -> str:
    """The installers for Windows and macOS do not put it on the PATH."""
    found: list[Path] = []
    if sys.platform == "win32":
        # It is ROOT/apps/qgis, or qgis-ltr and so on.
        prefix = Path(QgsApplication.prefixPath())
        found = [prefix.parent.parent / "bin" / f"qgis_process-{prefix.name}.bat"]
    elif sys.platform == "darwin":
        programs = Path(QgsApplication.applicationDirPath())
        found = [programs / "qgis_process", programs / "bin" / "qgis_process"]
    return next((str(path) for path in found if path.is_file()), "qgis_process")


def _for_windows(word: str, readings_by_cmd: int) -> str:
    """Quotes protect all but % and the quote itself, which go outside them, after carets."""
    if _PLAIN.fullmatch(word):
        return word
    outside = {
        "%": "^%" if readings_by_cmd else "%",
        '"': "\\" + "^" * (2**readings_by_cmd - 1) + '"',
    }
    parts = filter(None, re.split('([%"])', word))
    # The program halves the backslashes that come before a quote.
    return "".join(outside.get(p) or '"' + re.sub(r"(\\+)$", r"\1\1", p) + '"' for p in parts)


def _for_powershell(text: str) -> str:
    """It takes typographic quotes for plain ones."""
    return "'" + re.sub("(['\u2018-\u201b])", r"\1\1", text) + "'"


def _commented(command: str, mark: str, caveats: Sequence[str]) -> str:
    comments = (f"{mark} Not repeated: {' '.join(text.split())}" for text in caveats)
    return "\n".join([command, *comments])
