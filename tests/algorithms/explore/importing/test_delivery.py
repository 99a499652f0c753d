"""What is said where a file leaves open which table, or which of its columns, holds results."""

import pytest
from qgis.core import QgsProcessingException

from mscale.algorithms.io.lab_files.tables import cross_tab
from testkit.laboratory import cells, imported, workbook

LEAD = "x,y,Lead (mg/kg)\n1,2,3\n"


def test_one_of_several_sheets_of_results_must_be_chosen(run):
    content = workbook(LEAD, LEAD.replace(",3", ",4"))
    for settings in ({}, {"SHEET": "S9"}):
        with pytest.raises(QgsProcessingException, match=r"Set SHEET to .* samples: 'S1', 'S2'"):
            imported(run, content, name="a.xlsx", **settings)
    outcome = imported(run, content, name="a.xlsx", SHEET="S2")
    assert cells(outcome, "Lead (mg/kg)") == [4] and "Reading the sheet 'S2'." in outcome.log


def test_a_sheet_of_results_that_is_passed_over_is_named(run):
    outcome = imported(run, workbook("Well,Zinc (mg/kg)\nA,<1\n", LEAD), name="a.xlsx")
    assert "The sheet 'S1' seems to hold results too. SHEET chooses it." in outcome.warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Well,Lead\nA,1\n", r"No header row names both coordinates.*are 'Well', 'Lead'\."),
        ("x,y,Analyte,Amount\n1,2,Lead,3\n", "'Analyte' names analytes.*as RESULT_FIELD"),
        ("x,y,Analyte,Result,Value\n1,2,Lead,3,4\n", "Choose ANALYTE_FIELD and RESULT_FIELD"),
        pytest.param(
            "x,y,Analyte,Result\n" + "".join(f"1,2,A{number},3\n" for number in range(501)),
            "'Analyte' has over 500 analytes. Choose some by ANALYTES",
            id="many analytes",
        ),
    ],
)
def test_refusals(run, text, message):
    with pytest.raises(QgsProcessingException, match=message):
        imported(run, text)


def test_doubtful_dates_cannot_choose_a_round(run):
    with pytest.raises(QgsProcessingException, match="Set DATE_ORDER, which is needed for ROUNDS"):
        imported(run, "x,y,Date,Lead\n1,2,03/04/2020,3\n", ROUNDS="latest")


def test_a_huge_cross_tab_is_refused(run, monkeypatch):
    monkeypatch.setattr(cross_tab, "MOST_ROWS", 7)
    with pytest.raises(QgsProcessingException, match="cross-tab has over 7 cells"):
        imported(run, "Analyte,Unit,A,B\nLead,mg/kg,1,2\n")
