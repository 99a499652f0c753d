"""XLS workbooks (MS-XLS). GDAL gives the texts, and the numbers are taken from their records.

GDAL leaves formulas empty, rounds the last digit, and drops a `<` that a cell's format shows.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import isfinite
from pathlib import Path
from struct import pack, unpack, unpack_from

from .....core import InputError
from .....core.errors import MScaleError
from .....core.runtime.monitor import checkpoint
from .archive import encrypted
from .compound_file import FAULTS, CompoundFile
from .number_formats import BUILT_IN, reading_of
from .sheet import Sheet, check_sheet_count
from .text_file import unreadable
from .through_gdal import Grid, LoadedSheet, check_size, texts_of, unread

_BEGIN, _END, _PASSWORD, _FROM_1904, _SHEET = 0x809, 0x0A, 0x2F, 0x22, 0x85
_FORMAT, _STYLE, _DIMENSIONS = 0x41E, 0xE0, 0x200
_NUMBER, _PACKED, _SEVERAL_PACKED, _FLAG, _FORMULA, _RESULT = 0x203, 0x27E, 0xBD, 0x205, 6, 0x207
_EXCEL_97 = b"\x00\x06"
_COLUMNS = 256
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def xls_sheets(path: str, size: int) -> list[Sheet]:
    check_size("XLS", size)
    try:
        book = _Book(_stream(CompoundFile(Path(path).read_bytes())))
        values = [book.values(start) for start, _, _ in book.sheets]
    except MScaleError:
        raise
    except OSError as error:
        raise unreadable(error) from None
    except FAULTS:
        raise unread("XLS", "that cannot be read") from None
    texts = dict(texts_of(path, "XLS"))
    sheets: list[Sheet] = []
    for (_, name, hidden), exact in zip(book.sheets, values):
        grid = texts.pop(name, None)
        if grid is None and exact:
            raise unread("XLS", f"whose sheet '{name}' cannot be read")
        grid = grid or {}
        for number, cells in exact.items():
            grid.setdefault(number, {}).update(cells)
        sheets.append(LoadedSheet(name, grid, hidden, len(values)))
    if texts:
        raise unread("XLS", f"whose sheet '{next(iter(texts))}' cannot be read")
    return sheets


def _stream(file: CompoundFile) -> bytes:
    if "encryptedpackage" in file.streams:
        raise encrypted()
    for name in ("workbook", "book"):
        if name in file.streams:
            return file.read(name)
    raise InputError(
        "The file is an old Office document, but no XLS workbook. Copy its table into a "
        "spreadsheet, and save it as XLSX or CSV."
    )


class _Book:
    def __init__(self, stream: bytes) -> None:
        self._stream, self._cells = stream, 0
        self._unicode = stream[4:6] == _EXCEL_97
        #: Each worksheet's place in the stream, its name, and whether it is hidden.
        self.sheets: list[tuple[int, str, bool]] = []
        codes, styles, from_1904 = dict(BUILT_IN), [], False
        for kind, data in self._records(0):
            if kind == _PASSWORD:
                raise encrypted()
            if kind == _FROM_1904:
                from_1904 = bool(data[0])
            elif kind == _FORMAT:
                codes[unpack_from("<H", data)[0]] = self._text(data[2:], 1 + self._unicode)
            elif kind == _STYLE:
                styles.append(unpack_from("<H", data, 2)[0])
            elif kind == _SHEET and data[5] == 0:
                name = self._text(data[6:], 1)
                self.sheets.append((unpack_from("<I", data)[0], name, bool(data[4] & 3)))
        check_sheet_count(len(self.sheets))
        readings = {key: reading_of(code, from_1904) for key, code in codes.items()}
        self._readings = {style: readings.get(key) for style, key in enumerate(styles)}

    def _records(self, place: int) -> Iterator[tuple[int, bytes]]:
        """Those of the part that begins here, without those of any chart within it."""
        depth = 0
        while True:
            kind, length = unpack_from("<HH", self._stream, place)
            depth += (kind == _BEGIN) - (kind == _END)
            if depth <= 0:
                if kind != _END:
                    raise ValueError(place)
                return
            if depth == 1:
                yield kind, self._stream[place + 4 : place + 4 + length]
            place += 4 + length

    def _text(self, data: bytes, counter: int) -> str:
        length = int.from_bytes(data[:counter], "little")
        if not self._unicode:
            return data[counter : counter + length].decode("cp1252", "replace").strip()
        wide, letters = data[counter] & 1, data[counter + 1 :]
        return letters[: length << wide].decode("utf-16-le" if wide else "latin-1").strip()

    def values(self, start: int) -> Grid:
        """A sheet's cells, other than plain texts."""
        grid: Grid = {}
        row = column = 0
        for count, (kind, data) in enumerate(self._records(start)):
            if count % 4096 == 0:
                checkpoint()
            found: list[float | str] = []
            if kind == _DIMENSIONS:
                rows, columns = unpack_from("<4xI2xH" if self._unicode else "<2xH2xH", data)
                self._cells += rows * max(columns, 1)
                check_size("XLS", cells=self._cells)
            elif kind == _RESULT:
                found = [self._text(data, 2)]
            elif kind in (_NUMBER, _PACKED, _SEVERAL_PACKED, _FLAG, _FORMULA):
                row, column = unpack_from("<HH", data)
                found = self._held(kind, data[4:])
            if found and column + len(found) > _COLUMNS:
                raise ValueError(column)
            for place, value in enumerate(found, column):
                if value != "":
                    grid.setdefault(row + 1, {})[place] = value
        return grid

    def _held(self, kind: int, data: bytes) -> list[float | str]:
        if kind in (_PACKED, _SEVERAL_PACKED):
            pairs = (unpack_from("<Hi", data, at) for at in range(0, len(data) - 5, 6))
            return [self._shown(style, _unpacked(packed)) for style, packed in pairs]
        if kind == _FLAG:
            return [_flag(data[2], is_error=bool(data[3]))]
        if kind == _FORMULA and data[8:10] == b"\xff\xff":
            # A formula's text follows in a record of its own.
            return [_flag(data[4], is_error=data[2] == 2)] if data[2] in (1, 2) else []
        return [self._shown(*unpack_from("<Hd", data))]

    def _shown(self, style: int, number: float) -> float | str:
        reading = self._readings.get(style)
        return "#NUM!" if not isfinite(number) else reading(number) if reading else number


def _unpacked(packed: int) -> float:
    """An RK number: 30 bits of an integer or of a double, perhaps in hundredths."""
    number = packed >> 2 if packed & 2 else unpack("<d", pack("<4xi", packed & ~3))[0]
    return number / 100 if packed & 1 else float(number)


def _flag(value: int, is_error: bool) -> str:
    return _ERRORS.get(value, "#N/A") if is_error else "TRUE" if value else "FALSE"
