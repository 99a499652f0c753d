import gzip
import tracemalloc

import pytest

from mscale.algorithms.io.lab_files.sheets import text_file
from mscale.algorithms.io.lab_files.sheets.opening import sheets_of
from mscale.core import InputError, LimitError, monitoring
from testkit.monitors import Recorder
from testkit.workbooks import compound_file, read, saved, xlsx, zipped

TABLE = "id,x,note\n007, 10.5 ,café\n008,<0.5,\n"
CELLS = [["id", "x", "note"], ["007", "10.5", "café"], ["008", "<0.5", ""]]
GOOD = "a,b,c\n" * 300


def cells(folder, content, **settings):
    return [row for _, row in read(folder, content, **settings)]


@pytest.mark.parametrize("block", [5, 16_384])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_every_way_of_saving_gives_the_same_rows(tmp_path, monkeypatch, encoding, end, block):
    monkeypatch.setattr(text_file, "_BLOCK", block)
    content = (TABLE.replace("\n", end) + "\x1a\x00\x00").encode(encoding)
    assert read(tmp_path, content) == list(enumerate(CELLS, 1))


def test_a_late_byte_makes_the_file_cp1252_with_one_warning(tmp_path):
    with monitoring(heard := Recorder()):
        [sheet] = sheets_of(saved(tmp_path, GOOD.encode() * 50 + b"1,2,\xb5g"))
        assert not heard.warnings
        assert list(sheet.rows())[-1] == list(sheet.rows())[-1] == (15_001, ["1", "2", "µg"])
    assert len(heard.warnings) == 1 and "read as cp1252" in heard.warnings[0]


@pytest.mark.parametrize(("saved_as", "given"), [("cp1250", "cp1250"), ("utf-16-be", "UTF-16")])
def test_a_given_encoding_is_used(tmp_path, saved_as, given):
    assert cells(tmp_path, "Łódź,12345".encode(saved_as), encoding=given) == [["Łódź", "12345"]]


@pytest.mark.parametrize("encoding", ["ascii", "hex", "nonsense", "a\0"])
def test_a_wrong_encoding_is_refused(tmp_path, encoding):
    with pytest.raises(InputError, match="cannot be read as .* Give its encoding"):
        read(tmp_path, TABLE, encoding=encoding)


@pytest.mark.parametrize(
    ("content", "separator", "last"),
    [
        ("a;b\n1,5;2,5\n", ";", ["1,5", "2,5"]),
        ("1,5;2,5\n", ";", ["1,5", "2,5"]),
        ("Site 1, north\na|b|c\n1|2|3\n4|5|6\n", "|", ["4", "5", "6"]),
        ("  1.5   2  3\n10 \t20   30 \n", " ", ["10", "20", "30"]),
        ("1\t\t2\t\t3\n4\t\t5\t\t6\n", " ", ["4", "5", "6"]),
        ("1\t2\t3\n4\t\t6\n", "\t", ["4", "", "6"]),
        ("1,5 2,5 3,5\n", " ", ["1,5", "2,5", "3,5"]),
        ("1, 2, 3\n", ",", ["1", "2", "3"]),
        ('id x\n"MW 1"   2\n', " ", ["MW 1", "2"]),
        ("Well id,x,y\nMW 1,2\n", ",", ["MW 1", "2"]),
        ('"GROUP","A"\n"HEADING","B","C"\n\n"DATA","a b","5"" c","d; e"\n', ",", None),
        ("sep=;\na,b;c,d,e\n", ";", ["a,b", "c,d,e"]),
        ("<0.5\n1\n2\n3\n4\n", ",", ["4"]),
    ],
)
def test_the_separator_is_found(tmp_path, content, separator, last):
    [sheet] = sheets_of(saved(tmp_path, content))
    assert (sheet.name, sheet.separator, sheet.head) == ("", separator, list(sheet.rows()))
    assert sheet.head[-1][1] == (last or ["DATA", "a b", '5" c', "d; e"])


def test_a_given_separator_comes_first_and_then_a_known_header(tmp_path):
    assert read(tmp_path, "sep=;\na;b|c\n", separator="|") == [(2, ["a;b", "c"])]
    known = cells(tmp_path, "x,y,a;b\n", recognises=lambda head: "x" in head[0][1])
    assert known == [["x", "y", "a;b"]]
    with pytest.raises(InputError, match="Give one character"):
        read(tmp_path, TABLE, separator="tab")


