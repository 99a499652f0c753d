"""ROUNDS, against the rules of the manual written out."""

import itertools

import numpy as np
import pytest

from testkit.laboratory import cells, outcomes, records, table


def samples():
    """Synthetic: two nests of two wells, with duplicates, gaps and non-detects."""
    rng = np.random.default_rng(4)
    return [
        {
            "well": f"W{well}",
            "x": well // 2,
            "date": f"2024-0{month}-01",
            **{
                name: rng.choice(["", "<", "<" * (well == 3)]) + str(rng.integers(1, 40))
                if rng.random() < 0.8
                else ""
                for name in ("Lead", "Zinc")
            },
        }
        for well in range(4)
        for month in rng.integers(1, 5, 6)
    ]


def literal(results, how):
    """`results` are pairs of date and text."""
    last = max(day for day, _ in results)
    texts = [text for day, text in results if how != "latest" or day == last]
    found = [float(text) for text in texts if text[0] != "<"]
    limits = [float(text[1:]) for text in texts if text[0] == "<"]
    if how == "mean":
        return not found, (sum(found) + sum(limits) / (2 if found else 1)) / len(texts)
    return not found, max(found or limits)


@pytest.mark.parametrize("is_long", [False, True])
@pytest.mark.parametrize("how", ["latest", "highest", "mean"])
def test_each_wells_result(run, how, is_long):
    rows = samples()
    ends = ["Lead,{Lead}", "Zinc,{Zinc}"] if is_long else ["{Lead},{Zinc}"]
    lines = ["well,x,y,date," + ("analyte,result" if is_long else "Lead,Zinc")]
    lines += [("{well},{x},1,{date}," + end).format(**row) for row in rows for end in ends]
    outcome = table(run, "|".join(lines), ROUNDS=how)
    assert cells(outcome, "well") == ["W0", "W1", "W2", "W3"]
    for well, name in itertools.product(records(outcome), ("Lead", "Zinc")):
        own = [(r["date"], r[name]) for r in rows if r["well"] == well["well"] and r[name]]
        text = str(well[name])
        is_below, value = literal(own, how)
        assert (text[0] == "<", float(text.lstrip("<"))) == (is_below, pytest.approx(value))
    assert "to 4, one for each place, depth and matrix." in outcome.log


def test_means_with_non_detects(run):
    outcome = table(run, "x,y,v|1,1,5|1,1,<2|2,2,<2|2,2,<4|3,3,>9|3,3,1", ROUNDS="mean")
    assert cells(outcome, "v") == ["3", "<3", ">5"]
    assert outcome.warnings.endswith("half its limit, or as 0 if it has none: 1.")
    assert "ROUNDS reduces 6 samples to 3," in outcome.log


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("sample", "MW1S", "MW1D"),
        ("depth", "1", "2"),
        ("depth", "shallow", "deep"),
        ("matrix", "soil", "water"),
        ("fraction", "total", "dissolved"),
    ],
)
def test_what_stays_apart_at_one_place(run, name, first, second):
    rows = [(first, 1, 5), (second, 1, 50), (first, 2, 7), (second, 2, 70)]
    lines = "|".join(f"1,1,{each},2024-0{month}-01,{value}" for each, month, value in rows)
    assert cells(table(run, f"x,y,{name},date,v|{lines}", ROUNDS="mean"), "v") == [6, 60]


def test_samples_that_are_named_anew_each_round_are_joined(run):
    lines = "sample,x,y,date,v|a1,1,1,2024-01-01,5|a2,1,1,2024-02-01,3|a3,1,1,,9"
    outcome = table(run, lines, "ROW_TABLE", ROUNDS="latest")
    assert (cells(outcome, "sample"), cells(outcome, "v")) == (["a2"], [3])
    assert outcomes(outcome) == {"Not the latest result": [2, 4], "Used": [3]}
    assert (
        outcome.warnings == "Rows without a date are taken as older than the rest, and left out: 1."
    )


def test_a_well_that_moves_is_named(run):
    outcome = table(run, "well,x,y,v|a,1,1,5|a,1.1,1,6|b,2,2,7|b,2,2,8", ROUNDS="highest")
    assert cells(outcome, "v") == [5, 6, 8]
    assert "several sets of coordinates, and keep a point for each: 'a'." in outcome.warnings
