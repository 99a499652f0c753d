"""Large and typed layers, with awkward names."""

import re
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QDate

from mscale.algorithms.framework.writing import capacity, content, formats
from testkit.files import contents
from testkit.processing import Feedback
from testkit.writing import layer_of, table_of, written

BOTH = ["out.gpkg", "memory:"]
PLACES = np.array([[3.0, 4.0], [1.0, 2.0]])


class Counting:
    """The numbers of its rows, which it gives only in slices."""

    dtype = np.dtype(float)

    def __init__(self, count, on_slice=lambda rows: None):
        self.count, self.on_slice = count, on_slice

    def __len__(self):
        return self.count

    def __getitem__(self, rows):
        self.on_slice(rows)
        return np.arange(rows.start, rows.stop, dtype=float)


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(content, "_ROWS_AT_ONCE", 10)


@pytest.mark.parametrize("destination", BOTH)
def test_rows_are_made_a_chunk_at_a_time_with_progress(run, small_chunks, destination):
    feedback, seen = Feedback(), []
    column = Counting(25, lambda rows: seen.append((rows.start, rows.stop, feedback.progress())))
    points = np.arange(50.0).reshape(25, 2)
    points[11, 0] = points[24, 1] = np.nan
    outcome = written(run, destination, {"n": column}, points, feedback)
    assert [each[:2] for each in seen] == [(0, 10), (10, 20), (20, 25)]
    assert seen[0][2] < seen[1][2] < seen[2][2] < 100
    assert table_of(outcome)["n"] == list(range(25))
    shapes = [feature.geometry() for feature in layer_of(outcome).getFeatures()]
    shapes = ["" if shape.isEmpty() else shape.asWkt() for shape in shapes]
    assert shapes == ["" if n in (11, 24) else f"Point ({2 * n} {2 * n + 1})" for n in range(25)]
    assert layer_of(outcome).extent().yMaximum() == 47


@pytest.mark.parametrize("destination", BOTH)
def test_cancelling_stops_at_the_next_chunk(run, small_chunks, destination):
    feedback, seen = Feedback(), []
    column = Counting(100, lambda rows: (seen.append(rows), feedback.cancel()))
    with pytest.raises(QgsProcessingException, match="cancelled"):
        written(run, destination, {"n": column}, feedback=feedback)
    assert len(seen) == 1 and not contents(run.folder)


@pytest.mark.parametrize("destination", [*BOTH, "out.shp", "out.csv", "out.xlsx", "out.ods"])
def test_days_become_a_date_field(run, destination):
    days = np.array(["2024-02-29", "NaT", "1969-12-31"], dtype="datetime64[D]")
    outcome = written(run, destination, {"n": np.arange(3), "day": days}, np.ones((3, 2)))
    if destination == "out.csv":
        lines = (run.folder / destination).read_text().replace('"', "").split()
        assert lines == ["n,day", "0,2024/02/29", "1,", "2,1969/12/31"]
    else:
        assert table_of(outcome)["day"] == [QDate(2024, 2, 29), None, QDate(1969, 12, 31)]


@pytest.mark.parametrize("destination", BOTH)
def test_each_kind_of_column_keeps_its_values(run, destination):
    columns = {
        "real": np.array([0.1, np.nan, np.inf]),
        "whole": np.array([2**53 + 1, 0, -1]),
        "flag": np.array([True, False, True]),
        "text": np.array(["007", None, "µ" * 300], dtype=object),
        "fixed": np.array(["a", "b", "c"]),
        "listed": [np.float32(0.5), float("nan"), 2.0],
    }
    table = table_of(written(run, destination, columns))
    assert [table[name] for name in columns] == [
        [0.1, None, None],
        [2**53 + 1, 0, -1],
        [1, 0, 1],
        ["007", None, "µ" * 300],
        ["a", "b", "c"],
        [0.5, None, 2.0],
    ]


