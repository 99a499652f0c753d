import doctest
import importlib
import pkgutil
import subprocess
import sys

import mscale.core
from testkit.data import ROOT

MODULES = [module.name for module in pkgutil.walk_packages(mscale.core.__path__, "mscale.core.")]
IMPORT_ALL = """
import importlib, sys
for name in sys.argv[1:]:
    importlib.import_module(name)
print(*{name.partition(".")[0] for name in sys.modules})
"""


def test_doctests():
    results = [doctest.testmod(importlib.import_module(name)) for name in MODULES]
    assert sum(result.attempted for result in results) > 10
    assert not any(result.failed for result in results)


def test_core_imports_no_qgis_qt_gdal_or_matplotlib(tmp_path):
    (tmp_path / "mscale").symlink_to(ROOT)
    command = [sys.executable, "-c", IMPORT_ALL, *MODULES]
    loaded = set(subprocess.check_output(command, cwd=tmp_path, text=True).split())
    assert "scipy" in loaded
    assert not loaded & {"qgis", "PyQt5", "PyQt6", "osgeo", "matplotlib", "jinja2"}
