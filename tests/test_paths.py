"""Folders with spaces and letters beyond ASCII, where the default encoding is not UTF-8."""

import ast
import html
import re
import shutil
import subprocess
import sys

from package import copy_plugin, shipped_files
from qgis_process import ScratchProfile

from testkit.data import MEUSE, MEUSE_MODEL, ROOT
from testkit.processing import read_raster

AWKWARD = "Zoë's R&D 100% #1 [土壤]"
# As on Windows: file names are Unicode, and text files are not, unless they are told.
AS_ON_WINDOWS = """
import locale
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback
from qgis.PyQt.QtCore import QUrl
application = QgsApplication([], False)
application.initQgis()
locale.setlocale(locale.LC_CTYPE, "C")
import os, sys, mscale
assert "utf" not in open(os.devnull).encoding.lower()
plugin = mscale.classFactory(None)
plugin.initProcessing()

def run(name, **values):
    algorithm, feedback = plugin.provider.algorithm(name), QgsProcessingFeedback()
    assert os.path.isfile(QUrl(algorithm.helpUrl()).toLocalFile())
    assert algorithm.run(values, QgsProcessingContext(), feedback)[1], ascii(feedback.textLog())

def at(name):
    return os.path.join(sys.argv[1], name)

run("importsamples", FILE=at("é.csv"), CRS="EPSG:28992", OUTPUT=at("é.gpkg"))
site = {"INPUT": at("é.gpkg"), "FIELD": "Blei_ä"}
run("variogram", **site, MODEL=at("é.json"), PLOT=at("é.png"))
run("assess", **site, MODEL_FILE=at("é.json"), THRESHOLD=5, CELL_SIZE=10, REALIZATIONS=20,
    METHOD="ordinary", ESTIMATE=at("é.tif"), ZONES=at("é.shp"),
    REPORT=at("é.html"), PDF=at("é.pdf"))
print("done", flush=True)
"""


def test_the_plugin_its_help_its_inputs_and_its_outputs_in_an_awkward_folder(tmp_path):
    folder = tmp_path / AWKWARD
    copy_plugin(folder)
    rows = [f"{x}0,{y}0,{1 + x + (x * y) % 3}" for x in range(6) for y in range(6)]
    (folder / "é.csv").write_text("\n".join(["x,y,Blei_ä", *rows]), encoding="utf-8")
    command = [sys.executable, "-X", "utf8=0", "-c", AS_ON_WINDOWS, folder]
    finished = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert "done" in finished.stdout, finished.stderr
    assert 3 < read_raster(folder / "é.tif").cells.mean() < 6
    report = html.unescape((folder / "é.html").read_text(encoding="utf-8"))
    assert "Blei_ä" in report and "[土壤]/é.json" in report
    assert all((folder / f"é.{kind}").stat().st_size for kind in ("shp", "pdf", "png"))


def test_a_reports_command_repeats_the_run_in_a_real_shell(tmp_path):
    folder = tmp_path / AWKWARD
    folder.mkdir()
    # QGIS itself finds no plugin in a folder with brackets.
    profile = ScratchProfile(tmp_path / "Zoë 土壤")
    (profile.plugins / "mscale").symlink_to(ROOT)
    profile.enable_plugin()
    given = {"INPUT": shutil.copy(MEUSE, folder), "FIELD": "zinc", "MODEL_TEXT": MEUSE_MODEL}
    outputs = {"REPORT": folder / "é.html", "OUTPUT": folder / "é.gpkg"}
    profile.run("mscale:crossvalidate", **given, TRANSFORM="log", **outputs)
    first = outputs["REPORT"].read_text(encoding="utf-8")
    command = html.unescape(re.search(r"(?s)<pre>qgis_process(.*?)</pre>", first)[1])
    shell = ["sh", "-c", profile.command()[0] + command]
    subprocess.run(shell, cwd=folder, env=profile.environment, check=True)
    assert (folder / "crossvalidate_report.html").read_text(encoding="utf-8") == first
    assert (folder / "crossvalidate.gpkg").is_file()


def test_text_files_name_their_encoding():
    """Ruff sees `read_text` only where it can tell that the object is a Path."""
    calls = [
        (name, node)
        for name in shipped_files()
        if name.suffix == ".py"
        for node in ast.walk(ast.parse((ROOT / name).read_bytes()))
        if getattr(getattr(node, "func", None), "attr", "") in ("read_text", "write_text")
    ]
    bare = [name for name, call in calls if "encoding" not in {k.arg for k in call.keywords}]
    assert calls and not bare
