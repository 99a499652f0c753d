"""Tells a file's kind from its content, and opens its sheets."""

from __future__ import annotations

import os
import re
from typing import Callable

from .....core import InputError, LimitError
from .archive import Archive, encrypted
from .delimited import text_sheet
from .ods import CONTENT, ods_sheets
from .sheet import LARGEST_FILE, Row, Sheet
from .text_file import TextFile, unreadable
from .xls import xls_sheets
from .xlsx import workbook_part, xlsx_sheets

_START = 4096
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_UNPACK = "Unpack it, and choose the table inside."
_RESAVE = "Open it in a spreadsheet program, and save it as XLSX or CSV."
_OTHER_FILES = (
    (rb"\s*%PDF-", "a PDF", "Ask the laboratory for the results as CSV or XLSX."),
    (rb"\x1f\x8b", "a gzip archive", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY&SY", "a packed archive", _UNPACK),
    (rb"\x09[\x00\x02\x04\x08][\x04-\x10]\x00..[\x10\x00]", "an early XLS workbook", _RESAVE),
    (rb"SQLite format 3\x00", "a GeoPackage or SQLite database", "Add it to QGIS as a layer."),
)
_HTML = r"\s*(mime-version:|(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|meta|table|style|div))"
_XML = r"\s*<(\?xml|!--|[\w:]+\s+xmlns)"


def sheets_of(
    path: str,
    encoding: str = "",
    separator: str = "",
    recognises: Callable[[list[Row]], bool] = lambda head: False,
) -> list[Sheet]:
    """A workbook's sheets, or the one sheet of a text file.

    `recognises` says whether a head holds a known table, and so settles a text's separator.
    """
    start, size = _start(path)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zipped(Archive(path, "ODS" if b"opendocument.spreadsheet" in start else "XLSX"))
    if start.startswith(_COMPOUND_FILE):
        return xls_sheets(path, size)
    for pattern, kind, remedy in _OTHER_FILES:
        if re.match(pattern, start, re.DOTALL):
            raise InputError(f"The file is {kind}. {remedy}")
    file = TextFile(path, start, encoding)
    for markup, kind in ((_HTML, "HTML"), (_XML, "XML")):
        if re.match(markup, file.start, re.IGNORECASE):
            raise InputError(f"The file is {kind}, whatever its name says. {_RESAVE}")
    return [text_sheet(file, separator, recognises)]


def _start(path: str) -> tuple[bytes, int]:
    if os.path.isdir(path):
        raise InputError(f"'{path}' is a folder. Choose a file in it.")
    if not os.path.isfile(path):
        raise InputError(f"The file '{path}' does not exist. Check the path.")
    try:
        size = os.path.getsize(path)
        with open(path, "rb") as file:
            start = file.read(_START)
    except OSError as error:
        raise unreadable(error) from None
    if size > LARGEST_FILE:
        raise LimitError(
            f"The file is over {LARGEST_FILE / 1e9:g} GB. Split it into smaller files."
        )
    if not start:
        raise InputError("The file is empty. Choose a file with samples.")
    return start, size


def _zipped(archive: Archive) -> list[Sheet]:
    part = workbook_part(archive)
    if part.endswith(".bin"):
        raise InputError(f"The file is a binary XLSB workbook. {_RESAVE}")
    if part:
        return xlsx_sheets(archive, part)
    if CONTENT in archive:
        return ods_sheets(archive)
    if "encrypted-package" in archive:
        raise encrypted()
    if "[Content_Types].xml" in archive:
        raise InputError(
            "The file is an Office document, but no workbook. Copy its table into a spreadsheet, "
            "and save it as XLSX or CSV."
        )
    raise InputError(f"The file is a ZIP archive. {_UNPACK}")
