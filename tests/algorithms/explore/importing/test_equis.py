"""Synthetic EQuIS deliverables and exports."""

import pytest
from qgis.core import QgsProcessingException

from testkit.laboratory import analyte, cells, imported, table_text, workbook

PLACES = "sys_loc_code,x_coord,y_coord\nMW-1,10,20\nMW-2,30,40\n"
USUAL = {
    **{"sys_sample_code": None, "sys_loc_code": "MW-1", "sample_type_code": "N"},
    **{"chemical_name": "Lead", "result_value": "", "result_unit": "ug/l", "detect_flag": "Y"},
}
RESULTS = (
    "#sys_sample_code,chemical_name,result_value,result_unit,detect_flag,reporting_detection_limit\n"
    "#Text(40),Text(75),Numeric,Text(15),Text(2),Numeric\n"
    "A,Lead,3,ug/l,Y,1\nB,Lead,,ug/l,N,1\nC,Lead,50,ug/l,Y,1\n"
)
SAMPLES = "#sys_sample_code,sample_type_code,sys_loc_code\nA,N,MW-2\nB,N,MW-1\nC,MS,MW-1\n"
RIGHT = [("3", (30, 40)), ("<1", (10, 20))]


def flat(run, *rows, usual=USUAL, **settings):
    return imported(run, table_text(usual, rows), locations=PLACES, CRS="EPSG:26918", **settings)


def split(run, name="x.EFW2LabRES.csv", results=RESULTS, **beside):
    for ending, text in beside.items():
        (run.folder / f"x.{ending}.csv").write_text(text)
    return imported(run, results, name=name, locations=PLACES, CRS="EPSG:26918")


def found(outcome):
    return list(zip(cells(outcome, "Lead"), cells(outcome, "place")))


def test_the_samples_of_field_and_laboratory_are_both_read(run):
    outcome = split(
        run,
        EFW2FSample=SAMPLES.replace("C,MS,MW-1\n", ""),
        EFW2LabSMP="sys_sample_code,sample_type_code\nA,N\nB,N\nC,LB\n",
    )
    assert found(outcome) == RIGHT and not outcome.warnings
    assert "described by 'x.EFW2FSample.csv' and 'x.EFW2LabSMP.csv'." in outcome.log


def test_samples_that_are_not_listed_are_named(run):
    outcome = split(run, EFW2FSample=SAMPLES.replace("C,MS,MW-1\n", ""))
    assert "not in 'x.EFW2FSample.csv', so their kind is unknown: 'C'." in outcome.warnings


@pytest.mark.parametrize(
    ("beside", "message"),
    [
        ({}, "no table of samples with their codes was found.*SAMPLES_FILE"),
        ({"EFW2FSample": SAMPLES + "A,N,MW-1\n"}, "'A' is listed twice.*another 'sys_loc_code'"),
        ({"EFW2FSample": "sys_sample_code,sys_loc_code\nZ,MW-1\n"}, "No sample code of the res"),
    ],
)
def test_a_missing_or_wrong_table_of_samples_is_refused(run, beside, message):
    with pytest.raises(QgsProcessingException, match=message):
        split(run, **beside)


WITH_NAMES = (
    "sys_sample_code,sys_loc_code,chemical_name,result_value,detect_flag,reporting_detection_limit\n"
    "A,MW-2,Lead,3,Y,1\nB,MW-1,Lead,,N,1\nC,MW-1,Lead,50,Y,1\n"
)
WITH_PLACES = "sys_sample_code,sample_type_code,x_coord,y_coord\nA,N,30,40\nB,N,10,20\nC,MS,10,20\n"


@pytest.mark.parametrize(
    "sheets",
    [
        (SAMPLES, RESULTS, "sys_sample_code,test_batch_id\nA,B1\n", PLACES),
        (PLACES, WITH_NAMES, SAMPLES),
        (WITH_PLACES, RESULTS),
    ],
)
def test_a_workbook_finds_its_samples_and_locations(run, sheets):
    outcome = imported(run, workbook(*sheets), name="edd.xlsx", CRS="EPSG:26918")
    assert found(outcome) == RIGHT and not outcome.warnings


