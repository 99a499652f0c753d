"""What is written, how it is styled, and what is left alone when a run stops."""

import gc
import itertools
import tracemalloc

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
)

from testkit.data import MEUSE, MEUSE_AREA
from testkit.processing import Feedback, point_layer, read_raster, rolling_site, sampled

ZINC = {"INPUT": str(MEUSE), "FIELD": "zinc", "TRANSFORM": "log"}
MODEL = "nugget(0.05) + exponential(sill=1, range=80)"


def subsets(*names):
    return [c for size in range(len(names) + 1) for c in itertools.combinations(names, size)]


@pytest.mark.parametrize("optional", subsets("VARIANCE", "PROBABILITY"))
def test_optional_rasters(run, optional):
    result = run("mscale", *optional, **ZINC, THRESHOLD=500, CELL_SIZE=200)
    assert set(result.results) == {"ESTIMATE", "FINDING", *optional}
    assert set(map(str, run.folder.iterdir())) == {result[name] for name in ("ESTIMATE", *optional)}


@pytest.mark.parametrize("optional", [(), ("MODEL",), ("PLOT",), ("TABLE",), ("REPORT",)])
def test_optional_variogram_outputs(run, optional):
    result = run("variogram", *optional, **ZINC)
    assert set(result.results) == {"MODEL_TEXT", "FINDING", *optional}
    assert set(map(str, run.folder.iterdir())) == {result[name] for name in optional}


@pytest.mark.parametrize("optional", subsets("VARIANCE", "PROBABILITY"))
def test_optional_rasters_inside_a_model(run, optional):
    source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm("chain")
    fit, estimate = (
        QgsProcessingModelChildAlgorithm(f"mscale:{n}") for n in ("variogram", "mscale")
    )
    for child, name, values in (
        (fit, "fit", ZINC),
        (estimate, "map", {**ZINC, "TRANSFORM": "auto", "THRESHOLD": 500, "CELL_SIZE": 200}),
    ):
        child.setChildId(name)
        for key, value in values.items():
            child.addParameterSources(key, [source.fromStaticValue(value)])
    estimate.addParameterSources("MODEL", [source.fromChildOutput("fit", "MODEL")])
    outputs = {name: QgsProcessingModelOutput(name) for name in ("ESTIMATE", *optional)}
    for name, output in outputs.items():
        output.setChildId("map")
        output.setChildOutputName(name)
    estimate.setModelOutputs(outputs)
    model.addChildAlgorithm(fit)
    model.addChildAlgorithm(estimate)
    model.updateDestinationParameters()

    run(model, *(output.name() for output in model.destinationParameterDefinitions()))
    written = [read_raster(path).metadata for path in run.folder.iterdir()]
    assert {metadata["QUANTITY"].upper() for metadata in written} == set(outputs)
    assert {metadata["TRANSFORM"] for metadata in written} == {"log"}


def test_probability_needs_a_threshold_unless_it_is_only_the_default(run):
    with pytest.raises(QgsProcessingException, match="needs a THRESHOLD"):
        run("mscale", "PROBABILITY", **ZINC)
    result = run("mscale", **ZINC, CELL_SIZE=200, PROBABILITY="TEMPORARY_OUTPUT")
    assert "PROBABILITY" not in result.results


def test_a_threshold_of_zero_is_a_threshold(run):
    points, values = rolling_site()
    result = run("mscale", "PROBABILITY", **sampled(points, values - 5), THRESHOLD=0, CELL_SIZE=5)
    np.testing.assert_array_equal(result.cells("PROBABILITY") > 0.5, result.cells() > 0)


def cancelling_at(percent):
    feedback, seen = Feedback(), []
    feedback.progressChanged.connect(seen.append)
    feedback.progressChanged.connect(lambda value: value >= percent and feedback.cancel())
    return feedback, seen


@pytest.mark.parametrize("cause", ["cancelled", "does not exist", "no logarithm"])
def test_a_stopped_run_leaves_the_old_file_and_no_other(run, cause):
    old = run.folder / "old.tif"
    old.write_bytes(b"last week's map")
    points, values = rolling_site()
    settings = {
        "cancelled": {"feedback": cancelling_at(50)[0]},
        "does not exist": {"VARIANCE": run.folder / "missing" / "variance.tif"},
        "no logarithm": {"TRANSFORM": "log"},
    }[cause]
    with pytest.raises(QgsProcessingException, match=cause):
        run("mscale", **sampled(points, values - 5), MODEL_TEXT=MODEL, ESTIMATE=old, **settings)
    assert list(run.folder.iterdir()) == [old]
    assert old.read_bytes() == b"last week's map"


def test_a_cancelled_run_leaves_an_old_layer(run):
    old = run.folder / "old.gpkg"
    old.write_bytes(b"last week's points")
    targets, feedback = point_layer([(1, 2)]), cancelling_at(90)[0]
    with pytest.raises(QgsProcessingException, match="cancelled"):
        run(
            "predictpoints",
            **sampled(*rolling_site()),
            TARGETS=targets,
            OUTPUT=old,
            feedback=feedback,
        )
    assert old.read_bytes() == b"last week's points"


@pytest.mark.parametrize(
    ("method", "count", "cell_size"),
    [
        ("ordinarykriging", 100_000, 0.06),
        ("ordinarykriging", 100, 0.1),
        ("mscale", 100_000, 0.25),
        ("mscale", 100, 0.1),
    ],
)
def test_large_runs_hold_little_memory_and_stop_at_the_next_step(run, method, count, cell_size):
    site = sampled(*rolling_site(count))
    feedback, seen = cancelling_at(25)
    tracemalloc.start()
    try:
        with pytest.raises(QgsProcessingException, match="cancelled"):
            run(method, **site, MODEL_TEXT=MODEL, CELL_SIZE=cell_size, feedback=feedback)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 400e6
    assert len(seen) > 15
    assert seen == sorted(seen)
    assert seen[-1] < 27


