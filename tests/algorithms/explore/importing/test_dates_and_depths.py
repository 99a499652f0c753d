"""Reading dates and depths, and choosing rows by them."""

import pytest

from testkit.laboratory import cells, fields, outcomes, refusal, table


def column(name, texts):
    return f"x;y;v;{name}|" + "|".join(f"{n};1;1;{text}" for n, text in enumerate(texts))


@pytest.mark.parametrize(
    ("texts", "order"),
    [
        (["2024-03-04", "2024/03/15 10:30"], "auto"),
        (["04/03/2024", "15/03/24"], "auto"),
        (["3/4/2024", "3/15/2024 2:00 PM"], "auto"),
        (["Mon 4 March 2024", "Mar 15th, 2024"], "auto"),
        (["04MAR24", "15-Mar-24"], "auto"),
        (["20240304", "45366"], "auto"),
        (["04-03-24", "15-03-24"], "day-first"),
        (["24-03-04", "24-03-15"], "year-first"),
    ],
)
def test_spellings_of_dates(run, texts, order):
    outcome = table(run, column("Date", texts), DATE_ORDER=order)
    assert cells(outcome, "sample_date") == ["2024-03-04", "2024-03-15"] and not outcome.warnings


def test_another_column_settles_the_order(run):
    lines = "x,y,v,Sample date,Analysis date|1,1,1,03/04/2024,03/15/2024"
    assert cells(table(run, lines), "date") == ["2024-03-04"]


def test_a_formats_habit_settles_the_order(run):
    lines = "x,y,date,analyte,result|1,1,03/04/2024,Lead,5"
    outcome = table(run, lines, FORMAT="esdat")
    assert cells(outcome, "sample_date") == ["2024-04-03"]
    assert "Dates such as '03/04/2024' are read day first, as is usual in" in outcome.warnings


def test_no_sample_is_from_the_future(run):
    assert cells(table(run, column("Date", ["15/03/65"])), "sample_date") == ["1965-03-15"]


@pytest.mark.parametrize(
    "texts", [["03/04/2024"], ["24-03-15"], ["03/04/2024", "13/04/2024", "04/13/2024"]]
)
def test_doubtful_dates_stay_text(run, texts):
    outcome = table(run, column("Date", texts))
    assert list(fields(outcome)) == ["v", "Date"]
    assert f"'{texts[0]}' in 'Date' could be read in more than one order" in outcome.warnings
    assert "Set DATE_ORDER" in refusal(run, column("Date", texts), ROUNDS="latest")


def test_choosing_by_date(run):
    lines = column("Date", ["2024-02-29", "2024-03-01", "2024-03-31 23:00", "2024-04-01", "spring"])
    outcome = table(run, lines, "ROW_TABLE", DATE_FROM="2024-03-01", DATE_TO="2024-03-31")
    assert outcomes(outcome) == {
        "Used": [3, 4],
        "Outside the dates": [2, 5],
        "Without a date to choose by": [6],
    }
    assert outcome.warnings == "'Date' holds no date in 1 row: 'spring'."


@pytest.mark.parametrize(
    ("name", "texts", "tops", "bottoms", "unit"),
    [
        ("Depth", ["0-0.5", "1 to 2", "3"], [0, 1, 3], [0.5, 2, None], ""),
        ("Depth", ["0-1 m bgs", "1m \u2013 2m", "2-3 mbgl"], [0, 1, 2], [1, 2, 3], ""),
        ("Depth", ['0-6"', "1-2'", "2-3 feet", "3-4 ft"], [0, 1, 2, 3], [0.5, 2, 3, 4], "ft"),
        ("Depth", ["6 in - 2 ft", "1-2 ft", "2-3 ft"], [0.5, 1, 2], [2, 2, 3], "ft"),
        ("depth_cm", ["0-5", "5-10", "1-2 m"], [0, 5, 100], [5, 10, 200], "cm"),
        ("From (cm);To (m)", ["50;1"], [50], [100], "cm"),
        ("Top;Base;Depth unit", ["1;2;ft", "2;3;m", "3;4;m"], [0.3048, 2, 3], [0.6096, 3, 4], "m"),
    ],
)
def test_depths(run, name, texts, tops, bottoms, unit):
    outcome = table(run, column(name, texts))
    assert (cells(outcome, "depth_top"), cells(outcome, "depth_bottom")) == (tops, bottoms)
    assert outcome.warnings.endswith(f"The added fields have the unit '{unit}'.") == bool(unit)


def test_choosing_by_depth(run):
    lines = column("Depth", ["0-1", "0.5-1.5", "1", "2", "2-3", "2-Jan"])
    outcome = table(run, lines, "ROW_TABLE", DEPTH_FROM=1, DEPTH_TO=2)
    assert outcomes(outcome) == {
        "Used": [3, 4, 5],
        "Outside the depths": [2, 6],
        "Without a depth to choose by": [7],
    }
    assert outcome.warnings == "'Depth' holds no depth in 1 row: '2-Jan'."


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"DATE_ORDER": "month-first"}, "'13/04/2024' is no date when read month first"),
        ({"DATE_FROM": "2024-03-015"}, "DATE_FROM is '2024-03-015'"),
        ({"DATE_FROM": "2024-03-02", "DATE_TO": "2024-03-01"}, "DATE_FROM is after DATE_TO"),
        ({"DEPTH_FROM": 2, "DEPTH_TO": 1}, "DEPTH_FROM is greater than DEPTH_TO"),
        ({"DEPTH_TO": 1}, "No column was found for DEPTH_FROM and DEPTH_TO"),
    ],
)
def test_refusals(run, settings, message):
    assert message in refusal(run, column("Date", ["13/04/2024"]), **settings)
