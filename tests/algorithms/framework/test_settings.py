"""Parameters are declared once, and reach a run typed and frozen."""

import ast
import dataclasses
import subprocess
import sys

import pytest
from package import ROOT, copy_plugin

from mscale.algorithms.estimate.method import Ability
from mscale.algorithms.estimate.methods import METHODS, offering
from mscale.algorithms.shared_settings import SearchSettings
from mscale.algorithms.study import Study
from mscale.core.decisions.approach import BAYESIAN, COMPARED

MISTAKES = """
from mscale.algorithms.shared_settings import SampleSettings, SearchSettings

def run(samples: SampleSettings, search: SearchSettings) -> None:
    print(samples.field.upper(), search.min_neighbours + 1)
    print(samples.feild)
    print(search.search_radius + 1)
    search.sectors = "octants"
"""


def test_a_misspelt_or_misused_setting_is_a_type_error(tmp_path):
    copy_plugin(tmp_path)
    (tmp_path / "script.py").write_text(MISTAKES)
    # Only the declarations are read, which keeps this quick.
    framework = [f"mscale/algorithms/framework/{name}.py" for name in ("settings", "parameters")]
    options = ["--follow-imports=skip", "--ignore-missing-imports", "--no-site-packages"]
    files = ["script.py", "mscale/algorithms/shared_settings.py", *framework]
    command = [sys.executable, "-m", "mypy", *options, *files]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    errors = [
        line for line in printed.splitlines() if line.startswith("script") and "error" in line
    ]
    assert [line.split(":")[1] for line in errors] == ["6", "7", "8"], printed


def test_settings_and_studies_are_frozen():
    settings = SearchSettings(search_radius=5.0)
    assert (settings.search_radius, settings.neighbours, settings.sectors) == (5.0, None, "none")
    with pytest.raises(AttributeError, match="frozen"):
        settings.search_radius = 6.0
    with pytest.raises(TypeError, match="radius"):
        SearchSettings(radius=5.0)
    with pytest.raises(dataclasses.FrozenInstanceError):
        Study(None, None).transform = None


def test_the_methods_offered_for_assessment_are_those_that_core_compares():
    assert offering(Ability.ASSESSMENT) == [*COMPARED, BAYESIAN]


@pytest.mark.parametrize(
    ("ability", "parameter"),
    [
        (Ability.MODEL, "MODEL_TEXT"),
        (Ability.TRANSFORM, "TRANSFORM"),
        (Ability.TREND, "COVARIATES"),
        (Ability.VARIANCE, "PROBABILITY"),
        (Ability.BLOCKS, "BLOCK_SIZE"),
        (Ability.DEPTH, "DEPTH_FIELD"),
    ],
)
def test_an_ability_brings_its_parameters(provider, ability, parameter):
    for method in METHODS.values():
        is_offered = provider.algorithm(method.ID).parameterDefinition(parameter) is not None
        assert is_offered == (ability in method.CAN), method.ID


def test_imports_are_deferred_only_between_declaration_and_run_or_for_drawing():
    for path in (ROOT / "algorithms").rglob("*.py"):
        functions = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        for function in (each for each in functions if isinstance(each, ast.FunctionDef)):
            if function.name in ("execute", "setup", "prepareAlgorithm", "processAlgorithm"):
                continue
            for node in ast.walk(function):
                if isinstance(node, ast.ImportFrom) and node.level:
                    assert node.module.endswith(("report", "plots", "plot")), (path, node.lineno)
