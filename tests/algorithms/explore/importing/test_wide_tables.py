"""A row for each sample: which flags, limits and units belong to which results."""

import pytest

from testkit.laboratory import cells, fields, refusal, table

BOTH = {"Lead": ["<5", "7"], "Zinc": ["6", "<8"]}


@pytest.mark.parametrize(
    "lines",
    [
        "x,y,Lead,Zinc,Zinc_Q,Lead Qualifier|1,1,5,6,J,U|2,2,7,8,U,",
        "x,y,Lead,Q,Zinc,Q|1,1,5,U,6,J|2,2,7,,8,U",
        "x,y,Flag,Lead,Flag,Zinc|1,1,<,5,,6|2,2,,7,<,8",
        "x,y,Lead,,Zinc,|1,1,5,U,6,J|2,2,7,,8,U",
        "x,y,Lead,Q,RL,Zinc,Q,RL|1,1,ND,U,5,6,,1|2,2,7,,5,,U,8",
        "x,y,Lead,Lead_RL,Zinc,Zinc_MDL|1,1,ND,5,6,1|2,2,7,5,BDL,8",
        "x,y,Lead,d_Lead,Zinc,D_Zinc|1,1,5,0,6,1|2,2,7,1,8,0",
    ],
)
def test_flags_and_limits_find_their_results(run, lines):
    outcome = table(run, lines)
    assert fields(outcome).items() >= BOTH.items() and not outcome.warnings


@pytest.mark.parametrize(
    "lines",
    [
        "x,y,Lead,Q,Zinc|1,1,5,U,6",
        "x,y,Lead,Zinc,Q|1,1,5,6,U",
        "x,y,pH,Q,Lead,Q,Zinc|1,1,7,U,5,J,6",
    ],
)
def test_a_flag_that_could_be_either_neighbours(run, lines):
    outcome = table(run, lines)
    assert (cells(outcome, "Lead"), cells(outcome, "Zinc")) == ([5], [6])
    assert (
        outcome.warnings == "'Q' marks non-detects. Give it as NON_DETECT_FIELD with its own field."
    )
    assert "ROUNDS would take them for measurements" in refusal(run, lines, ROUNDS="highest")


def test_proucls_missing_value(run):
    outcome = table(run, "x,y,Lead,D_Lead,Zinc|1,1,1E31,1E31,3|2,2,,0,1e31|3,3,4,0,5")
    assert cells(outcome, "Lead") == [None, None, "<4"] and cells(outcome, "Zinc") == [3, None, 5]
    assert "In 'Zinc', 1E31 is read as no result" in outcome.log and not outcome.warnings
    assert "The flags in 'D_Lead' are written into the results" in outcome.log


def test_a_proucl_flag_without_its_column(run):
    outcome = table(run, "x,y,Lead,D_Zinc|1,1,5,0|2,2,7,1")
    assert cells(outcome, "Lead") == [5, 7]
    assert (
        "'D_Zinc' looks like a ProUCL flag, but no column of results is named 'Zinc'"
        in outcome.warnings
    )


@pytest.mark.parametrize("name", ["Y", "Na", "pH", "Nd", "Q", "U", "D_Lead"])
def test_results_that_are_named_like_other_columns(run, name):
    lines = f"Easting,Northing,Lead,{name}|1,1,5,2.5|1,1,7,4.5"
    outcome = table(run, lines, ROUNDS="mean")
    assert (cells(outcome, name), cells(outcome, "Lead")) == ([3.5], [6]) and not outcome.warnings


def test_a_column_that_was_seldom_sampled(run):
    outcome = table(run, "x,y,Lead|1,1,NS|1,1,5|1,1,not tested", ROUNDS="highest")
    assert cells(outcome, "Lead") == [5]


def test_non_detects_in_every_form_keep_their_limits(run):
    forms = ["<0.5", "< 0.5", "0.5 U", "0.5U", "ND(0.5)", "ND<0.5", "ND", "BDL", "<LOD", "n.d."]
    lines = "x,y,Lead,RL|" + "|".join(f"{n},1,{form},0.5" for n, form in enumerate(forms))
    assert cells(table(run, lines, ROUNDS="mean"), "Lead") == ["<0.5"] * len(forms)


def test_columns_and_codes(run):
    lines = "x,y,Lead,Kz|1,1,5,K|2,2,7,G"
    for part in ("flag", "detection"):
        outcome = table(run, lines, COLUMNS=f"{part}=Kz", CODES="K=non-detect; g=Above range")
        assert cells(outcome, "Lead") == ["<5", ">7"]
    assert cells(table(run, "x,y,Lead,Lead_Q|1,1,5,U", COLUMNS="flag="), "Lead") == [5]


def test_chosen_columns_take_only_their_own_with_them(run):
    lines = "x,y,Lead,Q,Zinc,Q,Cu,Cu_Q,Cu_CAS|1,1,5,U,6,J,3,U,7440-50-8|2,2,7,,8,U,3,,7440-50-8"
    outcome = table(run, lines, "COLUMN_TABLE", ANALYTES="zinc")
    assert fields(outcome) == {"Zinc": BOTH["Zinc"], "Q_2": ["J", "U"]} and not outcome.warnings
    assert cells(outcome, "read_as", "COLUMN_TABLE")[2:6] == [
        "not in the layer",
        "not in the layer",
        "results",
        "qualifier",
    ]


NEGATIVE = "x,y,Au,Eh,SP|1,1,-5,-100,-33.2|2,2,7,100,-12.7|3,3,-9999,3,4.1"


def test_negative_results(run):
    assert "The negative values of 'Au' are kept as numbers" in table(run, NEGATIVE).warnings
    assert not table(run, NEGATIVE, NEGATIVES="numbers").warnings
    outcome = table(run, NEGATIVE, NEGATIVES="non-detects")
    assert cells(outcome, "Au") == ["<5", "7", None] and cells(outcome, "Eh") == [-100, 100, 3]
    assert "In 'Au', 'SP', -4 is read as below 4" in outcome.log
    assert "By their names, 'Eh' may be negative" in outcome.log
    assert outcome.warnings.startswith("The negative values of 'SP' are too varied for limits")
    assert "'Ag'" in table(run, "x,y,Ag|1,1,-2|2,2,-2|3,3,-2").warnings
    assert not table(run, "x,y,visible|1,1,-1|2,2,-1|3,3,-1").warnings
