"""Units are converted or kept apart, and the layer then reports the right one."""

import pytest

from testkit.laboratory import analyte, cells, fields, refusal, table

LONG = "x,y,analyte,result,unit|"


def described(outcome, *names):
    return [(cells(outcome, name), analyte(outcome, name).unit) for name in names]


def test_every_kind_of_result_is_converted(run):
    results = [
        "5,mg/kg",
        "7,mg/kg",
        "1,mg/kg",
        "<500,ug/kg",
        "600 J,ug/kg",
        "-5 J,ug/kg",
        ">9,g/kg",
    ]
    outcome = table(run, LONG + "|".join(f"{n},1,Lead,{each}" for n, each in enumerate(results)))
    assert fields(outcome) == {"Lead": ["5", "7", "1", "<0.5", "0.6 J", "-0.005 J", ">9000"]}
    assert analyte(outcome, "Lead").unit == "mg/kg"
    assert "Converted 4 results of 'Lead' to mg/kg." in outcome.log


def test_units_that_do_not_convert_are_split(run):
    outcome = table(run, LONG + "1,1,Lead,5,mg/kg|2,2,Lead,6,mg/L|2,2,Zinc,7,mg/L", UNITS="ug/L")
    assert described(outcome, "Lead (mg/kg)", "Lead (ug/L)", "Zinc") == [
        ([5, None], "mg/kg"),
        ([None, 6000], "ug/L"),
        ([None, 7000], "ug/L"),
    ]
    assert "so it is split into 'Lead (mg/kg)', 'Lead (ug/L)'." in outcome.warnings


@pytest.mark.parametrize(
    ("units", "expected", "warning"),
    [
        ("", ([5, 9], "mg/kg"), "taken to be in mg/kg, like the rest."),
        ("Lead=ug/kg", ([5000, 9], "ug/kg"), "taken to be in ug/kg, as UNITS says."),
    ],
)
def test_a_result_without_a_unit(run, units, expected, warning):
    outcome = table(run, LONG + "1,1,Lead,5,mg/kg|2,2,Lead,9,", UNITS=units)
    assert described(outcome, "Lead") == [expected]
    assert outcome.warnings == f"'Lead' has 1 result with no unit, {warning}"


def test_among_several_units_it_stays_apart(run):
    outcome = table(run, LONG + "1,1,Lead,5,mg/kg|2,2,Lead,9,|3,3,Lead,4,ug/kg")
    assert described(outcome, "Lead (no unit)") == [([None, 9, None], "")]


@pytest.mark.parametrize(
    ("lines", "units", "expected"),
    [
        (
            "x,y,clay,analyte,result,Unit|1,1,12,Lead,5,mg/kg",
            "",
            {"Lead": ([5], "mg/kg"), "clay": ([12], "")},
        ),
        (
            "x,y,Lead,moisture,Unit|1,1,5,12,mg/kg",
            "",
            {"Lead": ([5], "mg/kg"), "moisture": ([12], "")},
        ),
        (
            "x,y,Lead,Zinc,Unit|1,1,5,12,mg/kg",
            "Lead=ug/kg",
            {"Lead": ([5000], "ug/kg"), "Zinc": ([12], "mg/kg")},
        ),
        (
            "x,y,Lead,Units,Zinc,Units|1,1,5,mg/kg,6,ug/kg",
            "",
            {"Lead": ([5], "mg/kg"), "Zinc": ([6], "ug/kg")},
        ),
        (
            "x,y,Lead,Zinc (ug/kg),pH|1,1,5,12,7",
            "mg/kg",
            {"Lead": ([5], "mg/kg"), "Zinc (mg/kg)": ([0.012], "mg/kg"), "pH": ([7], "")},
        ),
        ("x,y,analyte,result|1,1,Lead (mg/kg),5", "ug/kg", {"Lead (ug/kg)": ([5000], "ug/kg")}),
        ("x,y,Lead,Unit|1,1,5,Ng", "", {"Lead": ([5], "")}),
    ],
)
def test_each_field_reports_its_own_unit(run, lines, units, expected):
    assert described(table(run, lines, UNITS=units), *expected) == list(expected.values())


def test_a_cas_number_is_only_its_analytes(run):
    outcome = table(run, "x,y,clay,analyte,CAS,result|1,1,12,Lead,7439-92-1,5")
    assert [analyte(outcome, name).cas for name in ("Lead", "clay")] == ["7439-92-1", ""]


def test_only_the_columns_of_converted_results_are_left_out(run):
    lines = "x,y,Pb,Pb_Unit,Pb_RL,Zn,Zn_RL|1,1,5,mg/kg,1,3,2|2,2,ND,ug/kg,1000,4,2"
    assert fields(table(run, lines)) == {"Pb": ["5", "<1"], "Zn": [3, 4], "Zn_RL": [2, 2]}


def test_a_shared_column_of_mixed_units(run):
    lines = "x,y,Lead,Zinc,pH,Unit|1,1,5,12,7,mg/kg|2,2,7000,14000,6,ug/kg"
    outcome = table(run, lines)
    assert fields(outcome) == {"Lead": [5, 7], "Zinc": [12, 14], "pH": [7, 6]}
    assert "'Unit' is taken to give the unit of 'Lead', 'Zinc'." in outcome.warnings
    assert described(table(run, lines, COLUMNS="unit="), "Lead") == [([5, 7000], "")]


@pytest.mark.parametrize(
    ("units", "message"),
    [
        ("Iron=mg/kg", "UNITS names 'iron', which is not among the analytes 'Lead'"),
        ("Lead=mg/L", "'Lead' is in 'mg/kg', which cannot be converted to 'mg/L'"),
        ("furlongs", "UNITS knows no unit 'furlongs'"),
    ],
)
def test_refusals(run, units, message):
    assert message in refusal(run, LONG + "1,1,Lead,5,mg/kg", UNITS=units)


def test_a_column_of_units_that_holds_something_else(run):
    rows = "|".join(f"{n},1,Lead,5,area {n}" for n in range(21))
    assert "One analyte has over 20 units" in refusal(run, LONG + rows)