def test_geoeas(tmp_path):
    [sheet] = sheets_of(saved(tmp_path, "Site, north\n2\nX  in m\nV\n 1  3.5\n\n4 6\n"))
    expected = [(4, ["X in m", "V"]), (5, ["1", "3.5"]), (7, ["4", "6"])]
    assert (sheet.separator, sheet.head, list(sheet.rows())) == ("", expected, expected)


def test_a_cell_may_hold_line_breaks_and_inch_marks(tmp_path):
    found = read(tmp_path, 'x,"Lead\n(mg/kg)" ,z\n,,\n1,6" core,"a,b"\n')
    assert found == [(2, ["x", "Lead\n(mg/kg)", "z"]), (4, ["1", '6" core', "a,b"])]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ('1,2,"a\n3,4,5\n', "from line 3: a quotation mark seems to swallow"),
        ('1,2,"a\n3,"b\n', "swallow"),
        ('1,2,"\n3,4,"\n', "swallow"),
        ('1,2,"a\n3,4,5,6\n7,8,9"\n', "swallow"),
        ('1,2,"a\n' + GOOD * 100, "swallow"),
        ("1,2," + "a" * 140_000, "Line 3 has a cell of over 131,072 characters"),
        ('1,2,"' + "a" * 140_000 + '"', "Line 3 has a cell of over 131,072 characters"),
        ("a" * 1_100_000, "Line 3 has over 1,000,000 characters"),
        ("1," * 16_384, "Line 3 has over 16,384 columns"),
        (GOOD + "\0a", "neither text nor XLSX"),
    ],
    ids=range(10),
)
def test_a_later_fault_is_refused_by_the_rows_and_not_by_the_head(tmp_path, fault, message):
    [sheet] = sheets_of(saved(tmp_path, "a,b,c\n" * 2 + fault))
    assert sheet.head[:2] == [(1, ["a", "b", "c"]), (2, ["a", "b", "c"])]
    with pytest.raises((InputError, LimitError), match=message):
        list(sheet.rows())


def test_a_header_is_found_below_a_lone_quotation_mark(tmp_path):
    assert sheets_of(saved(tmp_path, '"Spring\n' + GOOD))[0].head[1] == (2, ["a", "b", "c"])


def test_text_is_streamed_with_progress(tmp_path):
    path = saved(tmp_path, ("1,2," + "a" * 200 + "\n") * 20_000)
    with monitoring(heard := Recorder()):
        tracemalloc.start()
        [sheet] = sheets_of(path)
        count, peak = sum(1 for _ in sheet.rows()), tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert (len(sheet.head), count) == (200, 20_000) and peak < 1_500_000
    assert (
        heard.fractions == sorted(heard.fractions)
        and len(heard.fractions) > 10
        and heard.fractions[-1] == 1
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"%PDF-1.7\n", "is a PDF"),
        (b"<html><table>", "is HTML.* save it as XLSX"),
        ("\n<TABLE>".encode("utf-16"), "is HTML"),
        (b'<?xml version="1.0"?><Workbook>', "is XML.* save it as XLSX"),
        (gzip.compress(b"x,y"), "gzip archive. Unpack it"),
        (zipped({"a.csv": "x,y"}), "ZIP archive. Unpack it"),
        (zipped({"xl/workbook.bin": ""}), "XLSB.* save it as XLSX"),
        (zipped({"[Content_Types].xml": ""}), "Office document, but no workbook"),
        (compound_file("EncryptedPackage", b""), "encrypted. Remove its password"),
        (compound_file("WordDocument", b""), "no XLS workbook"),
        (b"\x09\x04\x06\x00\x00\x00\x10\x00", "early XLS"),
        (b"SQLite format 3\0", "GeoPackage"),
        (b"\x89PNG\0\0\0\0IHDR", "neither text nor XLSX"),
        (xlsx("")[:300], "not a whole XLSX"),
        ("1," * 20_000, "Line 1 has over 16,384 columns"),
    ],
    ids=range(17),
)
def test_other_files_are_named(tmp_path, content, message):
    with pytest.raises((InputError, LimitError), match=message):
        sheets_of(saved(tmp_path, content))


def test_a_folder_a_missing_file_and_a_huge_one(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="is a folder"):
        sheets_of(str(tmp_path))
    with pytest.raises(InputError, match="does not exist"):
        sheets_of(str(tmp_path / "none.csv"))
    monkeypatch.setattr("os.path.getsize", lambda _: 2_000_000_001)
    with pytest.raises(LimitError, match="over 2 GB. Split it"):
        read(tmp_path, TABLE)
