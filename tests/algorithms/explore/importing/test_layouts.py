"""Titles, rows of units, summaries and further tables, and the parameters that overrule them."""

import pytest

from testkit.laboratory import analyte, cells, fields, records, refusal, table

ROWS = "a,1,1,5,6|b,2,2,ND,7"
HEADER = "id,x,y,Lead,Zinc"
PLAIN = {"id": ["a", "b"], "Lead": ["5", "ND"], "Zinc": [6, 7]}


@pytest.mark.parametrize(
    "top",
    [
        f"{HEADER}|,m,m,mg/kg,ug/kg",
        f"{HEADER}|Units,,,(mg/kg),[ug/kg]",
        f"Survey|,,,mg/kg,ug/kg|{HEADER}",
        f"{HEADER}|,,,mg/kg,ug/kg|Guideline,,,300,400",
    ],
)
def test_a_row_of_units(run, top):
    outcome = table(run, f"{top}|{ROWS}")
    assert fields(outcome) == PLAIN and not outcome.warnings
    assert [analyte(outcome, name).unit for name in ("Lead", "Zinc")] == ["mg/kg", "ug/kg"]
    assert "A row beside the header gives units, and is no sample." in outcome.log


def test_rows_of_limits_and_cas_numbers(run):
    outcome = table(run, f"{HEADER}|LOR,,,0.5,2|CAS,,,7439-92-1,7440-66-6|{ROWS}")
    assert cells(outcome, "Lead") == ["5", "<0.5"]
    assert analyte(outcome, "Zinc").cas == "7440-66-6"


@pytest.mark.parametrize("label", ["Max", "Std. dev.", "Action level", "Residential RSL (2024)"])
def test_statistics_and_guidelines_are_no_samples(run, label):
    outcome = table(run, f"{HEADER}|a,1,1,5,6|{label},,,400,400|b,2,2,ND,7")
    assert fields(outcome) == PLAIN
    assert outcome.warnings == f"Left out line 3, '{label}', as a summary or a guideline."


@pytest.mark.parametrize(
    "row", ["Max,3,3,1,1", "RL,3,3,1,1", "Total Garage,,,1,1", "City Limits,,,1,1", "m,,,,"]
)
def test_a_sample_may_have_such_a_name(run, row):
    assert cells(table(run, f"{HEADER}|{row}|{ROWS}"), "id") == [row.split(",")[0], "a", "b"]


def test_a_last_total_is_a_result_among_other_totals(run):
    assert cells(table(run, "Kind,x,y,Lead|Total,1,1,5|Total,2,2,6"), "Lead") == [5, 6]


def test_notes_below_the_table(run):
    outcome = table(run, f"{HEADER}|{ROWS}|Total,3,3,5,13||ND = not detected|J = estimated")
    assert fields(outcome) == PLAIN
    assert "What stands from line 6 on is taken as notes." in outcome.log
    assert outcome.warnings == "Left out line 4, 'Total', as a summary or a guideline."


def test_tables_under_one_header_are_joined(run):
    outcome = table(run, f"North|{HEADER}|a,1,1,5,6||South|{HEADER}|b,2,2,ND,7")
    assert fields(outcome) == PLAIN
    assert "Left out 1 repeat of the header." in outcome.warnings
    assert "The rows under 'South' have the same header" in outcome.warnings
    assert "The header is on line 2" in outcome.log


@pytest.mark.parametrize(
    "lines",
    [
        "well,Lead|a,5|b,6||Wells|well,x,y|b,2,2|a,1,1",
        "well,x,y|b,2,2|a,1,1||well,Lead (ppm),Zinc|a,5,1|b,6,1",
        "well,Lead,,well,x,y|a,5,,b,2,2|b,6,,a,1,1",
    ],
)
def test_places_in_a_table_below_above_or_beside(run, lines):
    found = records(table(run, lines))
    lead = next(name for name in found[0] if name.startswith("Lead"))
    assert [(each["place"], each[lead]) for each in found] == [((1, 1), 5), ((2, 2), 6)]


def test_a_title_that_names_the_site_is_no_table(run):
    assert fields(table(run, f"Site,Old works,North|Job,12,b||{HEADER}|{ROWS}")) == PLAIN


def test_short_rows_are_named(run):
    assert "1 row, first on line 3, end before" in table(run, "x,y,v,w|1,1,2,2|2,2,3").warnings


@pytest.mark.parametrize(
    ("lines", "settings", "expected"),
    [
        ("x,y|x,y,v|1,2,3", {"HEADER_ROW": 2}, {"v": [3]}),
        ("1,2,3", {"HEADER_ROW": 0, "X_FIELD": "2", "Y_FIELD": "1"}, {"column_3": [3]}),
        ("x;y;a,b|1;2;c,d", {"SEPARATOR": "semicolon"}, {"a,b": ["c,d"]}),
        ("x y v|1  2 3", {"SEPARATOR": "space"}, {"v": [3]}),
        ("x,y,parameter,value|1,2,a,3|1,2,b,4", {"FORMAT": "wide"}, {"value": [3, 4]}),
        ("x,y,parameter,value|1,2,a,3|1,2,b,4", {"FORMAT": "table"}, {"a": [3], "b": [4]}),
    ],
)
def test_parameters_overrule_the_layout(run, lines, settings, expected):
    assert fields(table(run, lines, **settings)).items() >= expected.items()


@pytest.mark.parametrize(
    ("lines", "settings", "message"),
    [
        (f"{HEADER}|{ROWS}|id,x,y,Zinc,Lead|c,3,3,700,1", {}, "A second table of samples"),
        (f"{HEADER}|{ROWS}||id,x,y,Iron|c,3,3,1", {}, "samples starts above line 6"),
        (
            f"{HEADER}|,,,mg/kg,mg/kg|{ROWS}||{HEADER}|,,,ug/kg,ug/kg|c,3,3,700,1",
            {},
            "Line 7 gives other units",
        ),
        ('"x","y","lead"|"1",10,10,5', {}, "use row.names = FALSE"),
        ("x,y,v|1,2,3", {"HEADER_ROW": 9}, "The file has no line 9"),
        ("1,2,3", {"HEADER_ROW": 0}, "The file has no header"),
        ("x;y;v|1;2;3", {"SEPARATOR": "comma"}, "SEPARATOR does not occur"),
        ("x,y,v|1,2,3", {"FORMAT": "cross-tab"}, "No cross-tab was found"),
    ],
)
def test_refusals(run, lines, settings, message):
    assert message in refusal(run, lines, **settings)
