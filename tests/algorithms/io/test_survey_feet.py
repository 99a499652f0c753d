"""QGIS 3.22 calls US survey feet 'feet', and 3.40 'feet us survey'. Files hold either."""

import json

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException

from mscale.algorithms.io.crs import distance_unit
from mscale.core import Plates, Variogram
from mscale.ui.state.field_state import Choice, FieldState, OwnModel, OwnPlates
from testkit.files import grid

NAMES = pytest.mark.parametrize("name", ["feet", "feet us survey"])
MODEL = "nugget(0.1) + spherical(sill=1, range=50)"
FILES = {
    "MODEL": {"format": "mscale-variogram", "model": MODEL, "field": "v", "transform": "none"},
    "PLATES_FILE": {"format": "mscale-plates", "plates": [{"diameter": 20}, {"diameter": 300}]},
}


@NAMES
@pytest.mark.parametrize("kind", FILES)
def test_a_file_in_survey_feet_suits_feet_and_not_metres(run, kind, name):
    path = run.folder / "saved.json"
    content = {**FILES[kind], "version": 1, "distance_unit": name}
    path.write_text(json.dumps(content), encoding="utf-8")
    layer = grid()
    settings = {"INPUT": layer, "FIELD": "v", "CELL_SIZE": 20, kind: path}
    settings.update({} if kind == "MODEL" else {"MODEL_TEXT": MODEL})
    with pytest.raises(QgsProcessingException, match="in feet, but the layer is in meters"):
        run("mscale", **settings)
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:2263"))
    result = run("mscale", **settings)
    assert result.cells().size and "but the layer is in" not in result.warnings


@NAMES
def test_a_project_keeps_its_model_and_plates_in_survey_feet(name):
    model, plates = Variogram.parse(MODEL), Plates([20, 300])
    choice = Choice("layer", "v")
    models = {choice.transform: OwnModel(model, name, None)}
    saved = FieldState(choice, models=models, plates=OwnPlates(plates, name)).as_json()
    state = FieldState.from_json(json.loads(json.dumps(saved)))
    unit = distance_unit(QgsCoordinateReferenceSystem("EPSG:2263"))
    assert (state.model_in(unit), state.plates_in(unit)) == (model, plates)
    assert state.model_in("meters") is None
