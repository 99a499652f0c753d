"""The repeat command, read back by the published rules of cmd, PowerShell and Windows programs."""

import html
import random
import re
import subprocess
from types import SimpleNamespace

import pytest

from mscale.algorithms.framework import shells
from testkit.files import GIVEN, grid

AWKWARD = [
    "MODEL_TEXT=nugget(0.05) + spherical(0.6, 900)",
    r"INPUT=C:\Users\Zoë O'Neil\R&D (2)\soil.gpkg|layername=a",
    'MASK=a.gpkg|subset="site name" = \'A&B\' AND "Pb" > 5 OR "id" LIKE \'%PATH%\'',
    "UNIT=%",
    "FIELD=$env:PATH `n ^ ! ; , %PATH:a=b% ‘dry’ “wet” <0.5",
    'FIELD=6" core | top & tail',
    "FOLDER=C:\\two words\\",
    "CELL_SIZE=1e-05",
]


def through_cmd(text):
    """Carets and quotes. Whatever would end the command, or redirect it, fails the test."""
    kept, is_quoted, characters = "", False, iter(text)
    for character in characters:
        if character == "^" and not is_quoted:
            character = next(characters)
            kept += next(characters) if character == "\n" else character
            continue
        is_quoted ^= character == '"'
        assert character != "\n" and (is_quoted or character not in "&|<>"), text
        kept += character
    return kept


def at_the_prompt(text):
    """A variable is expanded even within quotes, and an unknown one is left."""
    return through_cmd(re.sub(r"(?i)%PATH(:[^%\n]*)?%", "expanded", text))


def as_arguments(line):
    """CommandLineToArgvW. Programs differ over two quotes in a row, so those fail the test."""
    words, is_quoted = [""], False
    for slashes, quotes, other in re.findall(r'(\\*)("+)|(.)', line):
        if quotes:
            is_escaped = len(slashes) % 2
            assert len(quotes) - is_escaped <= 1, line
            words[-1] += "\\" * (len(slashes) // 2) + '"' * is_escaped
            is_quoted ^= len(quotes) > is_escaped
        elif other in " \t" and not is_quoted:
            words.append("")
        else:
            words[-1] += other
    return [word for word in words if word]


def from_cmd(command):
    line = at_the_prompt(command)
    return as_arguments(through_cmd(line) if '.bat" run' in line else line)


def from_powershell(command):
    """Start-Process joins its arguments with spaces, and gives a batch file to cmd."""
    quote = "['\u2018-\u201b]"
    literal = f"'((?:(?!{quote}).|{quote}{{2}})*)'"
    assert re.fullmatch(
        rf"Start-Process -NoNewWindow -Wait {literal} @\(\n( +{literal}\n)+\)", command
    )
    program, *words = (re.sub(f"{quote}({quote})", r"\1", s) for s in re.findall(literal, command))
    line = " ".join([f'"{program}"', *words])
    return from_cmd(line) if program.endswith(".bat") else as_arguments(line)


def pretend(monkeypatch, platform, folder):
    paths = SimpleNamespace(prefixPath=lambda: str(folder), applicationDirPath=lambda: str(folder))
    monkeypatch.setattr(shells, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(shells, "QgsApplication", paths)


@pytest.fixture(params=["qgis", "qgis-ltr", "without OSGeo4W"])
def on_windows(request, monkeypatch, tmp_path):
    root = tmp_path / "Program Files (x86)" / "QGIS 3.40"
    (root / "bin").mkdir(parents=True)
    for name in ("qgis", "qgis-ltr"):
        (root / "bin" / f"qgis_process-{name}.bat").touch()
    pretend(monkeypatch, "win32", root / "apps" / request.param)
    launcher = root / "bin" / f"qgis_process-{request.param}.bat"
    return str(launcher) if launcher.exists() else "qgis_process"


def test_windows_shells_pass_any_text_on_as_it_is(on_windows):
    draw = random.Random(1)
    pieces = [*"\"\\%^&|<>()'`$! aé’", "%PATH%"]
    drawn = [[f"{n}={''.join(draw.choices(pieces, k=6))}" for n in "AB"] for _ in range(500)]
    for settings in [AWKWARD, *drawn]:
        prompt, powershell = shells.commands("mscale:assess", settings, []).values()
        expected = [on_windows, "run", "mscale:assess", "--", *settings]
        assert from_cmd(prompt) == from_powershell(powershell) == expected


def test_a_line_break_which_cmd_cannot_pass_is_owned_up_to(on_windows):
    prompt, powershell = shells.commands("mscale:assess", ["MODEL_TEXT=a\r\n+ b"], []).values()
    said = "Not repeated: The line breaks in MODEL_TEXT are given as spaces."
    assert from_cmd(prompt.removesuffix(f"\nrem {said}"))[-1] == "MODEL_TEXT=a + b"
    assert powershell.endswith(f")\n# {said}")


@pytest.mark.parametrize("place", ["qgis_process", "bin/qgis_process"])
def test_a_real_shell_runs_the_program_in_a_macos_bundle(monkeypatch, tmp_path, place):
    program = tmp_path / "QGIS LTR.app" / place
    program.parent.mkdir(parents=True)
    program.write_bytes(b"#!/bin/sh\nprintf '%s\\0' \"$@\"")
    program.chmod(0o755)
    pretend(monkeypatch, "darwin", tmp_path / "QGIS LTR.app")
    settings = [*AWKWARD, "MODEL_TEXT=a\n+ b"]
    (command,) = shells.commands("mscale:assess", settings, ["It's\nunsaved."]).values()
    printed = subprocess.check_output(["sh", "-c", command], encoding="utf-8")
    assert printed.split("\0")[:-1] == ["run", "mscale:assess", "--", *settings]


@pytest.mark.usefixtures("undrawn")
def test_a_report_made_on_windows_has_both_commands(run, monkeypatch, tmp_path):
    pretend(monkeypatch, "win32", tmp_path)
    quick = {"THRESHOLD": 5, "CELL_SIZE": 20, "REALIZATIONS": 20, "METHOD": "ordinary"}
    result = run("assess", "REPORT", "PDF", "ESTIMATE", INPUT=grid(), **GIVEN, **quick)
    prompt, powershell = map(html.unescape, re.findall(r"(?s)<pre>(.*?)</pre>", result.text())[-2:])
    words = from_cmd(prompt.partition("\nrem ")[0])
    assert words == from_powershell(powershell.partition("\n# ")[0])
    outputs = {"PDF=assess.pdf", "REPORT=assess_report.html", "ESTIMATE=assess_estimate.tif"}
    assert {f"MODEL_TEXT={GIVEN['MODEL_TEXT']}", *outputs} <= set(words)
    assert "as a command for PowerShell" in result.text()
