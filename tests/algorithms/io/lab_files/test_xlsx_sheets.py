import re
import struct
import tracemalloc
import zipfile

import pytest

from mscale.algorithms.io.lab_files.sheets import shared_strings
from mscale.algorithms.io.lab_files.sheets.opening import sheets_of
from mscale.core import InputError, LimitError, monitoring
from testkit.monitors import Recorder
from testkit.workbooks import STRICT, read, saved, xlsx, xlsx_parts, zipped

RICH = "<r><rPr><b/></rPr><t> µg </t></r>\n <r><t>/L</t></r><rPh><t>sound</t></rPh><phoneticPr/>"
STRINGS = f"<si><t>007</t></si><si/><si>{RICH}</si><si><t>a_x000D_\nb_x005F_x0041_</t></si>"
KINDS = {
    "<c><v>0.30000000000000004</v></c>": 0.1 + 0.2,
    '<c t="s"><v>0</v></c>': "007",
    '<c t="s"><v>1</v></c>': "",
    '<c t="s"><v>2</v></c>': "µg /L",
    '<c t="s"><v>3</v></c>': "a\nb_x0041_",
    f'<c t="inlineStr"><is>{RICH}</is></c>': "µg /L",
    '<c t="inlineStr"><is><t>&lt;0.5</t></is></c>': "<0.5",
    "<c/>": "",
    '<c t="b"><v>0</v></c>': "FALSE",
    '<c t="e"><f>NA()</f><v>#N/A</v></c>': "#N/A",
    '<c t="str"><f>A1</f><v>1.234</v></c>': "1.234",
    '<c t="str"><f>A1</f><v></v></c>': "",
    '<c t="d"><v>2024-01-02T00:00:00.000Z</v></c>': "2024-01-02",
    "<c><v>NaN</v></c>": "NaN",
    "<c>\n <f>1+1</f>\n <v>2</v>\n</c>": 2.0,
}
ROW = "<row><c><v>1</v></c></row>"


@pytest.mark.parametrize("prefix", ["", "x:"])
def test_every_kind_of_cell_across_many_blocks(tmp_path, prefix):
    parts = xlsx_parts(f"<row>{''.join(KINDS)}</row>" * 900, strings=STRINGS)
    parts = {name: re.sub("<(/?)", rf"<\1{prefix}", text) for name, text in parts.items()}
    with monitoring(heard := Recorder()):
        [sheet] = sheets_of(saved(tmp_path, zipped(parts)))
        assert not heard.fractions
        rows = list(sheet.rows())
    assert rows == [(number, list(KINDS.values())) for number in range(1, 901)]
    assert sheet.head == rows[:200] and not heard.warnings
    assert len(heard.fractions) > 5 and heard.fractions[-1] == 1


@pytest.mark.parametrize(
    ("code", "number", "shown"),
    [
        (14, 45292, "2024-01-01"),
        (14, 59, "1900-02-28"),
        (14, 5e6, 5e6),
        (22, 45292.4375, "2024-01-01 10:30:00"),
        ("[$-409]DD\\-MMM\\-YY", 45292, "2024-01-01"),
        (20, 0.4375, "10:30:00"),
        ("[h]:mm", 1.5, "36:00:00"),
        (10, 0.25, 0.25),
        ("0.0%", 0.25, 0.25),
        ('[Red]0.0" dry"', 3, 3),
        ("Standard", 3, 3),
        ('"<"0.0', 1.234, "<1.234e0"),
        ("[Blue]\\<\\ 0.0", 2, "<2.0"),
        ('">"General', 2, ">2.0"),
        ('0.0" U"', 2, "2.0 U"),
        ("[<1]0.00;0.0", 0.5, 0.5),
        ('0.0;"<"0.0', -0.5, "<0.5"),
        ('0.0;"<"0.0', 0.5, 0.5),
        ('[<0.5]"<0.5";0.0', 0.1, "<0.5"),
        ('[<0.5]"<0.5";0.0', 0.7, 0.7),
    ],
)
def test_a_format_says_what_a_number_means(tmp_path, code, number, shown):
    content = xlsx(f'<row><c s="0"><v>{number}</v></c></row>', formats=[code])
    assert read(tmp_path, content) == [(1, [shown])]


def test_days_from_1904(tmp_path):
    row, settings = '<row><c s="0"><v>366</v></c></row>', '<workbookPr date1904="true"/>'
    assert read(tmp_path, xlsx(row, formats=[14], settings=settings)) == [(1, ["1905-01-01"])]