@pytest.mark.parametrize("destination", [*BOTH, "site.gpkg|layername=out"])
def test_awkward_names_are_kept(run, destination):
    written(run, "site.gpkg", {"other": [1]})
    names = ["fid", "geom", "GEOM_", "geometry", "row_key", 'a "b"', "it's", "1,2-DCA", "Pb (µg/L)"]
    names += ["Hg [total]", "two\nlines", "a\r\nb", "x:int", "y:string(3)", "50%25", "a&b=c", " z "]
    names += ["a+b", "q?#", "back\\slash", "t[]", "rowid"]
    columns = {name: np.array([n + 0.5, n + 0.25]) for n, name in enumerate(names)}
    outcome = written(run, destination, columns, PLACES)
    table = table_of(outcome)
    assert list(table)[-len(names) :] == names
    assert [table[name] for name in names] == [column.tolist() for column in columns.values()]
    assert [f.geometry().asPoint().x() for f in layer_of(outcome).getFeatures()] == [3, 1]
    assert not outcome.warnings


@pytest.mark.parametrize("keys", [[7, 2], [7.0, 2.5], ["b", "a"]])
def test_a_new_field_named_fid_does_not_sort_the_rows(run, keys):
    assert table_of(written(run, "out.gpkg", {"FID": keys}, PLACES))["FID"] == keys


@pytest.mark.parametrize("destination", BOTH)
def test_names_that_differ_in_case_alone_are_told_apart(run, destination):
    outcome = written(run, destination, {"Co": [1], "CO": [2], "co_2": [3]})
    assert list(table_of(outcome).items())[-3:] == [("Co", [1]), ("CO_3", [2]), ("co_2", [3])]
    assert outcome.warnings == "The layer already has a field 'Co', so the new one is 'CO_3'."


@pytest.mark.parametrize(("extension", "most"), capacity.MOST_FIELDS.items())
def test_a_format_takes_its_most_fields_and_refuses_one_more(run, extension, most):
    columns = {f"f{n}": np.array([n + 0.5, 1.5]) for n in range(most)}
    table = table_of(written(run, f"out.{extension}", columns, PLACES))
    assert float(table[f"f{most - 1}"][0]) == most - 0.5
    with pytest.raises(QgsProcessingException, match=f"{most + 1:,} fields.*at most {most:,}"):
        written(run, f"out.{extension}", {**columns, "more": [1, 2]}, PLACES)


@pytest.mark.parametrize(("name", "most"), [("out.shp", 258), ("out.tab", 129)])
def test_more_text_than_a_row_holds_is_refused(run, name, most):
    columns = {f"f{n}": ["a", "b"] for n in range(most)}
    assert table_of(written(run, name, columns, PLACES)) == columns
    with pytest.raises(QgsProcessingException, match=f"{most + 1} text fields, more than a row"):
        written(run, name, {**columns, "more": ["a", "b"]}, PLACES)


@pytest.mark.parametrize("name", ["out.xlsx", "out.ods"])
def test_more_rows_than_a_sheet_shows_are_refused(run, name):
    with pytest.raises(QgsProcessingException, match="1,048,576 rows.*at most 1,048,575"):
        written(run, name, {"n": Counting(2**20)})


@pytest.mark.parametrize("extension", formats.TABLES)
@pytest.mark.parametrize("cells", [[], ["lead", "zinc"]])
def test_a_table_of_text_alone_or_of_no_rows_is_written(run, extension, cells):
    column = np.array(cells, dtype=object)
    written(run, f"out.{extension}", {"2023": column, "2024": column})
    assert list(contents(run.folder)) == [f"out.{extension}"]


def test_the_manual_states_the_limits():
    manual = (Path(__file__).parents[3] / "docs" / "outputs.md").read_text(encoding="utf-8")
    for extension, most in capacity.MOST_FIELDS.items():
        assert re.search(rf"{most:,} in \D*`{extension}`", manual)
    assert f"{capacity.MOST_ROWS_IN_A_SHEET:,} in `xlsx`" in manual


def test_columns_of_unequal_length_are_not_cut_to_fit(run):
    with pytest.raises(QgsProcessingException, match=r"one length, not \[2, 3\]"):
        written(run, "out.gpkg", {"n": [1, 2, 3]}, PLACES)
