"""A table's cells, compressed column by column, and on disk once they are many."""

from __future__ import annotations

import json
import tempfile
import weakref
import zlib
from collections.abc import Iterator, Sequence

from .....core.runtime.monitor import checkpoint
from .column import Cell

_MOST_BYTES_IN_MEMORY = 20_000_000


class PackedCells:
    def __init__(self) -> None:
        # It lives as long as the table, and has no name by which it could be left behind.
        self._file = tempfile.SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        #: For each column's place, where its chunks start in the file, and their sizes.
        self._chunks: dict[int, list[tuple[int, int]]] = {}

    def extend(self, place: int, cells: Sequence[Cell]) -> None:
        start = self._file.seek(0, 2)
        size = self._file.write(zlib.compress(json.dumps(cells).encode(), 1))
        self._chunks.setdefault(place, []).append((start, size))

    def chunks(self, place: int) -> Iterator[list[Cell]]:
        for start, size in self._chunks.get(place, ()):
            checkpoint()
            self._file.seek(start)
            yield json.loads(zlib.decompress(self._file.read(size)))
