"""A row for each result: finding the analytes, and the rows of one sample."""

import pytest

from testkit.laboratory import analyte, cells, fields, outcomes, refusal, table

BODY = "1,1,Lead,5|1,1,Zinc,6|2,2,Lead,7|2,2,Zinc,8"
BOTH = {"Lead": [5, 7], "Zinc": [6, 8]}


@pytest.mark.parametrize(
    ("header", "settings"),
    [
        ("Element,Result", {}),
        ("Test,Value", {}),
        ("Stoff,Wert", {"ANALYTE_FIELD": "stoff", "RESULT_FIELD": "Wert"}),
        ("Stoff,Wert", {"COLUMNS": "analyte=Stoff; result=Wert"}),
    ],
)
def test_analytes_under_other_names(run, header, settings):
    assert fields(table(run, f"x,y,{header}|{BODY}", **settings)) == BOTH


@pytest.mark.parametrize(
    "lines",
    [
        f"x,y,What,Figure|{BODY}",
        f"x,y,What,Result|{BODY}|2,2,Zinc,9",
        "x,y,CAS,Result|1,1,7439-92-1,5|1,1,7440-66-6,6",
        "x,y,What,Wert,Unit|1,1,Blei,5,ppm|1,1,Zink,6,ppm|2,2,Blei,7,ppm|2,2,Zink,8,ppm",
    ],
)
def test_analytes_are_never_pooled(run, lines):
    assert f"'{lines.split(',')[2]}' tells them apart" in refusal(run, lines)
    assert not table(run, lines, FORMAT="wide").warnings


def test_a_column_that_may_name_analytes_is_warned_of(run):
    lines = "x,y,What,Result|1,1,a,5|1,1,b,6|2,2,a,7|2,2,b,8"
    assert "'What' tells them apart" in table(run, lines).warnings


def test_spacing_does_not_make_another_analyte(run):
    outcome = table(run, "x,y,Element,Result|1,1,Cr  VI,5|2,2,cr vi,6|2,2,Zn,7")
    assert cells(outcome, "Cr VI") == [5, 6]


@pytest.mark.parametrize("names", ["Lead/LEAD", "Pb/PB", "CO2/Co2", "Co-60/CO-60", "CrVI/Cr VI"])
def test_spellings_of_one_analyte_are_merged_and_named(run, names):
    first, second = names.split("/")
    outcome = table(run, f"x,y,analyte,result|1,1,{first},5|2,2,{second},6")
    assert fields(outcome) == {first: [5, 6]}
    assert f"taken as one analyte: '{first}', '{second}'." in outcome.warnings


@pytest.mark.parametrize(("first", "second"), [("Co", "CO"), ("Total Hf", "TOTAL HF")])
def test_case_tells_an_element_from_a_compound(run, first, second):
    outcome = table(run, f"x,y,analyte,result|1,1,{first},5|2,2,{second},6")
    assert fields(outcome) == {first: [5, None], f"{second}_2": [None, 6]}
    assert analyte(outcome, f"{second}_2").name == second
    assert f"one sample has both: '{first}', '{second}'." in outcome.warnings
    assert "taken as one" not in outcome.warnings


def test_spellings_that_share_a_sample_stay_apart(run):
    lines = "x,y,analyte,result|1,1,Dab,5|1,1,DAB,6|2,2,Dab,7|1,1,Zinc,8|2,2,ZINC,9"
    outcome = table(run, lines)
    assert fields(outcome) == {"Dab": [5, 7], "DAB_2": [6, None], "Zinc": [8, 9]}
    assert "one sample has both: 'Dab', 'DAB'." in outcome.warnings


def test_two_visits_to_a_place_are_not_one_sample(run):
    outcome = table(run, "x,y,date,analyte,result|1,1,2020-01-31,Lead,5|1,1,2021-01-31,LEAD,6")
    assert cells(outcome, "Lead") == [5, 6]


def test_choices_heed_the_case_only_where_it_tells(run):
    lines = "x,y,analyte,result,unit|1,1,Co,5,mg/kg|1,1,CO,6,mg/L|1,1,Lead,7,ppm|2,2,LEAD,8,ppm"
    chosen = table(run, lines, ANALYTES="CO; LEAD")
    assert (cells(chosen, "CO"), cells(chosen, "Lead")) == ([6, None], [7, 8])
    assert "Co" not in fields(chosen) and "different analytes" not in chosen.warnings
    converted = table(run, lines, UNITS="Co=ug/kg; CO=ug/L")
    assert (cells(converted, "Co")[0], cells(converted, "CO_2")[0]) == (5000, 6000)
    assert "Choose among 'Co', 'CO'" in refusal(run, lines, ANALYTES="co")


