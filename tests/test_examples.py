"""The graphical models, through the real qgis_process and in the model builder."""

import csv

import numpy as np
import pytest
from package import copy_plugin
from qgis.core import QgsProcessingModelAlgorithm, QgsVectorLayer
from qgis.PyQt.QtCore import QSize
from qgis_process import ScratchProfile

from testkit.data import MEUSE, MEUSE_AREA, ROOT
from testkit.processing import read_raster

ZINC = {"INPUT": MEUSE, "FIELD": "zinc", "TRANSFORM": "log"}
MODELS = sorted((ROOT / "examples").glob("*.model3"))


@pytest.fixture
def profile(tmp_path):
    profile = ScratchProfile(tmp_path / "profile")
    copy_plugin(profile.plugins)
    profile.enable_plugin()
    return profile


def test_samples_to_zones(profile, tmp_path):
    outputs = {
        "variogram:Variogram": tmp_path / "variogram.png",
        "mscale:Estimate": tmp_path / "estimate.tif",
        "exceedance:Probability": tmp_path / "above.tif",
        "delineate:Zones": tmp_path / "zones.gpkg",
    }
    model = str(ROOT / "examples" / "samples_to_zones.model3")
    profile.run(model, **ZINC, THRESHOLD=500, MASK=MEUSE_AREA, **outputs)
    above = read_raster(tmp_path / "above.tif")
    assert (above.metadata["TRANSFORM"], above.metadata["METHOD"]) == ("log", "M-Scale")
    zones = QgsVectorLayer(str(tmp_path / "zones.gpkg")).getFeatures()
    areas = {zone["likelihood"]: zone.geometry().area() for zone in zones}
    assert areas[0.5] == pytest.approx(np.sum(above.cells >= 0.5) * above.placement[1] ** 2)
    assert areas[0.2] > areas[0.5] > areas[0.8] > 0


def test_exposure_units(profile, tmp_path):
    outputs = {
        "variogram:Variogram": tmp_path / "variogram.png",
        "exposureunits:Units": tmp_path / "units.gpkg",
        "exposureunits:Cells": tmp_path / "cells.gpkg",
    }
    model = str(ROOT / "examples" / "exposure_units.model3")
    profile.run(model, **ZINC, THRESHOLD=300, POLYGONS=MEUSE_AREA, **outputs)
    removed = [
        cell["action"] == "remove"
        for cell in QgsVectorLayer(str(tmp_path / "cells.gpkg")).getFeatures()
    ]
    assert 0 < sum(removed) < len(removed) / 2


def test_laboratory_to_assessment(profile, tmp_path):
    laboratory = MEUSE.parent / "synthetic_laboratory.csv"
    outputs = {
        "importsamples:Samples": tmp_path / "samples.gpkg",
        "screenanalytes:Screening": tmp_path / "screening.gpkg",
        "assess:Estimate": tmp_path / "estimate.tif",
        "assess:Probability": tmp_path / "above.tif",
    }
    model = str(ROOT / "examples" / "laboratory_to_assessment.model3")
    limits = MEUSE.parent / "synthetic_limits.csv"
    profile.run(model, FILE=laboratory, CRS="EPSG:32633", LIMITS=limits, **outputs)

    in_mg = {"Lead": 250, "Arsenic": 35, "Cadmium": 3, "Mercury": 1.1, "Benzo(a)pyrene": 1.3}
    expected = dict.fromkeys(in_mg, 0)
    for row in csv.DictReader(laboratory.read_text(encoding="utf-8").splitlines()):
        if row["Analyte"] in in_mg and row["Qualifier"] != "U":
            value = float(row["Result"]) / (1 if row["Unit"] == "mg/kg" else 1000)
            expected[row["Analyte"]] += value > in_mg[row["Analyte"]]
    table = list(QgsVectorLayer(str(tmp_path / "screening.gpkg")).getFeatures())
    assert {row["analyte"]: row["exceeding"] for row in table[:5]} == expected
    statuses = [row["status"] for row in table]
    assert statuses == ["exceeds"] * 3 + ["inconclusive", "below", "no limit"]
    above = read_raster(tmp_path / "above.tif")
    assert (above.metadata["FIELD"], float(above.metadata["THRESHOLD"])) == ("Lead", 250)
    assert above.at(500_105, 5_700_100) > 0.9 > 0.1 > above.at(500_250, 5_700_100)


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_a_model_opens_in_the_model_builder(
    path, provider, qgis_processing, qgis_iface, qtbot, monkeypatch
):
    from processing.modeler.ModelerDialog import ModelerDialog

    # pytest-qgis lacks the default that the real interface has.
    monkeypatch.setattr(qgis_iface, "iconSize", lambda *_: QSize(16, 16))
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    assert model.validate() == (True, [])
    builder = ModelerDialog(model)
    qtbot.addWidget(builder)
    builder.repaintModel()
    assert len(builder.view().scene().items()) > len(model.childAlgorithms()) + 5
