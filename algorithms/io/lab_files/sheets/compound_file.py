"""The container of XLS and of encrypted workbooks (MS-CFB). Damage raises one of `FAULTS`."""

from __future__ import annotations

import struct

FAULTS = (struct.error, LookupError, ValueError)
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64
_ENTRY = struct.Struct("<64sHB49xiI4x")


class CompoundFile:
    def __init__(self, content: bytes) -> None:
        shift, tables, directory, small_table, more = struct.unpack_from(
            "<H12xIi8xi4xi", content, 30
        )
        if shift not in (9, 12) or tables > len(content) >> shift:
            raise ValueError(shift)
        self._size = 1 << shift
        self._sectors = content[self._size :]
        places = _numbers(content[76:512])
        while len(places) < tables:
            *listed, more = _numbers(self._sector(more))
            places += listed
        self._table = _numbers(b"".join(map(self._sector, places[:tables])))
        self._small_table = small_table
        entries = list(_ENTRY.iter_unpack(self._chain(directory)))
        self._small_sectors = entries[0][3]
        self.streams: dict[str, tuple[int, int]] = {}
        for name, length, kind, start, size in entries:
            if kind == 2:
                title = name[: length - 2].decode("utf-16-le", "replace").lower()
                self.streams.setdefault(title, (start, size))

    def _sector(self, index: int) -> bytes:
        if not 0 <= index * self._size < len(self._sectors):
            raise IndexError(index)
        return self._sectors[index * self._size : (index + 1) * self._size]

    def _chain(self, start: int) -> bytes:
        return _joined(self._sectors, self._size, self._table, start)

    def read(self, name: str) -> bytes:
        start, size = self.streams[name]
        if size >= _SMALL_STREAM:
            return self._chain(start)[:size]
        table = _numbers(self._chain(self._small_table))
        return _joined(self._chain(self._small_sectors), _SMALL_SECTOR, table, start)[:size]


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack(f"<{len(data) // 4}i", data))


def _joined(sectors: bytes, size: int, table: list[int], index: int) -> bytes:
    pieces: list[bytes] = []
    while index >= 0:
        if max(index, len(pieces)) * size >= len(sectors):
            raise ValueError("The chain leaves the file, or runs in a circle.")
        pieces.append(sectors[index * size : (index + 1) * size])
        index = table[index]
    return b"".join(pieces)
