"""Names and cells stay text in exported tables. The files are read without GDAL."""

import csv
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from osgeo import gdal

from testkit.files import CRS, GIVEN, PLACES, grid
from testkit.processing import point_layer
from testkit.writing import table_of, written

FORMULAS = ["=2+2", "+A1", "-A1", "@SUM(A1)", "  =2+2", "\t=2", "\r=2", "\n=3", "\tA", "\rA"]
FORMULAS += ["-1+1", "-inf", "-1\n+1"]
HARMLESS = ["-1", "-2,5", "+3.", " -.5e-3", "<0.5", "a=b", "1-2", "ND"]
SIGNS = ["-", "=", "----"]
IN_ODS = ["of:=2+2", "\x01of:=2+2"]
SAID = "leading apostrophe"


def rows_of(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def elements(path, part, tag):
    with zipfile.ZipFile(path) as file:
        return ElementTree.fromstring(file.read(part)).findall(f".//{{*}}{tag}")


def ods_texts(path):
    cells = elements(path, "content.xml", "table-cell")
    assert not [key for cell in cells for key in cell.attrib if key.endswith("formula")]
    return ["".join(cell.itertext()).strip() for cell in cells]


@pytest.mark.parametrize("name", ["out.csv", "OUT.CSV"])
def test_csv_cells(run, name):
    cells = FORMULAS + SIGNS + HARMLESS
    outcome = written(run, name, {"text": cells, "n": -np.ones(len(cells))})
    texts, numbers = zip(*rows_of(outcome["OUTPUT"])[1:])
    assert list(texts) == [f"'{cell}" for cell in FORMULAS + SIGNS] + HARMLESS
    assert set(numbers) == {"-1"} and SAID in outcome.log


def test_csv_names(run):
    names = FORMULAS + SIGNS + HARMLESS
    outcome = written(run, "out.csv", {name: [n] for n, name in enumerate(names)})
    header, row = rows_of(outcome["OUTPUT"])
    assert header == [re.sub("[\r\n]", " ", f"'{name}") for name in FORMULAS] + SIGNS + HARMLESS
    assert row == [str(n) for n in range(len(names))] and SAID in outcome.log
    assert "Line breaks in field names are written as spaces." in outcome.log


def test_a_guarded_name_does_not_take_another(run):
    outcome = written(run, "out.csv", {"=a": [1], "'=a": [2]})
    assert rows_of(outcome["OUTPUT"]) == [["'=a_", "'=a"], ["1", "2"]]


def test_nothing_is_said_of_harmless_text(run):
    assert SAID not in written(run, "out.csv", {"a": HARMLESS, "b": HARMLESS}).log


def test_a_virtual_csv_file_is_guarded_too(run):
    path = written(run, "/vsimem/formulas.csv", {"=a": ["=b"], "n": [1]})["OUTPUT"]
    file = gdal.VSIFOpenL(path, "rb")
    text = gdal.VSIFReadL(1, 100, file).decode()
    gdal.VSIFCloseL(file)
    gdal.Unlink(path)
    assert list(csv.reader(text.split())) == [["'=a", "n"], ["'=b", "1"]]


def test_a_sheet_of_no_rows_holds_its_names_as_text(run):
    columns = {"of:=1": np.empty(0), "lead": np.empty(0)}
    assert ods_texts(written(run, "out.ods", columns)["OUTPUT"]) == ["'of:=1", "lead"]
    texts = elements(written(run, "out.xlsx", columns)["OUTPUT"], "xl/sharedStrings.xml", "t")
    assert [text.text for text in texts] == list(columns)


def test_xlsx_marks_all_text_as_text(run):
    cells = ["=2+2", "+A1", "-A1", "@A1", "\t=2", "of:=2+2", "<0.5", "-"]
    outcome = written(run, "out.xlsx", {"=1+1": cells})
    path, sheet = outcome["OUTPUT"], "xl/worksheets/sheet1.xml"
    assert [cell.get("t") for cell in elements(path, sheet, "c")] == ["s"] * 9
    assert not elements(path, sheet, "f") and SAID not in outcome.log
    assert [text.text for text in elements(path, "xl/sharedStrings.xml", "t")] == ["=1+1", *cells]


def test_ods_holds_no_formula_even_after_a_sheet_is_added(run):
    plain = ["=2+2", "+A1", "@A1", "OF:=2", "<0.5", "-"]
    outcome = written(run, "out.ods", {"of:=1+1": IN_ODS + plain})
    expected = ["'of:=1+1", "'of:=2+2", "'of:=2+2", *plain]
    assert ods_texts(outcome["OUTPUT"]) == expected and SAID in outcome.log
    written(run, "out.ods|layername=more", {"=1+1": ["x"]})
    assert ods_texts(outcome["OUTPUT"]) == [*expected, "=1+1", "x"]


@pytest.mark.parametrize("destination", ["out.gpkg", "memory:"])
def test_layers_keep_the_text_as_it_is(run, destination):
    cells = FORMULAS + IN_ODS
    assert table_of(written(run, destination, {"=1+1": cells}))["=1+1"] == cells


def test_the_fields_that_are_copied_from_a_layer_are_guarded(run):
    targets = point_layer(PLACES[:2], crs=CRS, **{"=1+1": ["=2+2", "of:=3"]})
    given = {"INPUT": grid(), **GIVEN, "TARGETS": targets}
    path = run("predictpoints", **given, OUTPUT=run.folder / "out.csv")["OUTPUT"]
    assert [row[0] for row in rows_of(path)] == ["'=1+1", "'=2+2", "of:=3"]
    path = run("predictpoints", **given, OUTPUT=run.folder / "out.ods")["OUTPUT"]
    assert {"=1+1", "=2+2", "'of:=3"} <= set(ods_texts(path))
    assert [feature["=1+1"] for feature in targets.getFeatures()] == ["=2+2", "of:=3"]
