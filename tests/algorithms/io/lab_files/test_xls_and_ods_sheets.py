import struct

import pytest
from osgeo import gdal

from mscale.algorithms.io.lab_files.sheets import through_gdal
from mscale.algorithms.io.lab_files.sheets.opening import sheets_of
from mscale.core import InputError, LimitError
from testkit.workbooks import ods, read, record, saved, xls

TABLE = [["id", "Lead µg", "n"], ["007", " <0.5 ", 0.1 + 0.2], [], ["1.234", "12E-3", 1e-7]]
ROWS = [(1, TABLE[0]), (2, ["007", "<0.5", 0.1 + 0.2]), (4, TABLE[3])]
BOTH = pytest.mark.parametrize(("kind", "write"), [("XLS", xls), ("ODS", ods)])


def cell(kind, attributes="", inside=""):
    return f'<table:table-cell office:value-type="{kind}" {attributes}>{inside}</table:table-cell>'


@BOTH
def test_cells_keep_their_types_and_digits(tmp_path, kind, write):
    assert read(tmp_path, write(TABLE)) == ROWS
    assert gdal.GetConfigOption(f"OGR_{kind}_HEADERS") is None


def test_hidden_sheets(tmp_path):
    hiding = '<style:style style:name="t2"><style:table-properties table:display="false"/>'
    sheets = TABLE, [["b"]]
    for content in (xls(*sheets, hidden=[2]), ods(*sheets, styles=hiding + "</style:style>")):
        found = [(s.name, s.hidden, s.head) for s in sheets_of(saved(tmp_path, content))]
        assert found == [("S1", False, ROWS), ("S2", True, [(1, ["b"])])]


def test_xls_formulas_formats_and_flags(tmp_path):
    row = ["a", [2.5], True, (45292.5, 0), (0.5, 1)]
    content = xls([row], formats=[22, '"<"0.0'])
    assert read(tmp_path, content) == [(1, ["a", 2.5, "TRUE", "2024-01-01 12:00:00", "<0.5"])]
    content = xls([["a", (366, 0)]], formats=[14], first=record(0x22, b"\1\0"))
    assert read(tmp_path, content) == [(1, ["a", "1905-01-01"])]


def test_xls_packed_numbers_and_a_formula_that_gives_text(tmp_path):
    packed = struct.pack("<HH" + "Hi" * 3 + "H", 0, 0, 0, -18, 0, 4939, 0, 0x3FF80000, 2)
    formula = record(6, struct.pack("<HHH6xH9x", 0, 3, 0, 0xFFFF)) + record(0x207, b"\2\0\0<1")
    error = record(0x205, struct.pack("<HHHBB", 0, 4, 0, 7, 1))
    content = xls([[record(0xBD, packed), None, None, formula, error, "a"]])
    assert read(tmp_path, content) == [(1, [-5, 12.34, 1.5, "<1", "#DIV/0!", "a"])]


def test_ods_dates_and_times(tmp_path):
    row = [
        cell("date", 'office:date-value="2024-01-02"'),
        cell("date", 'office:date-value="2024-01-02T10:30:00"'),
        cell("time", 'office:time-value="PT10H30M00S"'),
        cell("percentage", 'office:value="0.25" table:number-columns-repeated="2"'),
    ]
    expected = ["2024-01-02", "2024-01-02 10:30:00", "10:30:00", 0.25, 0.25]
    assert read(tmp_path, ods([row])) == [(1, expected)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ods([[cell("float", 'office:value="2"', "<text:p>&lt;2</text:p>")]]), "as '<2', in row 1"),
        (ods([[cell("float", 'office:value="2"', "<text:p>2 U</text:p>")]]), "as '2 U'"),
        (ods([[cell("float", 'office:value="0"', "<text:p>#N/A</text:p>")]]), "as '#N/A'"),
        (ods([[cell("string", "", "<office:annotation/><text:p>a</text:p>")]]), "with a comment"),
        (ods(['<table:table-row table:number-rows-repeated="999999"/>', [1] * 6]), "0,000 cells"),
        (ods(TABLE)[:200], "not a whole ODS"),
        (xls(TABLE)[:1800], "XLS workbook that cannot be read"),
        (xls([["a", record(0x200, struct.pack("<IIHHH", 0, 65536, 0, 256, 0))]]), "0,000 cells"),
        (xls(TABLE, first=record(0x2F, b"\0\0")), "encrypted"),
    ],
    ids=range(9),
)
def test_what_would_be_misread_is_refused(tmp_path, content, message):
    with pytest.raises((InputError, LimitError), match=f"{message}.* it as XLSX"):
        read(tmp_path, content)


@BOTH
def test_without_the_driver_or_beyond_the_size(tmp_path, monkeypatch, kind, write):
    monkeypatch.setattr(gdal, "GetDriverByName", lambda _: None)
    with pytest.raises(InputError, match=f"{kind} workbook that this QGIS cannot read.* as XLSX"):
        read(tmp_path, write(TABLE))
    monkeypatch.setattr(through_gdal, "LARGEST_LOADED", 100)
    with pytest.raises(LimitError, match=f"{kind} workbook holds over .* MB"):
        read(tmp_path, write(TABLE))
