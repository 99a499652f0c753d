"""The graphical models, through the real qgis_process and in the model builder."""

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
