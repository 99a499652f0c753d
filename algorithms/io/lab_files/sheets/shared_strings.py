"""An XLSX workbook's texts, which its cells name by number."""

from __future__ import annotations

import re
from array import array

from .....core import LimitError
from .archive import Archive, Attributes, local, new_parser
from .sheet import LONGEST_CELL, too_long

LARGEST_TEXTS = 250_000_000
_MOST_REMEMBERED = 50_000
_ESCAPE = re.compile("_x(00(?!00)[0-9A-Fa-f]{2})_")


def tidied(text: str) -> str:
    """Stripped, and with control characters such as `_x000D_` restored."""
    if len(text) > LONGEST_CELL:
        raise too_long("The workbook")
    if "_x" in text:
        text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text).replace("\r\n", "\n")
    return text.strip()


class SharedStrings(dict[str, str]):
    """Held as one run of UTF-8, since a Python string costs 50 bytes beyond its letters.

    The dictionary itself holds only those lately asked for.
    """

    def __init__(self, archive: Archive, part: str) -> None:
        self._bytes, self._ends = bytearray(), array("I", [0])
        if part in archive:
            self._read(archive, part)

    def __missing__(self, key: str) -> str:
        index = int(key)
        if index < 0:
            raise IndexError(key)
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        self[key] = text = self._bytes[self._ends[index] : self._ends[index + 1]].decode()
        return text

    def _read(self, archive: Archive, part: str) -> None:
        parser = new_parser()
        runs: list[str] = []
        phonetic = False

        def start(name: str, _: Attributes) -> None:
            nonlocal phonetic
            name = local(name)
            if name == "t" and not phonetic:
                parser.CharacterDataHandler = runs.append
            elif name == "rPh":
                phonetic = True

        def end(name: str) -> None:
            nonlocal phonetic
            name = local(name)
            if name == "t":
                parser.CharacterDataHandler = None
            elif name == "si":
                self._bytes += tidied("".join(runs)).encode()
                self._ends.append(len(self._bytes))
                runs.clear()
            elif name == "rPh":
                phonetic = False

        parser.StartElementHandler, parser.EndElementHandler = start, end
        for _ in archive.feed(part, parser):
            if sum(map(len, runs)) > LONGEST_CELL:
                raise too_long("The workbook")
            if len(self._bytes) + self._ends.itemsize * len(self._ends) > LARGEST_TEXTS:
                raise LimitError(
                    f"The workbook holds over {LARGEST_TEXTS / 1e6:g} MB of text. Save the sheet "
                    "with the results as CSV."
                )
