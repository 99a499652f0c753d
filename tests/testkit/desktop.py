"""Runs a function inside a real QGIS window, under Xvfb, with the plugin in a scratch profile."""

import json
import os
import signal
import subprocess
from pathlib import Path

from package import copy_plugin

_START = """
import sys
sys.path.insert(0, {tests!r})
from testkit.window import start
start({module!r}, {function!r}, {folder!r})
"""
_SETTINGS = """
[PythonPlugins]
mscale=true
processing=true
[UI]
UITheme={theme}
[qgis]
checkVersion=false
[fonts]
downloadMissingFonts=false
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
"""


def in_window(function, folder, theme="default", timeout=180):
    """`function` is `module:name`, and takes a `Window`. What it returns comes back as JSON."""
    folder = Path(folder)
    profile = folder / "profiles" / "default"
    copy_plugin(profile / "python" / "plugins")
    (profile / "QGIS").mkdir(exist_ok=True)
    (profile / "QGIS" / "QGIS3.ini").write_text(_SETTINGS.format(theme=theme))
    module, name = function.split(":")
    tests = str(Path(__file__).parents[1])
    code = _START.format(tests=tests, module=module, function=name, folder=str(folder))
    (folder / "start.py").write_text(code)
    command = [
        *("xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24"),
        *("qgis", "--nologo", "--noversioncheck", "--lang", "en_US"),
        *("--profiles-path", str(folder), "--code", str(folder / "start.py")),
    ]
    unwanted = ("QT_QPA_PLATFORM", "QGIS_CUSTOM_CONFIG_PATH", "VIRTUAL_ENV", "WAYLAND_DISPLAY")
    environment = {key: value for key, value in os.environ.items() if key not in unwanted}
    # QGIS finds its Python by the PATH.
    environment["PATH"] = f"/usr/bin:{environment['PATH']}"
    with (folder / "qgis.log").open("w") as log:
        qgis = subprocess.Popen(
            command, env=environment, stdout=log, stderr=log, start_new_session=True
        )
        try:
            qgis.wait(timeout)
        finally:
            if qgis.poll() is None:
                os.killpg(qgis.pid, signal.SIGTERM)
    answer = folder / "answer.json"
    assert answer.exists(), (folder / "qgis.log").read_text()
    found = json.loads(answer.read_text())
    assert not found["errors"], "\n".join(found["errors"])
    return found["value"]
