import re
import zipfile

import pytest
from qgis.core import QgsProcessingException

from mscale.algorithms.framework.compatibility import is_null
from testkit.data import MEUSE

CLEAN = "id,x,y,lead,note\n007,10.5,20,<0.5,café\n008,11,21.25,1.234,\n009,12,22,ND,b\n"
EXPECTED = [
    [(10.5, 20), "007", 10.5, 20, "<0.5", "café"],
    [(11, 21.25), "008", 11, 21.25, "1.234", None],
    [(12, 22), "009", 12, 22, "ND", "b"],
]
LONG = """Sample ID,Easting (m),Northing (m),Analyte,Result,Units,Qualifier,RL
a,1,2,Lead,5.5,mg/kg,,0.1
a,1,2,Zinc,0.2,mg/kg,U,0.2
b,3,4,Zinc,ND,mg/kg,,0.3
b,3,4,LEAD.,7,mg/kg,J,0.1
"""


@pytest.fixture
def imported(run):
    def read(content, **settings):
        path = run.folder / "laboratory.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return run("importsamples", FILE=path, **settings)

    return read


def rows(outcome):
    layer = outcome.layer()
    names = [name for name in layer.fields().names() if name != "fid"]
    return [
        [
            tuple(each.geometry().asPoint()) if each.hasGeometry() else None,
            *(None if is_null(each[name]) else each[name] for name in names),
        ]
        for each in layer.getFeatures()
    ]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n,,,,\r\n\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("id,x,y", "ID, X , Y"),
        "Results, spring survey\n\n" + CLEAN,
        CLEAN + "Total,33.5,63.25,,\n",
    ],
    ids=range(12),
)
def test_every_way_of_saving_gives_the_same_layer(imported, content):
    assert rows(imported(content)) == EXPECTED


def test_geoeas(imported):
    outcome = imported("Site\n3\nXlocation in m\nYlocation in m\nV ppm\n 1 2  3.5\n4 5 6\n")
    assert rows(outcome) == [[(1, 2), 1, 2, 3.5], [(4, 5), 4, 5, 6]]


def test_a_workbook_with_a_title_a_gap_and_a_date(run):
    parts = {
        "workbook.xml": '<w xmlns:r="r"><sheets><sheet name="Soil" r:id="a"/></sheets></w>',
        "_rels/workbook.xml.rels": '<r><Relationship Id="a" Target="one.xml"/></r>',
        "sharedStrings.xml": "<s>"
        + "".join(f"<si><t>{text}</t></si>" for text in ("x", "y", "v", "day", "Title"))
        + "</s>",
        "styles.xml": '<s><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></s>',
        "one.xml": '<w><sheetData><row><c t="s"><v>4</v></c></row><row>'
        + "".join(f'<c t="s"><v>{number}</v></c>' for number in range(4))
        + '</row><row><c><v>1.234</v></c><c><v>2</v></c><c r="D3" s="1"><v>45292</v></c></row>'
        "</sheetData></w>",
    }
    with zipfile.ZipFile(run.folder / "book.xlsx", "w") as book:
        for name, text in parts.items():
            book.writestr(f"xl/{name}", text)
    outcome = run("importsamples", FILE=run.folder / "book.xlsx")
    assert rows(outcome) == [[(1.234, 2), 1.234, 2, None, "2024-01-01"]]


def test_a_long_table_gets_a_field_for_each_analyte(imported):
    found = list(imported(LONG).layer().getFeatures())
    assert [(each["Lead"], each["Zinc"]) for each in found] == [(5.5, "<0.2"), (7, "<0.3")]
    assert found[1]["Lead_Qualifier"] == "J"


def test_a_repeated_result_is_kept(imported):
    outcome = imported(LONG + "a,1,2,Lead,6,mg/kg,,0.1\n")
    assert list(outcome.column("Lead")) == [5.5, 7, 6]
    assert "further points: 1" in outcome.log


def test_a_row_without_a_place_is_kept_and_named(imported):
    outcome = imported("lon,lat,v\n5.5,52,1\n,52,2\n")
    assert [each.geometry().isEmpty() for each in outcome.layer().getFeatures()] == [False, True]
    assert "on lines 3" in outcome.log
    assert outcome.layer().crs().authid() == "EPSG:4326"


