"""Limits, progress and cancelling. Times and memory are in `make bench-import`."""

import itertools
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from mscale.algorithms.io.field_units import decoded
from mscale.algorithms.io.lab_files.fields import building
from mscale.algorithms.io.lab_files.tables import packed, table
from testkit.laboratory import imported, records
from testkit.large_tables import as_csv, as_xlsx, long_table, wide_table
from testkit.processing import UTM, Feedback

FILES = {
    "long": lambda folder: as_csv(folder / "a.csv", long_table(6_000, 4, varying=6)),
    "wide": lambda folder: as_csv(folder / "a.csv", wide_table(1_500)),
    "workbook": lambda folder: as_xlsx(folder / "a.xlsx", long_table(6_000, 4, varying=6)),
}


class Watcher(Feedback):
    def __init__(self, cancel_at=np.inf):
        super().__init__()
        self.percents, self._cancel_at = [], cancel_at

    def setProgress(self, percent):
        self.percents.append(percent)
        if percent >= self._cancel_at:
            self.cancel()


def read(run, rows, **settings):
    return run("importsamples", FILE=as_csv(run.folder / "a.csv", rows), CRS=UTM, **settings)


@pytest.mark.parametrize("kind", FILES)
def test_progress_rises_in_small_steps(run, kind):
    watcher = Watcher()
    run("importsamples", FILE=FILES[kind](run.folder), feedback=watcher)
    assert np.diff([0, *watcher.percents, 100]).max() < 12


@pytest.mark.parametrize("kind", FILES)
def test_a_cancel_stops_any_stage_and_keeps_the_old_layer(run, kind):
    path, output = FILES[kind](run.folder), run.folder / "old.gpkg"
    imported(run, "x,y,v\n1,2,3\n", OUTPUT=output)
    old, files = output.read_bytes(), set(run.folder.iterdir())
    for percent in (5, 38, 52, 70):
        watcher = Watcher(percent)
        with pytest.raises(QgsProcessingException, match="cancelled"):
            run("importsamples", FILE=path, OUTPUT=output, feedback=watcher)
        assert sum(each >= percent for each in watcher.percents) == 1
        assert output.read_bytes() == old and set(run.folder.iterdir()) == files


def test_many_analytes_with_many_details_stay_few_fields(run):
    outcome = read(run, long_table(1_500, analytes=500, varying=15))
    assert 500 < len(outcome.layer().fields()) < 510
    assert "'Note 0'" in outcome.warnings and "Choose fewer ANALYTES" in outcome.warnings


@pytest.mark.parametrize(("analytes", "fields"), [(330, 999), (331, 340)])
def test_details_never_bring_a_layer_to_a_thousand_fields(run, analytes, fields):
    rows = [["x", "y", "a", "b", "c", "d", "e", "analyte", "result (mg/kg)", "lab", "batch"]]
    rows += [[1, 2, *"vwxyz", f"PCB {n}", 5, f"l{n}", f"b{n}"] for n in range(analytes)]
    with closing(sqlite3.connect(read(run, rows)["OUTPUT"])) as file:
        (name,) = file.execute("SELECT table_name FROM gpkg_contents").fetchone()
        assert len(file.execute(f"PRAGMA table_info({name})").fetchall()) - 1 == fields


def test_the_widest_table_is_read(run):
    analytes = [f"PCB {number}" for number in range(table.MOST_COLUMNS - 4)]
    rows = list(wide_table(1, analytes))
    assert records(read(run, rows))[0][rows[0][-1]] == rows[1][-1]
    with pytest.raises(QgsProcessingException, match="over 1,900 columns"):
        read(run, wide_table(1, [*analytes, "One more"]))


def test_too_many_analytes_are_refused_unless_some_are_chosen(run):
    with pytest.raises(QgsProcessingException, match="over 500 analytes"):
        read(run, long_table(501, analytes=501))
    assert read(run, long_table(501, analytes=501), ANALYTES="PCB 7")["ROWS_USED"] == 1


@pytest.mark.parametrize(
    ("module", "limit", "most", "message"),
    [(table, "MOST_ROWS", 10, "over 10 rows"), (building, "MOST_CELLS", 80, "11 samples by 8")],
)
def test_too_much_is_refused(run, monkeypatch, module, limit, most, message):
    monkeypatch.setattr(module, limit, most)
    assert read(run, wide_table(10))["ROWS_USED"] == 10
    with pytest.raises(QgsProcessingException, match=message):
        read(run, wide_table(11))


def test_running_out_of_memory_gets_advice_on_importing(run, monkeypatch):
    monkeypatch.setattr(packed.PackedCells, "extend", lambda *_: bytes(2**60))
    with pytest.raises(QgsProcessingException, match=r"out of memory.*fewer ANALYTES"):
        read(run, wide_table(1))


def test_a_table_on_disk_with_no_room_to_unpack_gives_the_same_layer(run, monkeypatch):
    rows = list(long_table(300, digits=17, steady=2, varying=2, has_ids=True))
    usual = records(read(run, rows))
    monkeypatch.setattr(packed, "_MOST_BYTES_IN_MEMORY", 1)
    monkeypatch.setattr(table, "_ROOM", 0)
    monkeypatch.setattr(table, "_CELLS_IN_A_CHUNK", 100)
    assert records(read(run, rows)) == usual
    assert usual[-1]["PCB 20_Lab record"] == rows[-1][-1]


@pytest.mark.parametrize("words", [0, 1_499, 1_500, 2_990])
def test_a_long_column_is_of_values_if_most_cells_are(run, words):
    cells = [f"well {n}" if n < words else f"{n}.50" for n in range(3_000)]
    outcome = read(run, [["x", "y", "v"], *([1, 2, cell] for cell in cells)])
    last = "2999.50" if words >= 1_500 else "2999.5" if words else 2999.5
    assert records(outcome)[-1]["v"] == last


def test_each_sample_lists_the_units_of_its_own_results(run):
    names = [f"PCB {number}" for number in range(9)]
    sets = [list(itertools.compress(names, bits)) for bits in itertools.product((1, 0), repeat=9)]
    rows = [[x, 1, name, 5] for x, own in enumerate(sets) for name in own]
    found = records(read(run, [["x", "y", "analyte", "result (mg/kg)"], *rows[:9], *rows[:8:-1]]))
    assert len(found) == len(sets) - 1
    for each in found:
        held = [name for name in names if each[name] == 5]
        assert held == list(decoded(each["field_units"])) == sets[int(each["x"])]


def test_a_very_long_header_is_read(run):
    """A pattern that backtracks would take minutes."""
    name = f"a{'_' * 100_000}b"
    assert records(imported(run, f"x,y,{name}\n1,2,3\n"))[0][name] == 3


def test_two_headers_without_rows_are_refused(run):
    with pytest.raises(QgsProcessingException, match="no rows"):
        imported(run, "x,y,lead\n\nx,y,zinc\n")