def test_an_id_that_numbers_the_rows(run):
    rows = "|".join(f"{n},{row}" for n, row in enumerate(BODY.split("|")))
    assert fields(table(run, f"id,x,y,analyte,result|{rows}")) == BOTH


def test_analytes_named_like_other_columns(run):
    rows = "|".join(f"1,1,{name},{n}" for n, name in enumerate(["Y", "NA", "pH", "Time", "Unit"]))
    found = fields(table(run, f"x,y,analyte,result|{rows}"))
    assert found == {"Y_2": [0], "NA": [1], "pH": [2], "Time": [3], "Unit": [4]}


def test_times_of_sampling_keep_repeats_apart(run):
    lines = "sample,x,y,time,analyte,result|a,1,1,9:00,Lead,1|a,1,1,15:00,Lead,2|a,1,1,15:00,Zinc,3"
    outcome = table(run, lines)
    assert cells(outcome, "Zinc") == [None, 3] and not outcome.warnings


CHOICE = (
    'x,y,matrix,analyte,cas,result|1,1,Soil,"1,2-DCA",107-06-2,5|1,1,Soil,Lead,7439-92-1,6|'
    '1,1,Soil,"Xylenes, total",,7|2,2,Water,Lead,7439-92-1,8'
)


@pytest.mark.parametrize(
    ("asked", "lines"),
    [
        ({"ANALYTES": "1,2-DCA"}, [2]),
        ({"ANALYTES": "xylenes, TOTAL; 107-06-2"}, [2, 4]),
        ({"ANALYTES": "1,2-DCA, 7439-92-1"}, [2, 3, 5]),
        ({"MATRIX": "water"}, [5]),
    ],
)
def test_choosing_analytes_and_matrices(run, asked, lines):
    assert outcomes(table(run, CHOICE, "ROW_TABLE", **asked))["Used"] == lines


def test_several_matrices_are_warned_of(run):
    assert "'Lead' hold results of several matrices: 'Soil', 'Water'" in table(run, CHOICE).warnings
    assert not table(run, CHOICE, MATRIX="Soil").warnings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ANALYTES": "Iron"}, "ANALYTES asks for 'Iron'"),
        ({"MATRIX": "Air"}, "Choose among 'Soil', 'Water'"),
        (
            {"MATRIX": "Water", "ANALYTES": "1,2-DCA"},
            "(of another matrix: 3; of another analyte: 1)",
        ),
        ({"COLUMNS": "colour=cas"}, "COLUMNS knows no part 'colour'"),
        ({"COLUMNS": "cas"}, "COLUMNS holds 'cas'. Write it as in 'unit=Einheit'"),
        ({"COLUMNS": "unit=Einheit"}, "No column is named 'Einheit'"),
        ({"CODES": "K=low"}, "CODES knows no meaning 'low'"),
    ],
)
def test_refusals(run, settings, message):
    assert message in refusal(run, CHOICE, **settings)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (
            "x,y,Test,value|1,1,pass,5|2,2,fail,6",
            {"Test": ["pass", "fail"], "value": [5, 6]},
        ),
        (
            "x,y,Horizon,result,unit|1,1,A,5,ppm|1,1,B,6,ppm|2,2,A,7,ppm|2,2,B,8,ppm",
            {"Horizon": list("ABAB"), "result": [5, 6, 7, 8], "unit": ["ppm"] * 4},
        ),
        (
            "Sample,x,y,Analyte,Result,Time|a,1,1,Lead,5,10:00|a,1,1,Zinc,6,10:05",
            {
                "Sample": ["a"],
                "Lead": [5],
                "Zinc": [6],
                "Lead_Time": ["10:00"],
                "Zinc_Time": ["10:05"],
            },
        ),
        (
            "Record_ID,x,y,analyte,result|1,1,1,Cr  VI,5|2,1,1,Zn,6",
            {"Cr  VI": [5], "Zn": [6], "Cr  VI_Record_ID": [1], "Zn_Record_ID": [2]},
        ),
        ("id,x,y,analyte,result|a,1,1,Lead,5|b,1,1,Lead,6", {"id": ["a", "b"], "Lead": [5, 6]}),
        ("x,y,Lead,RL|1,1,0.5 U,1|2,2,5,1", {"Lead": ["0.5 U", "5"], "RL": [1, 1]}),
        ('"","x","y","lead"|"1",1,1,5|"2",2,2,NA', {"column_1": [1, 2], "lead": [5, None]}),
    ],
)
def test_the_fields_that_the_first_release_made(run, lines, expected):
    outcome = table(run, lines)
    assert fields(outcome) == expected and not outcome.warnings