def test_users_text_stays_text(run):
    name = "<b>Pb</b> µg/kg $x_$"
    points, values = rolling_site()
    layer = point_layer(points, **{name: values}, id=["=1+1", "-2,5", *["a"] * 38])
    plot = run.folder / "plot.svg"
    report = run("variogram", "REPORT", INPUT=layer, FIELD=name, PLOT=plot).text()
    assert "&lt;b&gt;Pb&lt;/b&gt; µg/kg" in report
    assert "<b>" not in report
    assert "Pb&lt;/b&gt; µg/kg" in plot.read_text()

    settings = {"INPUT": layer, "FIELD": name, "TARGETS": layer}
    table = run("predictpoints", **settings, OUTPUT=run.folder / "out.csv")
    assert table.column("id")[:2].tolist() == ["'=1+1", "-2,5"]
    assert run("predictpoints", **settings).column("id")[0] == "=1+1"


def loaded(result, name, layer):
    details = result.context.layerToLoadOnCompletionDetails(result[name])
    details.postProcessor().postProcessLayer(layer, result.context, result.feedback)
    return details.name


def to_load(path):
    return QgsProcessingOutputLayerDefinition(str(path), QgsProject.instance())


def test_rasters_load_with_a_legend_that_spans_their_values(run):
    outputs = {n: to_load(run.folder / f"{n}.tif") for n in ("ESTIMATE", "VARIANCE", "PROBABILITY")}
    result = run("mscale", **ZINC, THRESHOLD=500, CELL_SIZE=50, **outputs)
    for name in outputs:
        layer = QgsRasterLayer(result[name])
        assert "zinc" in loaded(result, name, layer)
        items = layer.renderer().shader().rasterShaderFunction().colorRampItemList()
        assert len(layer.renderer().legendSymbologyItems()) == len(items) >= 4
        low, high = result.cells(name).min(), result.cells(name).max()
        if name == "ESTIMATE":
            assert [item.value for item in items] == [200, 500, 1000, float("inf")]
        else:
            assert items[0].value <= low < high <= items[-1].value
    assert (items[0].value, items[-1].value) == (0, 1)


def test_points_load_coloured_by_the_estimate(run):
    result = run("predictpoints", **ZINC, TARGETS=MEUSE, OUTPUT=to_load(run.folder / "out.gpkg"))
    layer = result.layer()
    loaded(result, "OUTPUT", layer)
    assert layer.renderer().classAttribute() == "estimate"
    classes = layer.renderer().ranges()
    assert classes[0].lowerValue() <= 113 and classes[-1].upperValue() >= 1839


def test_an_output_never_replaces_an_input_file(run):
    site = run("predictpoints", **ZINC, TARGETS=MEUSE, OUTPUT=run.folder / "site.gpkg")["OUTPUT"]
    before = (run.folder / "site.gpkg").read_bytes()
    with pytest.raises(QgsProcessingException, match="the file that TARGETS is read from"):
        run("predictpoints", **ZINC, TARGETS=f"{site}|layername=site", OUTPUT=site)
    assert (run.folder / "site.gpkg").read_bytes() == before


@pytest.mark.parametrize("setting", [{"THRESHOLD": "500,5"}, {"BLOCK_SIZE": "100m"}])
def test_an_unreadable_optional_number_is_refused(run, setting):
    with pytest.raises(QgsProcessingException, match="not a number|Incorrect parameter"):
        run("mscale", **ZINC, **setting)


@pytest.mark.parametrize(
    "algorithm", ["mscale", "indicatorkriging", "simulate", "assess", "scalestructure"]
)
@pytest.mark.usefixtures("undrawn")
def test_a_run_leaves_no_gdal_object_to_the_garbage_collector(run, algorithm):
    """One that is collected after QGIS has shut down crashes the user's script."""
    gc.collect()
    gc.disable()
    try:
        settings = {"INPUT": MEUSE, "FIELD": "zinc", "MASK": MEUSE_AREA, "CELL_SIZE": 200}
        settings.update({} if algorithm == "scalestructure" else {"THRESHOLD": 500})
        run(algorithm, "ESTIMATE", "BASE_SCALE", "REPORT", **settings)
        assert not [each for each in gc.get_objects() if type(each) in (ogr.DataSource, ogr.Layer)]
    finally:
        gc.enable()


@pytest.mark.parametrize("is_checked", [False, True])
def test_a_raster_of_uniform_bands_is_opened_without_complaint(run, provider, capfd, is_checked):
    cores = point_layer([(0, 0), (0, 9), (9, 0)] * 2, [1, 2, 3, 2, 3, 4], top=[0] * 3 + [1] * 3)
    given = {"MODEL_TEXT": "spherical(sill=1, range=20, vertical=2)", "DEPTHS": "0,0.5,1"}
    given |= {"INPUT": cores, "FIELD": "v", "DEPTH_FIELD": "top", "THRESHOLD": 1000}
    clean = run("ordinarykriging", "PROBABILITY", **given, CELL_SIZE=3)["PROBABILITY"]
    if is_checked:
        run("depthsummary", PROBABILITY=clean)
    else:
        algorithm, context = provider.algorithm("depthsummary"), QgsProcessingContext()
        assert algorithm.run({"PROBABILITY": clean}, context, Feedback())[1]
    assert "dfMax" not in capfd.readouterr().err
