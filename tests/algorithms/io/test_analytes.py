"""What a layer's attributes say of each field's unit and analyte."""

import pytest

from mscale.algorithms.io.field_units import Analyte, encoded
from mscale.algorithms.io.layers.analytes import AnalyteReader, describe_fields
from testkit.processing import point_layer

pytestmark = pytest.mark.usefixtures("qgis_app")


def layer_of(**columns):
    return point_layer([(0, 0), (1, 0), (0, 1)], **columns)


@pytest.mark.parametrize(
    ("field", "columns", "unit"),
    [
        ("Lead", {}, ""),
        ("Lead (mg/kg)", {}, "mg/kg"),
        ("Lead", {"Lead_Unit": ["ug/L"] * 3, "Unit": ["mg/kg"] * 3}, "ug/L"),
        ("Lead", {"Lead_Unit": ["widgets"] * 3}, "widgets"),
        ("Lead", {"Unit": ["mg/kg", None, "ppm"]}, "mg/kg"),
        ("Lead (ug/L)", {"Unit": ["mg/kg"] * 3}, "ug/L"),
        ("Lead", {"Unit": ["Fill", "Clay", "S"]}, ""),
        ("Lead", {"Unit": ["Ng", "Pg", "Ng"]}, ""),
        ("Result", {"Result_Unit": ["NTU"] * 3}, "NTU"),
        ("Value", {"Units": ["m"] * 3}, "m"),
        ("Value", {"Units": ["North", "m", "m"]}, ""),
        *((name, {"Unit": ["mg/kg"] * 3}, "") for name in ("X", "Northing", "TopDepth", "pH")),
        ("Lead", {"Unit": ["mg/kg", "mg/L", "mg/kg"]}, "mg/kg or mg/L"),
    ],
)
def test_where_a_unit_is_taken_from(field, columns, unit):
    found = describe_fields(layer_of(**{field: [1, 2, 3]}, **columns), [field])[field]
    assert found.unit == unit
    assert found.name == field.split(" (")[0]


def test_only_rows_with_a_value_describe_a_field():
    layer = layer_of(
        Lead=[0, None, 2],
        Zinc=[None, "<3", " "],
        Unit=["mg/kg", "mg/L", "mg/kg"],
        CAS=["7439-92-1", "7440-66-6", "7439-92-1"],
    )
    assert describe_fields(layer, ["Lead", "Zinc"]) == {
        "Lead": Analyte("mg/kg", "7439-92-1", "", "Lead"),
        "Zinc": Analyte("mg/L", "7440-66-6", "", "Zinc"),
    }


def test_saved_descriptions_come_first_and_columns_fill_their_gaps():
    saved = encoded({"Pb_d": Analyte("µg/L", "", "dissolved", "Lead")})
    layer = layer_of(
        Pb_d=[1, 2, None],
        Pb_d_cas_rn=["7439-92-1"] * 3,
        Unit=["mg/kg"] * 3,
        field_units=[saved, saved, "{cut short"],
    )
    assert describe_fields(layer, ["Pb_d"]) == {
        "Pb_d": Analyte("µg/L", "7439-92-1", "dissolved", "Lead")
    }


def test_each_row_of_merged_layers_keeps_its_own_unit():
    saved = [encoded({"Lead": Analyte(unit)}) for unit in ("mg/kg", "µg/kg")]
    layer = layer_of(Lead=[1, 2, 3], field_units=[*saved, None], Lead_Unit=[None, None, "%"])
    reader = AnalyteReader(layer, ["Lead"])
    assert [reader.of(row, "Lead").unit for row in layer.getFeatures()] == ["mg/kg", "µg/kg", "%"]
    assert describe_fields(layer, ["Lead"])["Lead"].unit == "mg/kg or µg/kg or %"


def test_no_row_is_read_where_distinct_values_settle_it():
    layer = layer_of(Lead=[1, 2, 3], Zinc=[1, 2, 3], Lead_Unit=["mg/kg"] * 3)
    layer.getFeatures = None
    assert [each.unit for each in describe_fields(layer, ["Lead", "Zinc"]).values()] == [
        "mg/kg",
        "",
    ]
