"""Synthetic XLSX, ODS and XLS workbooks, written from their specifications."""

import io
import struct
import zipfile

from mscale.algorithms.io.lab_files.sheets.opening import sheets_of

STRICT = "http://purl.oclc.org/ooxml"


def saved(folder, content):
    """Under a name that says nothing of its kind."""
    path = folder / "laboratory.dat"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return str(path)


def read(folder, content, **settings):
    return list(sheets_of(saved(folder, content), **settings)[0].rows())


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, text in parts.items():
            stored = zipfile.ZIP_STORED if name == "mimetype" else method
            archive.writestr(zipfile.ZipInfo(name), text, stored)
    return content.getvalue()


def xlsx_parts(*sheets, strings="", formats=(), settings=""):
    """Each sheet is the XML of its rows. Style n has the nth format: a code, or a built-in id."""
    numbers = range(1, len(sheets) + 1)
    ids = [code if isinstance(code, int) else 200 + n for n, code in enumerate(formats)]
    codes = "".join(
        f"<numFmt numFmtId='{key}' formatCode='{code.replace('<', '&lt;')}'/>"
        for key, code in zip(ids, formats)
        if key != code
    )
    styles = "".join(f'<xf numFmtId="{key}"/>' for key in ids)
    listed = "".join(f'<sheet name="S{n}" r:id="r{n}"/>' for n in numbers)
    links = "".join(f'<Relationship Id="r{n}" Target="worksheets/{n}.xml"/>' for n in numbers)
    return {
        "xl/workbook.xml": f'<workbook xmlns:r="r">{settings}<sheets>{listed}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/sharedStrings.xml": f"<sst>{strings}</sst>",
        "xl/styles.xml": f"<styleSheet><numFmts>{codes}</numFmts><cellStyleXfs><xf numFmtId='14'/>"
        f"</cellStyleXfs><cellXfs>{styles}</cellXfs></styleSheet>",
        **{
            f"xl/worksheets/{n}.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
            for n, rows in zip(numbers, sheets)
        },
    }


def xlsx(*sheets, **settings):
    return zipped(xlsx_parts(*sheets, **settings))


def ods_cell(value):
    """A text, a number, or a cell's own XML."""
    if not isinstance(value, str):
        return f'<table:table-cell office:value-type="float" office:value="{value!r}"/>'
    if value.startswith("<table:"):
        return value
    if not value:
        return "<table:table-cell/>"
    text = f"<text:p>{value.replace('<', '&lt;')}</text:p>"
    return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'


def ods_parts(*sheets, styles=""):
    """Each sheet is a list of rows, and a row is its cells or its own XML."""
    tables = "".join(
        f'<table:table table:name="S{number}" table:style-name="t{number}">'
        + "".join(
            row
            if isinstance(row, str)
            else f"<table:table-row>{''.join(map(ods_cell, row))}</table:table-row>"
            for row in rows
        )
        + "</table:table>"
        for number, rows in enumerate(sheets, 1)
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    return {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "content.xml": f'<?xml version="1.0" encoding="UTF-8"?><office:document-content {spaces}>'
        f"<office:automatic-styles>{styles}</office:automatic-styles><office:body>"
        f"<office:spreadsheet>{tables}</office:spreadsheet></office:body>"
        "</office:document-content>",
    }


def ods(*sheets, **settings):
    return zipped(ods_parts(*sheets, **settings))


def record(kind, data=b""):
    return struct.pack("<HH", kind, len(data)) + data


def xls(*sheets, formats=(), hidden=(), first=b""):
    """BIFF8. A cell is a text, a number, (number, format's index), [formula's value] or records."""
    texts = [cell for rows in sheets for row in rows for cell in row if isinstance(cell, str)]
    strings = b"".join(struct.pack("<HB", len(t), 1) + t.encode("utf-16-le") for t in texts)
    start = _begin(5) + first + record(0x42, struct.pack("<H", 1200))
    ids = [code if isinstance(code, int) else 200 + n for n, code in enumerate(formats)]
    for key, code in zip(ids, formats):
        if key != code:
            start += record(0x41E, struct.pack("<HHB", key, len(code), 0) + code.encode())
    start += b"".join(record(0xE0, struct.pack("<HH16x", 0, key)) for key in (0, *ids))
    end = record(0xFC, struct.pack("<II", len(texts), len(texts)) + strings) + record(0x0A)
    bodies = [_xls_sheet(rows, texts) for rows in sheets]
    place = len(start) + 14 * len(sheets) + len(end)
    for number, body in enumerate(bodies, 1):
        listed = struct.pack("<IBBBB", place, number in hidden, 0, 2, 0) + b"S%d" % number
        start += record(0x85, listed)
        place += len(body)
    return compound_file("Workbook", start + end + b"".join(bodies))


def _begin(kind):
    return record(0x809, struct.pack("<HHHHII", 0x600, kind, 3515, 1996, 0, 6))


def _xls_sheet(rows, texts):
    width = max(map(len, rows), default=0)
    body = _begin(0x10) + record(0x200, struct.pack("<IIHHH", 0, len(rows), 0, width, 0))
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            place = struct.pack("<HH", row, column)
            if isinstance(cell, str):
                body += record(0xFD, place + struct.pack("<HI", 0, texts.index(cell)))
            elif isinstance(cell, list):
                body += record(0x06, place + struct.pack("<HdHIHBH", 0, cell[0], 0, 0, 3, 30, 1))
            elif isinstance(cell, bytes):
                body += cell
            elif isinstance(cell, bool):
                body += record(0x205, place + struct.pack("<HBB", 0, cell, 0))
            elif cell is not None:
                number, style = cell if isinstance(cell, tuple) else (cell, -1)
                body += record(0x203, place + struct.pack("<Hd", style + 1, number))
    return body + record(0x0A)


def compound_file(name, stream):
    """MS-CFB with one stream, of up to 64 kB: the allocation table, the directory, the stream."""
    sectors = max(8, -(-len(stream) // 512))
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H6x10i", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    chain = [-3, -2, *range(3, sectors + 2), -2]

    def entry(title, kind, child, start, size):
        title = title.encode("utf-16-le")
        return struct.pack(
            "<64sHBB3i36xiQ", title, len(title) + 2, kind, 1, -1, -1, child, start, size
        )

    directory = entry("Root Entry", 5, 1, -2, 0) + entry(name, 2, -1, 2, 512 * sectors)
    return (
        header.ljust(512, b"\xff")
        + struct.pack(f"<{len(chain)}i", *chain).ljust(512, b"\xff")
        + directory.ljust(512, b"\0")
        + stream.ljust(512 * sectors, b"\0")
    )
