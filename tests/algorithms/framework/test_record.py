"""A report states everything that shaped its run, and its command repeats it or says why not."""

import html
import re
import shlex
from contextlib import nullcontext

import numpy as np
import pytest
from package import ROOT
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsRasterRange,
    QgsVectorLayer,
)

from mscale.algorithms.framework import origin, running
from mscale.core import Samples
from mscale.core.summary.fingerprint import fingerprint
from testkit.files import GIVEN, PLACES, VALUES, grid, saved
from testkit.processing import write_raster
from testkit.reports import Page

pytestmark = pytest.mark.usefixtures("undrawn")


@pytest.fixture(params=["gpkg", "shp", "geojson"])
def layer(request, run):
    source = saved(grid(), run.folder / f"soil.{request.param}")
    yield QgsProject.instance().addMapLayer(QgsVectorLayer(source, "Soil"))
    QgsProject.instance().removeAllMapLayers()


def check(run, samples, **more):
    return run("crossvalidate", "REPORT", INPUT=samples, **GIVEN, **more)


def command_of(result):
    return html.unescape(re.search(r"<pre>(qgis_process.*?)</pre>", result.text(), re.DOTALL)[1])


def code_of(result):
    return re.search(r"fingerprint of .* is (\w{12})\.", Page(result).bullets)[1]


def repeated(run, result):
    words = shlex.split(command_of(result).replace("\\\n", " "), comments=True)
    settings = dict(word.split("=", 1) for word in words[words.index("--") + 1 :])
    del settings["OUTPUT"], settings["REPORT"]
    return run("crossvalidate", "REPORT", **settings)


def says(result, phrase):
    return phrase in Page(result).bullets and phrase in result.log


@pytest.mark.parametrize("how", ["selection", "limit", "filter", "all three"])
def test_a_part_of_a_layer_is_stated_and_repeated(run, layer, how):
    phrases, is_all = [], how == "all three"
    if how == "filter" or is_all:
        layer.setSubsetString("v > 12")
        phrases.append("INPUT is filtered by: v > 12")
    if how == "selection" or is_all:
        layer.selectByExpression("v > 15 and v != 22")
        count = sum(value > 15 and value != 22 for value in VALUES)
        phrases.append(f"selected features of INPUT were used: {count} of {layer.featureCount()}")
    limit = 12 if how == "limit" or is_all else -1
    phrases += ["feature limit of 12"] * (limit > 0)
    selected = layer.selectedFeatureCount() > 0
    result = check(run, QgsProcessingFeatureSourceDefinition(layer.id(), selected, limit))
    assert all(says(result, phrase) for phrase in phrases)
    again = repeated(run, result)
    assert again["RMSE"] == pytest.approx(result["RMSE"])
    assert code_of(again) == code_of(result) != fingerprint(Samples(PLACES, VALUES))
    assert "#" not in command_of(result)


def test_unsaved_edits_are_stated_and_not_claimed_to_be_repeated(run, layer):
    plain = check(run, layer)
    assert code_of(plain) == fingerprint(Samples(PLACES, VALUES))
    assert not re.search(
        "unsaved edits|selected|feature limit|filtered by|Not repeated", plain.text()
    )
    layer.startEditing()
    layer.changeAttributeValue(12, layer.fields().lookupField("v"), 99)
    result = check(run, layer)
    layer.rollBack()
    assert says(result, "INPUT has unsaved edits, which were used")
    assert "# Not repeated: INPUT has unsaved edits" in command_of(result)
    assert code_of(result) != code_of(plain) == code_of(repeated(run, result))


def test_what_only_the_project_knows_is_stated(run, layer):
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:25832"))
    layer.addExpressionField(
        "2 * v", type(layer.fields().field("v"))("twice", layer.fields().field("v").type())
    )
    command = command_of(check(run, layer))
    assert "# Not repeated: INPUT was given the CRS EPSG:25832" in command
    assert "virtual fields, which are not in its file: twice" in command
    assert "# Not repeated: INPUT is the temporary layer" in command_of(check(run, grid()))


def test_each_covariate_is_an_argument(run):
    placed, rng = (499_980, 10, 0, 5_700_180, 0, -10), np.random.default_rng(0)
    paths = [
        write_raster(run.folder / f"{n}.tif", rng.random((20, 24)), placed, "EPSG:32632")
        for n in "ab"
    ]
    layers = [QgsRasterLayer(path, "cover") for path in paths]
    layers[1].dataProvider().setUserNoDataValue(1, [QgsRasterRange(-999, -999)])
    command = command_of(check(run, grid(), METHOD="universal", COVARIATES=layers))
    assert re.findall(r"COVARIATES=(\S+)", command) == paths
    assert command.count("set as no-data: -999") == 1


def test_rasters_and_reports_carry_the_version_and_the_fingerprint(run):
    version = re.search(r"version=(.*)", (ROOT / "metadata.txt").read_text())[1]
    metadata = run("ordinarykriging", INPUT=grid(), **GIVEN, CELL_SIZE=40).raster().metadata
    assert metadata["SOFTWARE"].startswith(f"M-Scale Geostatistics {version} in QGIS")
    assert fingerprint(Samples(PLACES, VALUES)) in metadata["INPUTS"]
    assert f"made with {metadata['SOFTWARE']}" in Page(check(run, grid())).bullets


def test_a_fingerprint_changes_with_the_samples_and_not_with_their_order():
    places, values, hidden = np.array(PLACES, float), np.array(VALUES), np.arange(30) == 4
    codes = [
        fingerprint(Samples(*each))
        for each in (
            (places, values),
            (places, values, hidden),
            (places, values + 1e-9 * hidden),
            (places + 0.01 * hidden[:, None], values),
            (places, values[::-1]),
            (places[:, ::-1], values),
            (np.tile(places, (2, 1)), np.tile(values, 2)),
        )
    ]
    assert len(set(codes)) == len(codes)
    assert fingerprint(Samples(places[::-1] + 1e-8, values[::-1])) == codes[0]


def test_a_selection_among_unsaved_edits_is_not_claimed_to_be_repeated(run, layer):
    layer.startEditing()
    layer.changeAttributeValue(12, layer.fields().lookupField("v"), 99)
    layer.selectByExpression("v > 15")
    command = command_of(check(run, QgsProcessingFeatureSourceDefinition(layer.id(), True)))
    layer.rollBack()
    assert "subset" not in command and "# Not repeated: Only the selected" in command


def test_a_selection_too_long_for_a_shell_is_left_to_a_comment(run, layer, monkeypatch):
    monkeypatch.setattr(origin, "_LONGEST_FILTER", 10)
    layer.selectByExpression("v > 15")
    command = command_of(check(run, QgsProcessingFeatureSourceDefinition(layer.id(), True)))
    assert "subset" not in command and "# Not repeated: Only the selected" in command


def test_the_schedulers_address_stays_out_of_the_outputs(run, monkeypatch):
    monkeypatch.setattr(running, "on_cluster", nullcontext)
    result = run("ordinarykriging", INPUT=grid(), **GIVEN, CELL_SIZE=40, SCHEDULER="in-house")
    assert "in-house" not in str(result.raster().metadata)
