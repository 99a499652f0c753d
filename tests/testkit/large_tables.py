"""Synthetic laboratory files of any size. A table is its header, and then its rows."""

import functools
import random
import zipfile
from xml.sax.saxutils import escape

from testkit.workbooks import xlsx_parts

METALS = ("Lead", "Zinc", "Copper", "Nickel", "Arsenic", "Cadmium", "Chromium", "Mercury")
PLACE = ["Sample ID", "Easting", "Northing", "Sample date"]
# GDAL needs these two.
_CONTENT_TYPES = (
    '<Types><Override PartName="/xl/worksheets/1.xml" ContentType="application/'
    'vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"/></Types>'
)
_LINK = '<Relationship Type="http://purl.oclc.org/ooxml/officeDocument/relationships/worksheet" '


def _sample(number, chance):
    x, y = (round(start + 5000 * chance.random(), 2) for start in (400_000, 5_600_000))
    return [f"S{number:07}", x, y, f"2024-{1 + number % 12:02}-{1 + number % 28:02}"]


def _result(chance, digits):
    value = chance.lognormvariate(2, 1)
    return "<2" if value < 2 else round(value, digits)


def wide_table(rows, analytes=METALS, digits=2):
    chance = random.Random(0)
    yield [*PLACE, *(f"{name} (mg/kg)" for name in analytes)]
    for number in range(rows):
        yield [*_sample(number, chance), *(_result(chance, digits) for _ in analytes)]


def long_table(rows, analytes=20, digits=2, steady=0, varying=0, has_ids=False):
    """Of the further columns, the steady ones describe the sample, and the others the result."""
    chance = random.Random(0)
    further = [f"Note {number}" for number in range(steady + varying)]
    yield [*PLACE, "Analyte", "Result", "Unit", "Qualifier", *further, *["Lab record"] * has_ids]
    for row in range(rows):
        number, analyte = divmod(row, analytes)
        if not analyte:
            sample = _sample(number, chance)
            notes = [f"kind {chance.randrange(3**n)}" for n in range(1, steady + 1)]
        result = _result(chance, digits)
        result, flag = (2.0, "U") if isinstance(result, str) else (result, "")
        unit = "ug/kg" if chance.random() < 0.05 else "mg/kg"
        details = [f"batch {int(50 * chance.random())}" for _ in range(varying)]
        key = [f"{chance.getrandbits(128):032x}"] if has_ids else []
        yield [*sample, f"PCB {analyte + 1}", result, unit, flag, *notes, *details, *key]


def as_csv(path, table):
    with open(path, "w", encoding="utf-8") as file:
        file.writelines(",".join(map(str, row)) + "\n" for row in table)
    return path


@functools.cache
def _letters(column):
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def as_xlsx(path, table):
    """As Excel writes it, with shared texts and a reference in each cell."""
    texts = {}

    def cell(reference, value):
        if isinstance(value, str):
            return f'<c r="{reference}" t="s"><v>{texts.setdefault(value, len(texts))}</v></c>'
        return f'<c r="{reference}"><v>{value}</v></c>'

    sheet = "xl/worksheets/1.xml"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        with book.open(sheet, "w") as part:
            part.write(b"<worksheet><sheetData>")
            for line, row in enumerate(table, 1):
                cells = (cell(f"{_letters(n)}{line}", v) for n, v in enumerate(row) if v != "")
                part.write(f'<row r="{line}">{"".join(cells)}</row>'.encode())
            part.write(b"</sheetData></worksheet>")
        strings = "".join(f"<si><t>{escape(text)}</t></si>" for text in texts)
        book.writestr("[Content_Types].xml", _CONTENT_TYPES)
        for name, content in xlsx_parts("", strings=strings).items():
            if name != sheet:
                book.writestr(name, content.replace("<Relationship ", _LINK))
    return path
