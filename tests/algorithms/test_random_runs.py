"""Every algorithm, on random sites and settings, gives a finite result or a refusal with a cause.

MSCALE_SEEDS=100 runs the first hundred seeds, and MSCALE_SEEDS=57:58 runs seed 57 alone. Seed 0
is a plain site with plain settings, on which every algorithm must succeed.
"""

import math
import os
import zlib
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from testkit.figures import show
from testkit.processing import Feedback, Runner
from testkit.random_runs import RandomSite, random_settings

SEEDS = range(*map(int, os.environ.get("MSCALE_SEEDS", "4").split(":")))
#: Figures take most of a run's time.
CHANCE_OF_OUTPUT = {"fileDestination": 0.15}


def check_outputs(algorithm, outcome):
    for name, value in outcome.results.items():
        definition = algorithm.parameterDefinition(name)
        kind = definition.type() if definition and definition.isDestination() and value else ""
        if kind == "rasterDestination":
            outcome.raster(name)
        elif kind == "sink":
            assert outcome.layer(name).isValid(), name
            cells = [c for row in outcome.layer(name).getFeatures() for c in row.attributes()]
            assert all(math.isfinite(c) for c in cells if isinstance(c, float)), name
        elif kind:
            assert Path(value).stat().st_size, name
        elif isinstance(value, float):
            assert math.isfinite(value), f"{name} is {value}"
    estimate = algorithm.parameterDefinition("ESTIMATE")
    if outcome.results.get("ESTIMATE") and estimate and np.isnan(outcome.cells()).all():
        assert "no-data" in outcome.warnings, "an empty map, with no warning"


def succeeds(algorithm, seed, folder):
    rng = np.random.default_rng([seed, zlib.crc32(algorithm.name().encode())])
    site, run, feedback = RandomSite(rng, folder, seed == 0), Runner(folder), Feedback()
    outputs = [
        each.name()
        for each in algorithm.destinationParameterDefinitions()
        if rng.random() < CHANCE_OF_OUTPUT.get(each.type(), 0.6)
    ]
    settings = {}
    try:
        settings = random_settings(algorithm, site, run)
        if "THRESHOLD" not in settings:
            outputs = [name for name in outputs if name != "PROBABILITY"]
        if algorithm.name() == "assess" and not {"DEPTH_FIELD", "USE_Z"} & set(settings):
            outputs = [name for name in outputs if name != "DEPTH"]
        outcome = run(algorithm, *outputs, feedback=feedback, **settings)
    except QgsProcessingException as error:
        outcome, said = None, str(error)
        show(f"{algorithm.name()}, seed {seed}, refused: {said[:120]}")
    text = "\n".join([feedback.textLog(), *feedback.warnings, "" if outcome else said])
    assert "Traceback" not in text, f"{settings}\n{text}"
    if outcome:
        check_outputs(algorithm, outcome)
    else:
        assert len(said.split()) > 5, f"no cause in '{said}'"
    return outcome is not None


def test_every_run_ends_in_a_finite_result_or_a_refusal(provider, tmp_path):
    faults, successes = [], {}
    for algorithm in provider.algorithms():
        for seed in SEEDS:
            folder = tmp_path / f"{algorithm.name()}_{seed}"
            folder.mkdir()
            try:
                successes.setdefault(algorithm.name(), []).append(succeeds(algorithm, seed, folder))
            except AssertionError as fault:
                faults.append(f"{algorithm.name()}, seed {seed}: {fault}")
    share = np.mean(np.concatenate(list(successes.values())))
    show(f"{share:.0%} of {len(successes) * len(SEEDS)} runs succeeded")
    if faults:
        pytest.fail("\n\n".join(faults), pytrace=False)
    if SEEDS[0] == 0:
        assert [name for name, found in successes.items() if not found[0]] == []
        assert share > 0.6
