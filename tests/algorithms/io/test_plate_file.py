import json

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from mscale.algorithms.io.saved.plate_file import read_plates, write_plates
from mscale.core import MScale, Plate, Plates, Transformed
from testkit.data import MEUSE, MEUSE_MODEL, meuse

ZINC = {"INPUT": MEUSE, "FIELD": "zinc", "TRANSFORM": "log", "MODEL_TEXT": str(MEUSE_MODEL)}
VERSION_1 = {
    "format": "mscale-plates",
    "version": 1,
    "distance_unit": "meters",
    "open_ended": True,
    "plates": [
        {"diameter": 40},
        {"diameter": 400, "minor": 200, "azimuth": 30, "along": -80, "across": 10, "vertical": 90},
        {"diameter": 2000},
    ],
}
PLATES = Plates([40, Plate(400, 200, 30, -80, 10, 90), 2000], open_ended=True)


def saved(run, **changes):
    path = run.folder / "plates.json"
    path.write_text(json.dumps({**VERSION_1, **changes}))
    return str(path)


def test_a_version_1_file_opens_whole_and_reaches_the_estimator(run):
    assert read_plates(saved(run), "meters") == PLATES
    raster = run("mscale", **ZINC, PLATES_FILE=saved(run), CELL_SIZE=200).raster()
    expected = (
        Transformed(MScale(MEUSE_MODEL, plates=PLATES)).fit(meuse()).predict(raster.centres())
    )
    np.testing.assert_allclose(raster.cells.ravel(), expected.estimate, rtol=1e-6)
    write_plates(str(run.folder / "again.json"), PLATES, "meters")
    assert read_plates(str(run.folder / "again.json"), "meters") == PLATES


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 2}, "Update the plugin"),
        ({"format": "mscale-variogram"}, "not a plate geometry file"),
        ({"plates": [{"diameter": "40"}]}, "damaged"),
        ({"plates": [{"diameter": 40, "along": 30}, {"diameter": 50}]}, "sticks out"),
        ({"distance_unit": "feet"}, "plates are in feet"),
    ],
)
def test_a_file_that_does_not_fit_is_refused(run, changes, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        run("mscale", **ZINC, PLATES_FILE=saved(run, **changes))


@pytest.mark.parametrize("as_file", [True, False])
def test_assess_maps_with_the_given_plates(run, as_file):
    given = {"PLATES_FILE": saved(run)} if as_file else {"PLATES": "40, 400, 9000"}
    settings = {**ZINC, **given, "THRESHOLD": 500, "CELL_SIZE": 200, "REALIZATIONS": 20}
    found = run("assess", **settings, METHOD="mscale").raster()
    method = Transformed(MScale(MEUSE_MODEL, plates=PLATES if as_file else [40, 400, 9000]))
    inside = np.isfinite(found.cells.ravel())
    expected = method.fit(meuse()).predict(found.centres()[inside]).estimate
    assert found.cells.ravel()[inside] == pytest.approx(expected, rel=1e-5)
    assert "only to compare" in run("assess", **settings, METHOD="ordinary").warnings
