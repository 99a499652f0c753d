import json
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from testkit.processing import UTM, point_layer

_RANDOM = np.random.default_rng(0)
CORES = np.array([(*at, z) for at in _RANDOM.uniform(0, 100, (12, 2)) for z in (0.5, 1.5, 2.5)])
MODEL = "nugget(0.05) + spherical(sill=1, range=60, vertical=2)"
GRID = {"EXTENT": "0,100,0,100", "CELL_SIZE": 20}


def cored(name="top", crs=UTM, **columns):
    layer = point_layer(CORES, 9 + np.sin(CORES.sum(axis=1)), crs, **{name: CORES[:, 2]}, **columns)
    return {"INPUT": layer, "FIELD": "v", "DEPTH_FIELD": name}


def whole(run, samples, **settings):
    """The map's warnings, and its summary. Everything is above the level: 100 x 100 x 3."""
    made = run(
        "ordinarykriging",
        "PROBABILITY",
        **samples,
        **GRID,
        MODEL_TEXT=MODEL,
        THRESHOLD=1,
        **settings,
    )
    assert made.raster("PROBABILITY").names[0].endswith("depth 0.5")
    return made.warnings, run("depthsummary", "DEPTH", PROBABILITY=made["PROBABILITY"])


@pytest.mark.parametrize(
    ("crs", "unit", "factor", "symbol"),
    [
        (UTM, "auto", 1, "m"),
        (UTM, "feet", 0.3048, "ft"),
        (UTM, "centimetres", 0.01, "cm"),
        ("EPSG:2263", "inches", 1 / 12, "in"),
        ("EPSG:2263", "metres", 1 / 0.3048, "m"),
        ("EPSG:2263", "feet", 1, "ft"),
    ],
)
def test_the_raster_carries_the_unit_to_the_volume(run, crs, unit, factor, symbol):
    found = whole(run, cored(crs=crs), DEPTH_UNIT=unit)[1]
    assert found["VOLUME"] == pytest.approx(30_000 * factor, rel=1e-5)
    assert f"0 to 3, to be in {symbol}." in found["FINDING"]
    assert (found.cells("DEPTH") == 3).all()


@pytest.mark.parametrize(
    ("name", "columns", "factor"),
    [
        ("Top (ft)", {}, 0.3048),
        ("depth_cm", {}, 0.01),
        ("Depth ft bgs", {}, 0.3048),
        ("top_ftbgs", {}, 0.3048),
        ("top", {"depth_unit": ["Feet", "ft", None] * 12}, 0.3048),
        ("top_m", {"depth_unit": ["ft"] * 36}, 1),
        ("depth_min", {}, 1),
    ],
)
def test_a_layer_that_tells_its_unit_is_believed_aloud(run, name, columns, factor):
    warnings, found = whole(run, cored(name, **columns))
    assert found["VOLUME"] == pytest.approx(30_000 * factor)
    assert ("not in the CRS's m" in warnings) == (factor != 1)


def test_contradictions_are_named(run):
    warnings, found = whole(run, cored("Top (ft)"), DEPTH_UNIT="metres")
    assert "are in ft, but DEPTH_UNIT is metres" in warnings and found["VOLUME"] == 30_000
    assert "several units: 'ft', 'm'" in whole(run, cored(depth_unit=["ft", "m"] * 18))[0]
    assert "coordinates to be in ft" in whole(run, cored(crs=None), DEPTH_UNIT="feet")[0]
    others = cored(depth_unit=["cm"] * 36)["INPUT"]
    for algorithm, name in (("crossvalidate", "VALIDATION_INPUT"), ("predictpoints", "TARGETS")):
        found = run(algorithm, **cored(), MODEL_TEXT=MODEL, METHOD="ordinary", **{name: others})
        assert "are in cm. They are read in m" in found.warnings


def test_a_model_file_keeps_its_unit(run):
    fit = run("variogram", "MODEL", **cored(), DEPTH_UNIT="feet", GIVEN_MODEL_TEXT=MODEL)
    assert "distances are in m, and its vertical ranges in ft" in fit["FINDING"]
    settings = {**cored(), **GRID, "MODEL": fit["MODEL"]}
    assert "unit of depth" not in run("ordinarykriging", **settings, DEPTH_UNIT="feet").warnings
    with pytest.raises(QgsProcessingException, match="is in ft, but this run's depths are in m"):
        run("ordinarykriging", **settings)
    older = json.loads(Path(fit["MODEL"]).read_text())
    del older["depth_unit"]
    Path(fit["MODEL"]).write_text(json.dumps(older))
    assert "is read in ft" in run("ordinarykriging", **settings, DEPTH_UNIT="feet").warnings


def test_a_model_without_a_vertical_range_names_the_mixed_units(run):
    settings = {**cored(), **GRID, "MODEL_TEXT": "nugget(0.1) + spherical(sill=1, range=60)"}
    found = run("ordinarykriging", **settings, DEPTH_UNIT="feet")
    assert "1 ft of depth counted as 1 m" in found.warnings