def test_the_decimal_mark_settles_what_is_ambiguous(imported):
    assert rows(imported("x;y;v\n1;2;1,234\n", DECIMAL_MARK="comma"))[0][-1] == 1.234


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x;y;v\n1;2;1,234\n", "'1,234' in 'v' on line 2 could be read two ways"),
        ("x,y,v\n1,2,3,5\n", "Line 2 has 4 cells"),
        ("a,b,v\n1,2,3\n", "X_FIELD and Y_FIELD"),
        ("x,x_ft,y\n1,2,3\n", "Several columns"),
        ("x,y,v\n", "no rows"),
        ("lon,lat,v\n5,152,1\n", "beyond 90 degrees"),
        (b"PK\x03\x04 cut short", "not a whole XLSX"),
        (MEUSE.read_bytes()[:300], "No header row"),
    ],
    ids=range(8),
)
def test_what_cannot_be_read_safely_is_refused(imported, content, message):
    with pytest.raises(QgsProcessingException, match=message):
        imported(content)


def test_a_local_grid_stays_one_in_a_geopackage(imported, run):
    table = "x,y,v\n" + "".join(f"{n % 4 * 900},{n * 70},{n}\n" for n in range(12))
    path = imported(table, OUTPUT=run.folder / "local.gpkg")["OUTPUT"]
    assert "has no CRS" in run("inversedistance", "ESTIMATE", INPUT=path, FIELD="v").log


@pytest.mark.parametrize(
    ("column", "flag", "result", "read", "warning"),
    [
        ("detect_flag", "N", "5", "<5", ""),
        ("detect_flag", "N", "", "<2", ""),
        ("Non-detect", "1", "5", "<5", ""),
        *[("Qualifier", flag, "5", "<5", "") for flag in ("U*", "JU", '"U,H"', "BDL")],
        ("Qualifier", ">", "5", ">5", ""),
        ("Qualifier", "R", "5", "5 R", "Rejected results"),
        ("Qualifier", "XQ", "5", 5, "unknown qualifiers.*'XQ'"),
        ("Qualifier", "J-", "5", 5, ""),
    ],
)
def test_qualifiers_are_read_or_named(imported, column, flag, result, read, warning):
    table = f"x,y,analyte,result,{column},reporting_detection_limit\n1,1,Lead,{result},{flag},2\n"
    outcome = imported(table + "2,2,Lead,7,,2\n", CRS="EPSG:28992")
    assert next(outcome.layer().getFeatures())["Lead"] == read
    assert re.search(warning, outcome.warnings) and bool(warning) == bool(outcome.warnings)


def test_sections_of_a_core_stay_apart(imported):
    table = "x,y,From,To,analyte,result\n1,1,0,1,Lead,100\n1,1,1,2,Lead,10\n1,1,1,2,Zinc,20\n"
    outcome = imported(table)
    assert [list(outcome.column(name)) for name in ("From", "Lead")] == [[0, 1], [100, 10]]
    assert outcome.column("Zinc")[1] == 20


def test_a_workbook_shows_non_detects_by_format_and_has_an_unsaved_formula(run):
    codes = ("&quot;&lt;&quot;0.0", "0.0&quot; U&quot;", "[&lt;1]0.00;0.0")
    cells = ['<c s="0"><v>1.234</v></c>', '<c s="1"><v>2</v></c>', '<c s="2"><v>0.5</v></c>']
    parts = {
        "workbook.xml": '<w xmlns:r="r"><sheets><sheet name="Soil" r:id="a"/></sheets></w>',
        "_rels/workbook.xml.rels": '<r><Relationship Id="a" Target="one.xml"/></r>',
        "styles.xml": "<s><numFmts>"
        + "".join(f'<numFmt numFmtId="17{n}" formatCode="{code}"/>' for n, code in enumerate(codes))
        + "</numFmts><cellXfs>"
        + "".join(f'<xf numFmtId="17{n}"/>' for n in range(3))
        + "</cellXfs></s>",
        "one.xml": "<w><sheetData><row>"
        + "".join(f'<c t="inlineStr"><t>{name}</t></c>' for name in "xyv")
        + "".join(
            f"</row><row><c><v>1</v></c><c><v>2</v></c>{cell}"
            for cell in (*cells, "<c><f>A1</f></c>")
        )
        + "</row></sheetData></w>",
    }
    with zipfile.ZipFile(run.folder / "book.xlsx", "w") as book:
        for name, text in parts.items():
            book.writestr(f"xl/{name}", text)
    outcome = run("importsamples", FILE=run.folder / "book.xlsx")
    assert [row[-1] for row in rows(outcome)] == ["<1.234", "2 U", "0.5", None]
    assert "Formulas with no saved value are read as empty: 1." in outcome.warnings
