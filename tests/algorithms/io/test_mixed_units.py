"""Rows, layers and models whose units differ."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from testkit.processing import point_layer, rolling_site

POINTS, VALUES = rolling_site(20)
VALUES = VALUES.round(3)
MODEL = {"MODEL_TEXT": "nugget(0.1) + spherical(sill=1, range=50)", "TRANSFORM": "none"}


def samples(values, units, **more):
    return {"INPUT": point_layer(POINTS, values, Unit=units, **more), "FIELD": "v"}


def test_merged_rows_give_the_map_of_one_unit(run):
    alike = [*map(str, VALUES[:17]), "<4", "<6", "ND"]
    mixed = [*(f"{1000 * each:.0f}" for each in VALUES[:4]), *alike[4:17], "<4000", "<6", "ND"]
    units = ["µg/kg"] * 4 + ["mg/kg"] * 7 + ["ppm"] * 6 + ["ug/kg", "mg/kg", "mg/kg"]
    right = run("ordinarykriging", **samples(alike, ["mg/kg"] * 20), **MODEL, CELL_SIZE=20)
    found = run("ordinarykriging", **samples(mixed, units), **MODEL, CELL_SIZE=20)
    np.testing.assert_array_equal(found.cells(), right.cells())
    assert "Converted 5 rows of 'v' from µg/kg and ug/kg to mg/kg" in found.warnings
    assert "Converted" not in right.log


@pytest.mark.parametrize(
    ("units", "said"),
    [
        (["mg/kg"] * 17 + ["mg/L"] * 3, "'mg/kg' in 17 rows, 'mg/L' in 3 rows. Select"),
        (["mg/kg"] * 17 + ["µg/kg"] * 2 + [None], "2 rows, and none in 1 row"),
    ],
)
def test_units_that_cannot_be_brought_to_one_are_refused(run, units, said):
    with pytest.raises(QgsProcessingException, match=said):
        run("datareport", **samples(VALUES, units))


def test_a_row_without_a_value_has_no_say(run):
    found = run("datareport", **samples([None, *VALUES[1:]], ["mg/L"] + ["mg/kg"] * 19))
    assert f"to {VALUES[1:].max():g} mg/kg." in found.log


def test_gaps_and_pooled_analytes_are_warned_of(run):
    numbers = ["7439-92-1", "7440-66-6"] * 10
    said = run("datareport", **samples(VALUES, [None] * 2 + ["mg/kg"] * 18, CAS=numbers)).warnings
    assert "No unit is given for 2 rows of 'v', so mg/kg is taken" in said
    assert "2 CAS numbers" in said


def test_a_no_data_code_is_noticed_before_it_is_converted(run):
    found = run("datareport", **samples([-9999, *VALUES[1:]], ["µg/kg"] + ["mg/kg"] * 19))
    assert "The value -9999 in 1 row" in found.warnings


def test_a_validation_layer_is_brought_to_the_samples_unit(run):
    def checked(factor, unit):
        checks = point_layer(POINTS + 1, factor * VALUES, Unit=[unit] * 20)
        own = samples(VALUES, ["mg/kg"] * 20)
        return run("crossvalidate", **own, **MODEL, VALIDATION_INPUT=checks)

    found = checked(1000, "µg/kg")
    assert found["RMSE"] == pytest.approx(checked(1, "mg/kg")["RMSE"])
    assert "Converted 20 rows of 'v' from µg/kg to mg/kg" in found.warnings
    with pytest.raises(QgsProcessingException, match="cannot be converted to the samples' mg/kg"):
        checked(1, "mg/L")


def test_a_second_variable_keeps_its_own_unit(run):
    own = samples(VALUES, ["mg/kg"] * 20, w=VALUES**2, w_unit=["mg/L"] * 20)
    assert "Converted" not in run("cokriging", **own, SECOND_FIELD="w", CELL_SIZE=50).log


@pytest.mark.parametrize(("transform", "is_wrong"), [("none", True), ("log", False)])
def test_a_model_fitted_in_another_unit(run, transform, is_wrong):
    fit = run("variogram", "MODEL", **samples(VALUES, ["mg/kg"] * 20), TRANSFORM=transform)
    other = samples(1000 * VALUES, ["µg/kg"] * 20)
    found = run("ordinarykriging", **other, MODEL=fit["MODEL"], CELL_SIZE=50)
    assert ("fitted on values in mg/kg, and is used on values in µg/kg" in found.log) == is_wrong


def test_realisations_in_another_unit_are_refused(run):
    grid = {**MODEL, "CELL_SIZE": 25, "THRESHOLD": 5}
    chance = run("ordinarykriging", "PROBABILITY", **samples(VALUES, ["mg/kg"] * 20), **grid)
    drawn = run("simulate", "OUTPUT", **samples(VALUES, ["µg/kg"] * 20), **grid, REALIZATIONS=3)
    with pytest.raises(QgsProcessingException, match="realisations are in µg/kg"):
        run("delineate", PROBABILITY=chance["PROBABILITY"], SIMULATION=drawn["OUTPUT"])
