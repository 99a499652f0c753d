"""Each way to install the plugin, through the real qgis_process or pip."""

import re
import subprocess
import sys
import zipfile

import pytest
from package import write_zip
from qgis_process import ScratchProfile

from testkit.data import MEUSE, ROOT
from testkit.processing import read_raster

ZINC = {"INPUT": MEUSE, "FIELD": "zinc", "TRANSFORM": "log"}


@pytest.mark.parametrize("kind", ["zip", "clone"])
def test_a_fresh_profile_makes_a_map(tmp_path, kind):
    profile = ScratchProfile(tmp_path / "profile")
    if kind == "zip":
        zipfile.ZipFile(write_zip(tmp_path)).extractall(profile.plugins)
    else:
        (profile.plugins / "mscale").symlink_to(ROOT)
    profile.enable_plugin()
    profile.run("mscale:mscale", **ZINC, CELL_SIZE=100, ESTIMATE=tmp_path / "zinc.tif")
    assert 300 < read_raster(tmp_path / "zinc.tif").cells.mean() < 900


def test_the_command_lines_help_is_plain_text(tmp_path):
    profile = ScratchProfile(tmp_path / "profile")
    (profile.plugins / "mscale").symlink_to(ROOT)
    profile.enable_plugin()
    printed = profile.call("help", "mscale:assess").stdout
    assert "<0.5" in printed
    assert "&lt;" not in printed


def test_the_zip_suits_the_plugin_repository(tmp_path):
    path = write_zip(tmp_path)
    names = zipfile.ZipFile(path).namelist()
    assert re.fullmatch(r"mscale-\d+\.\d+\.\d+\.zip", path.name)
    assert path.stat().st_size < 25e6
    assert {"mscale/LICENSE", "mscale/metadata.txt"} <= set(names)
    assert not [n for n in names if re.search(r"^(?!mscale/)|/tests/|/scripts/|\.pyc|\.sh|/\.", n)]


def test_the_wheel_runs_the_readmes_example_without_qgis(tmp_path):
    pip = [sys.executable, "-m", "pip", "-q", "--disable-pip-version-check"]
    options = ["--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([*pip, "wheel", *options, "-w", tmp_path, ROOT], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run([*pip, "install", *options, "-t", tmp_path / "site", wheel], check=True)
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    script = f"import sys\nsys.modules['qgis'] = sys.modules['osgeo'] = None\n{example}"
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path / "site")
    zone, site, middle, low, high = map(int, re.findall(rb"\b\d+\b", printed))
    # The example's hot spot is above 400 on a disc of 7,418 m², in a site about 300 m square.
    assert (zone, site) == (pytest.approx(7418, rel=0.1), pytest.approx(300**2, rel=0.01))
    assert zone / 2 < low < middle < high < 2 * zone
    assert printed.split()[-1] == b"supported"


WITHOUT_A_LIBRARY = """
import sys
sys.modules[sys.argv[1]] = None
from qgis.core import *
application = QgsApplication([], False)
application.initQgis()
# Newer QGIS imports numpy itself.
before = set(sys.modules)
import mscale
plugin = mscale.classFactory(None)
plugin.initProcessing()
added = set(sys.modules) - before
print("heavy:", [name for name in ("numpy", "scipy", "matplotlib", "mscale.core") if name in added])
print(plugin.provider.warningMessage())
for name, output in (("ordinarykriging", "ESTIMATE"), ("variogram", "PLOT")):
    values = {"INPUT": sys.argv[2], "FIELD": "zinc", "CELL_SIZE": 200, output: "TEMPORARY_OUTPUT"}
    feedback = QgsProcessingFeedback()
    ok = plugin.provider.algorithm(name).run(values, QgsProcessingContext(), feedback)[1]
    print(name, ok, "python3-" + sys.argv[1] in feedback.textLog(), flush=True)
"""


@pytest.mark.parametrize(
    ("library", "maps"), [("scipy", "False True"), ("matplotlib", "True False")]
)
def test_the_plugin_loads_without_a_library_and_says_what_to_install(tmp_path, library, maps):
    (tmp_path / "mscale").symlink_to(ROOT)
    command = [sys.executable, "-c", WITHOUT_A_LIBRARY, library, MEUSE]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "heavy: []" in printed
    assert f"needs {library}" in printed
    assert all(system in printed for system in ("Debian", "Windows", "macOS", "Flatpak"))
    assert f"ordinarykriging {maps}" in printed
    assert "variogram False True" in printed


def test_every_algorithm_and_parameter_has_help(provider):
    for algorithm in provider.algorithms():
        assert len(algorithm.help_paragraphs()) >= 2
        for parameter in algorithm.parameterDefinitions():
            assert parameter.help().endswith("."), (algorithm.name(), parameter.name())


def test_choices_that_are_copied_to_keep_numpy_out_of_start_up_are_the_cores(provider):
    from mscale.core.multiscale.estimator import VARIANTS
    from mscale.core.sampling.patterns import PATTERNS
    from mscale.core.transforms.estimator import BACK_TRANSFORMS

    def options(algorithm, name):
        return tuple(provider.algorithm(algorithm).parameterDefinition(name).options())

    assert options("mscale", "BACK_TRANSFORM") == BACK_TRANSFORMS
    assert options("mscale", "VARIANT") == VARIANTS
    assert options("firstdesign", "PATTERN")[:-2] == PATTERNS
