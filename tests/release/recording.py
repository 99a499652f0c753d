"""Writes a release's folder from the plugin as it is now."""

import shutil
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
)
from qgis.PyQt.QtCore import QPointF

from mscale import core
from testkit.data import ROOT

from . import algorithm_interface, core_interface, plan, records, runs

Source = QgsProcessingModelChildParameterSource


def record(folder, run, write_plates):
    algorithms = QgsApplication.processingRegistry().providerById("mscale").algorithms()
    described = {each.name(): algorithm_interface.describe(each) for each in algorithms}
    entries = {
        name: {"algorithm": algorithm, "parameters": parameters}
        for name, algorithm, parameters, _ in plan.runs()
    }
    assert set(described) <= set(entries), f"plan.py has no run of {set(described) - set(entries)}"
    for name in ("variograms", "plates", "models"):
        (folder / name).mkdir(parents=True)
    records.write(folder / "algorithms.json", dict(sorted(described.items())))
    records.write(folder / "core.json", {n: core_interface.describe(n) for n in core.__all__})

    fits = {
        f"fit-{name}": {"algorithm": "variogram", "parameters": parameters}
        for name, parameters in plan.VARIOGRAMS.items()
    }
    replay = runs.Replay(run, folder, {**entries, **fits})
    for name in plan.VARIOGRAMS:
        replay(f"fit-{name}", MODEL=folder / "variograms" / f"{name}.json")
    for name, plates in plan.PLATES.items():
        write_plates(str(folder / "plates" / f"{name}.json"), plates, "meters")
    for path in (ROOT / "examples").glob("*.model3"):
        shutil.copyfile(path, folder / "models" / path.name)
    assert _model_of(entries).toFile(str(folder / "models" / "every_algorithm.model3"))

    for name, algorithm, _, keeps_estimates in plan.runs():
        entries[name].update(_outputs(replay, name, described[algorithm], keeps_estimates))
    records.write(folder / "runs.json", entries)


def _outputs(replay, name, described, keeps_estimates):
    layers, rasters = (
        [output for output, kind in described["outputs"].items() if kind == wanted]
        for wanted in ("outputVector", "outputRaster")
    )
    rasters = [output for output in rasters if output not in plan.NOT_MADE.get(name, ())]
    outcome = replay(name, *layers, *rasters)
    estimates = [each for each in ("ESTIMATE", "VARIANCE") if keeps_estimates and each in rasters]
    found = {
        "fields": {output: runs.fields(outcome, output) for output in layers},
        "bands": {output: runs.bands(outcome, output) for output in rasters},
        "values": {output: runs.values(outcome, output) for output in estimates},
    }
    return {key: value for key, value in found.items() if value}


def _model_of(entries):
    """A step for each run, with every parameter set as the model builder sets it."""
    model = QgsProcessingModelAlgorithm("Every algorithm", "M-Scale")
    needed = [n for n, e in entries.items() if n == e["algorithm"] or f"run:{n}/" in str(entries)]
    for row, name in enumerate(needed):
        algorithm = runs.algorithm_named(entries[name]["algorithm"])
        child = QgsProcessingModelChildAlgorithm(algorithm.id())
        child.setChildId(name)
        child.setDescription(name)
        child.setPosition(QPointF(500, 60 + 80 * row))
        outputs = {}
        for parameter in algorithm.parameterDefinitions():
            key = parameter.name()
            if not parameter.isDestination():
                value = entries[name]["parameters"].get(key, parameter.defaultValue())
                child.addParameterSources(key, [_source(model, parameter, value)])
            elif not parameter.flags() & parameter.Flag.FlagOptional:
                outputs[key] = QgsProcessingModelOutput(key, key)
                outputs[key].setChildId(name)
                outputs[key].setChildOutputName(key)
        child.setModelOutputs(outputs)
        model.addChildAlgorithm(child)
    return model


def _source(model, parameter, value):
    """Files become the model's inputs, so that it holds no path."""
    kind, target = runs.reference(value)
    if kind is None:
        return Source.fromStaticValue(value)
    if kind == "run":
        return Source.fromChildOutput(*target.split("/"))
    name = Path(target).stem
    if model.parameterDefinition(name) is None:
        definition = parameter.clone()
        definition.setName(name)
        definition.setDescription(name)
        component = QgsProcessingModelParameter(name)
        component.setPosition(QPointF(120, 60 + 80 * len(model.parameterComponents())))
        model.addModelParameter(definition, component)
    return Source.fromModelParameter(name)
