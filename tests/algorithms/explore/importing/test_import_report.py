"""The report and the tables that account for a file."""

import csv

import pytest

from testkit.laboratory import cells, outcomes, records, table
from testkit.reports import Page

LINES = [
    "Spring survey",
    "well,x,y,Sample type,analyte,CAS,result,unit,Qualifier,Remark",
    "a,1,1,N,Lead,7439-92-1,5,mg/kg,,=2+2",
    "a,1,1,N,Zinc,,2,mg/kg,U,=2+2",
    "b,,,N,Lead,7439-92-1,7,mg/kg,R,",
    "t,1,1,Trip blank,Lead,7439-92-1,1,mg/kg,U,",
    "t,1,1,Trip blank,Zinc,,1,mg/kg,U,",
    "c,2,2,N,Zinc,,,mg/kg,,",
    "c,2,2,N,Lead,7439-92-1,>9,mg/kg,,",
    "Max,,,,,,9,,,",
]


@pytest.fixture
def outcome(run):
    return table(run, "|".join(LINES), "REPORT", "ROW_TABLE", "COLUMN_TABLE")


def test_every_line_is_accounted_for(outcome):
    assert outcomes(outcome) == {
        "Used": [3, 4, 9],
        "Used, but without a place": [5],
        "A blank, spike or laboratory control": [6, 7],
        "No result": [8],
    }
    assert cells(outcome, "used", "ROW_TABLE") == [1, 1, 1, 0, 0, 0, 1]
    assert [outcome[f"ROWS_{name}"] for name in ("READ", "USED", "LEFT_OUT")] == [7, 4, 3]
    page = Page(outcome)
    assert page.table("Outcome").rows == [
        ["Used", "3", "", "3–4, 9"],
        ["Used, but without a place", "1", "", "5"],
        ["A blank, spike or laboratory control", "2", "'Sample type = Trip blank'", "6–7"],
        ["No result", "1", "", "8"],
        ["Total", "7", "", ""],
    ]
    others = page.paragraphs.sentence("other lines")
    assert others.endswith("(title: 1; header: 1; summary or guideline: 1).")
    assert sum(others.numbers) + 7 == len(LINES)
    assert "Left out 2 rows: a blank, spike or laboratory control ('Sample type" in outcome.log


def test_the_finding_and_the_fields(outcome):
    page = Page(outcome)
    assert page.findings.startswith(
        "Of 7 rows in the file: 4 used, 3 left out. The layer has 3 samples (1 without a place) "
        "and 2 fields of results.\nThe samples are placed by 'x' and 'y'. The layer is in "
        "EPSG:28992"
    )
    assert page.table("Detections").rows == [
        ["Lead", "mg/kg", "7439-92-1", "2", "0", "1"],
        ["Zinc", "mg/kg", "", "0", "1", "0"],
    ]


def test_how_each_column_was_read(outcome):
    found = [list(row.values())[-3:] for row in records(outcome, "COLUMN_TABLE")]
    assert [row[1] for row in found] == [
        *("location", "x", "y", "sample type", "analyte", "CAS number", "result", "unit"),
        *("qualifier", "kept as it is"),
    ]
    assert found[0] == ["well", "location", "a | b | t"]
    assert Page(outcome).table("Read as").rows == found


def test_empty_columns_are_not_shown_and_long_lists_are_cut(run):
    rows = "|".join(f"{n if n % 2 else ''},1,5" for n in range(90))
    page = Page(table(run, f"x,y,v|{rows}", "REPORT", CRS=None))
    assert page.table("Outcome").header == ["Outcome", "Rows", "Lines"]
    assert page.table("Outcome").rows[0][2].endswith("79, 81, and more: ROW_TABLE lists all")
    assert page.findings.endswith("The layer is in a local grid.")


def test_names_with_no_place_are_listed(run):
    outcome = table(run, "well,Lead|a,1|b,2|c,3", "REPORT", locations="well,x,y\na,1,1\n")
    assert "b; c" in Page(outcome).paragraphs.splitlines()


def test_a_file_that_disowns_much_of_itself_is_warned_of(run):
    lines = "x,y,analyte,result,reportable|1,1,Lead,5,No" + "".join(
        f"|{n},2,Lead,5,Yes" for n in range(3)
    )
    assert not table(run, lines).warnings
    assert "Left out 2 rows: superseded" in table(run, lines + "|9,9,Lead,5,No").warnings


def test_a_file_with_no_results_says_so(run):
    assert "No column of results was found" in table(run, "x,y,note|1,1,a", "REPORT").warnings


def test_formulas_stay_text_in_every_table(run):
    paths = {name: run.folder / f"{name}.csv" for name in ("OUTPUT", "COLUMN_TABLE")}
    table(run, "x,y,=2+2,note|1,1,5,=3+3", **paths)
    for path in paths.values():
        found = [cell for row in csv.reader(path.read_text("utf-8").splitlines()) for cell in row]
        assert sum("=2+2" in cell or "=3+3" in cell for cell in found) == 2
        assert not [cell for cell in found if cell.startswith("=")]
