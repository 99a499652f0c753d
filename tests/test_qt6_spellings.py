"""QGIS 4 runs on Qt6, where these spellings fail. No test runs there, so the source is read."""

import ast
import enum
import importlib

import pytest
from package import shipped_files

from testkit.data import ROOT

GONE = {"exec_", "print_", "QRegExp", "QDesktopWidget", "MidButton", "localPos", "globalPos"}


def is_enum(kind):
    return isinstance(kind, enum.EnumMeta) or type(kind).__name__ == "enumtype"


def qt5_spellings(source):
    nodes, classes, found = list(ast.walk(ast.parse(source))), {}, []
    for node in nodes:
        modules = [node.module or ""] if isinstance(node, ast.ImportFrom) else []
        modules += [each.name for each in node.names] if isinstance(node, ast.Import) else []
        found += [name for name in modules if name.startswith(("PyQt", "sip"))]
        if isinstance(node, ast.ImportFrom) and modules[0].startswith("qgis."):
            module = importlib.import_module(modules[0])
            classes.update({each.name: getattr(module, each.name, None) for each in node.names})
            found += [each.name for each in node.names if each.name in GONE]
    for node in nodes:
        if isinstance(node, ast.Attribute):
            owner = classes.get(getattr(node.value, "id", None))
            is_unscoped = not is_enum(owner) and is_enum(type(getattr(owner, node.attr, None)))
            found += [node.attr] * (is_unscoped or node.attr in GONE)
    return found


def test_the_source_has_no_qt5_spelling(qgis_app):
    files = [name for name in shipped_files() if name.suffix == ".py"]
    found = {name: qt5_spellings((ROOT / name).read_text(encoding="utf-8")) for name in files}
    assert len(files) > 100 and not {name: each for name, each in found.items() if each}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("from qgis.PyQt.QtCore import Qt\nQt.AlignLeft, Qt.AlignmentFlag.AlignTop", "AlignLeft"),
        ("from qgis.core import QgsWkbTypes\nQgsWkbTypes.Point", "Point"),
        ("import PyQt5.QtCore", "PyQt5.QtCore"),
        ("dialog.exec_()", "exec_"),
    ],
)
def test_each_kind_of_spelling_is_noticed(qgis_app, source, expected):
    assert qt5_spellings(source) == [expected]
