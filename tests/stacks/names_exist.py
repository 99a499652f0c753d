"""No QGIS here has the oldest Python, numpy and scipy, so what needs QGIS is read, and not run."""

import ast
from functools import reduce
from importlib import import_module

import pytest

from testkit.data import ROOT


def names_used(tree):
    """Each imported name of numpy and scipy, and each `np.a.b`, as a module and attributes."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith(("numpy", "scipy")):
            yield from ((node.module, [alias.name]) for alias in node.names)
        elif isinstance(node, ast.Attribute):
            first, *rest = ast.unparse(node).split(".")
            if first == "np" and all(map(str.isidentifier, rest)):
                yield "numpy", rest


def exists(module, names):
    owner = __import__(module, fromlist=names[:1]) if "scipy" in module else import_module(module)
    return reduce(lambda found, name: getattr(found, name, exists), names, owner) is not exists


@pytest.mark.parametrize("folder", ["core", "algorithms", "ui", "tests/core"])
def test_the_source_parses_and_names_only_what_numpy_and_scipy_have(folder):
    missing = [
        (str(file.relative_to(ROOT)), module, *names)
        for file in (ROOT / folder).rglob("*.py")
        for module, names in names_used(ast.parse(file.read_bytes(), str(file)))
        if not exists(module, names)
    ]
    assert not missing