def test_unsaved_formulas_are_counted_once(tmp_path):
    row = "<row><c><f>A1</f></c><c><f>A1</f><v/></c><c><f>A1</f><v>1</v></c></row>"
    with monitoring(heard := Recorder()):
        [sheet] = sheets_of(saved(tmp_path, xlsx(row + "<extLst><xm:f>A1</xm:f></extLst>")))
        assert not heard.warnings
        assert list(sheet.rows()) == list(sheet.rows()) == [(1, ["", "", 1])]
    assert len(heard.warnings) == 1 and "no saved value are read as empty: 2." in heard.warnings[0]


def test_strict_parts_are_found_by_their_links(tmp_path):
    def links(**targets):
        each = (
            f'<Relationship Id="{kind}" Type="{STRICT}/{kind}" Target="{target}"/>'
            for kind, target in targets.items()
        )
        return f"<Relationships>{''.join(each)}</Relationships>"

    parts = {
        "_rels/.rels": links(officeDocument="b/workbook2.xml"),
        "b/workbook2.xml": f'<workbook xmlns="{STRICT}" xmlns:q="{STRICT}/r"><sheets>'
        '<sheet name="Old" state="veryHidden" q:id="a"/><sheet name="Soil" q:id="b"/>'
        "</sheets></workbook>",
        "b/_rels/workbook2.xml.rels": links(a="/b/One.xml", b="../two.xml", sharedStrings="t.xml"),
        "b/t.xml": f"<sst>{STRINGS}</sst>",
        "b/one.xml": f"<w>{ROW}</w>",
        "two.xml": '<w><row r="4"><c r="B4"/><c t="s"><v>0</v></c></row></w>',
    }
    found = [(s.name, s.hidden, s.head) for s in sheets_of(saved(tmp_path, zipped(parts)))]
    assert found == [("Old", True, [(1, [1])]), ("Soil", False, [(4, ["", "", "007"])])]


def test_far_and_empty_cells_take_no_memory(tmp_path):
    far = '<row><c r="XFD1"><v>1</v></c></row>' * 500
    empty = '<row><c r="XFD1" s="0"/></row>' * 30_000
    last = '<row r="1048576"><c r="B1048576"><v>2</v></c></row>'
    [sheet] = sheets_of(saved(tmp_path, xlsx(far + empty + last)))
    tracemalloc.start()
    shapes = [(number, len(cells)) for number, cells in sheet.rows()]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert shapes[499:] == [(500, 16_384), (1_048_576, 2)] and peak < 2_000_000


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ('<row><c r="XFE2"><v>1</v></c></row>', "over 16,384 columns"),
        ("<row>" + "<c><v>1</v></c>" * 16_385 + "</row>", "over 16,384 columns"),
        (f'<row><c t="str"><v>{"a" * 300_000}</v></c></row>', "over 131,072 characters"),
        ('<row><c t="s"><v>-2</v></c></row>', "not a whole XLSX"),
        ("<row><c><v>abc</v></c></row>", "not a whole XLSX"),
        ("<row><c>", "not a whole XLSX"),
        ("<row/>" + "<a>" * 300_000 + "</a>" * 300_000, "not a whole XLSX"),
        (f'<row/><a b="{"c" * 5_000_000}"/>', "not a whole XLSX"),
    ],
    ids=range(8),
)
def test_a_later_fault_is_refused_by_the_rows_and_not_by_the_head(tmp_path, fault, message):
    [sheet] = sheets_of(saved(tmp_path, xlsx(ROW + fault, strings=STRINGS)))
    assert sheet.head == [(1, [1])]
    with pytest.raises((InputError, LimitError), match=message):
        list(sheet.rows())


def test_a_document_type_is_refused(tmp_path):
    parts = xlsx_parts(ROW)
    parts["xl/sharedStrings.xml"] = '<!DOCTYPE s [<!ENTITY a "b">]><s><si><t>&a;</t></si></s>'
    with pytest.raises(InputError, match="not a whole XLSX"):
        read(tmp_path, zipped(parts))


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        (2_100_000_000, "unpacks to over 2 GB. Save the sheet .* as CSV"),
        (1_000_000_000, "misstates its size"),
        (140_000, "misstates its size"),
        (10, "misstates its size"),
        (1_000, "not a whole XLSX"),
    ],
)
def test_a_stated_size_is_checked(tmp_path, stated, message):
    content = bytearray(xlsx(ROW * 5_000))
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, stated)
    with pytest.raises((InputError, LimitError), match=message):
        read(tmp_path, bytes(content))


def test_other_limits(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="packed in an unknown way"):
        read(tmp_path, zipped(xlsx_parts(ROW), zipfile.ZIP_BZIP2))
    with pytest.raises(LimitError, match="over 1,000 sheets"):
        read(tmp_path, xlsx(*[""] * 1_001))
    monkeypatch.setattr(shared_strings, "LARGEST_TEXTS", 20)
    with pytest.raises(LimitError, match="MB of text"):
        read(tmp_path, xlsx(ROW, strings=STRINGS))