EXPORT = {name: cell for name, cell in USUAL.items() if not name.startswith("result")}
EXPORT |= {"REPORT_RESULT_UNIT": "mg/l"}
HALF = {"REPORT_RESULT_VALUE": 0.001, "detect_flag": "N", "REPORT_RESULT_LIMIT": 0.002}


def test_half_a_limit_is_not_taken_for_the_limit(run):
    outcome = flat(run, {"REPORT_RESULT_VALUE": 0.001}, HALF, usual=EXPORT)
    assert cells(outcome, "Lead") == ["0.001", "<0.002"]
    assert "under their limit, such as half of it, take the limit: 1." in outcome.log
    outcome = flat(run, {**HALF, "REPORT_RESULT_LIMIT": ""}, usual=EXPORT)
    assert "may hold half the limit" in outcome.warnings and "of 1 non-detect." in outcome.warnings


def test_a_limit_keeps_its_own_unit(run):
    own = {"detect_flag": "N", "reporting_detection_limit": 0.005, "detection_limit_unit": "mg/l"}
    outcome = flat(run, {"result_value": 3}, own, {**HALF, "REPORT_RESULT_UNIT": "mg/l"})
    assert cells(outcome, "Lead") == ["3", "<5", "<2"] and analyte(outcome, "Lead").unit == "ug/l"


def test_qualifiers_of_laboratory_and_validator(run):
    limits = {"reporting_detection_limit": 1, "method_detection_limit": 0.2}
    outcome = flat(
        run,
        {"result_value": 0.4, "lab_qualifiers": "J"},
        {"result_value": 4, "lab_qualifiers": "B", "validator_qualifiers": "U"},
        {"result_value": 0.2, "lab_qualifiers": "U", "validator_qualifiers": "J"},
        {"result_value": 9, "interpreted_qualifiers": "R"},
        {"result_value": 6, "lab_qualifiers": "XQ"},
        {"result_value": 7, "reportable_result": "No"},
        {"result_value": 98, "result_type_code": "SUR"},
        {"result_value": 8, "sample_type_code": "FS"},
        usual=USUAL | limits,
    )
    assert cells(outcome, "Lead") == ["0.4", "<4", "<0.2", "9 R", "6", "8"]
    assert "unknown qualifiers, whose results are kept as measurements: 'XQ'" in outcome.warnings
    assert "'sample_type_code' holds unknown codes, whose rows are kept: 'FS'" in outcome.warnings


def test_doubtful_detection_flags(run):
    with pytest.raises(QgsProcessingException, match=r"holds 'X', which may or may not.*'X=non-de"):
        flat(run, {"result_value": 1, "detect_flag": "X"})
    above = {"result_value": 9, "detect_flag": "N", "reporting_detection_limit": 1}
    assert "marks 1 result as not detected" in flat(run, above).warnings
    with pytest.raises(QgsProcessingException, match=r"marks 5 results.*'flag=detect_flag; det"):
        flat(run, *[above] * 5)
    assert cells(flat(run, *[above] * 5, COLUMNS="detection="), "Lead") == [9] * 5
    followed = flat(run, *[above] * 5, COLUMNS="flag=detect_flag; detection=")
    assert cells(followed, "Lead") == ["<9"] * 5


def test_a_blind_duplicate_lies_with_its_parent(run):
    blind = {"sys_loc_code": "", "sample_type_code": "FD", "parent_sample_code": "S1"}
    outcome = flat(run, {"sys_loc_code": "MW-2", "result_value": 1}, {**blind, "result_value": 2})
    assert found(outcome) == [(1, (30, 40)), (2, (30, 40))]


def test_an_export_has_one_field_for_each_analyte_and_may_repeat_its_degrees(run):
    places = {"X_COORD": 151, "Y_COORD": -33, "LONGITUDE": 151, "LATITUDE": -33}
    usual = USUAL | places | {"sys_sample_code": "A", "result_value": 1}
    rows = [{"method": "M1"}, {"chemical_name": "Zinc", "method": "M2"}]
    outcome = imported(run, table_text(usual, rows))
    assert [name for name in outcome.layer().fields().names() if "Lead" in name] == ["Lead"]
    assert outcome.warnings == "No CRS is given, so the coordinates are taken as WGS 84."
