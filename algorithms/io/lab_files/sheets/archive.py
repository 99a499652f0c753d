"""The XML parts of a zipped workbook, streamed through expat."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.parsers import expat

from .....core import InputError, LimitError
from .....core.errors import MScaleError
from .....core.runtime.monitor import checkpoint

LARGEST_UNPACKED = 2_000_000_000
#: For the parts that list sheets and styles, which are held whole.
LARGEST_INDEX = 30_000_000
_LONGEST_TAG = 4_000_000
_MOST_OPEN_TAGS = 200_000
_BLOCK = 65_536
_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    expat.ExpatError,
    EOFError,
    OSError,
    LookupError,
    ValueError,
    OverflowError,
    NotImplementedError,
)

Attributes = dict[str, str]


def encrypted() -> InputError:
    return InputError(
        "The workbook is encrypted. Remove its password in a spreadsheet program, and save it "
        "as XLSX."
    )


def new_parser() -> Any:  # noqa: ANN401
    """One that refuses a document type, which entities need and no spreadsheet writes."""

    def refuse(*_: object) -> None:
        raise ValueError("DOCTYPE")

    parser = expat.ParserCreate(intern=None)  # Faster, and it keeps no table of names.
    parser.StartDoctypeDeclHandler = refuse
    parser.buffer_text = True
    return parser


def local(name: str) -> str:
    return name.rpartition(":")[2]


class Archive:
    def __init__(self, path: str, kind: str = "XLSX") -> None:
        self.path, self.kind = path, kind
        with self.refusing_damage(), zipfile.ZipFile(path) as archive:
            # Names of parts ignore case, and some programs write backslashes.
            self._parts = {_key(part.filename): part for part in archive.infolist()}

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._parts

    def size(self, name: str) -> int:
        return self._parts[_key(name)].file_size

    @contextmanager
    def refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except MScaleError:
            raise
        except _FAULTS:
            raise self._damaged("") from None

    def _damaged(self, why: str) -> InputError:
        return InputError(
            f"The file is not a whole {self.kind} workbook{why}. Get a new copy, or open it in a "
            "spreadsheet program and save it as XLSX or CSV."
        )

    def check(self) -> None:
        """Refuse what the list of parts alone shows to be unreadable."""
        parts = self._parts.values()
        if sum(part.file_size for part in parts) > LARGEST_UNPACKED:
            raise LimitError(
                f"The workbook unpacks to over {LARGEST_UNPACKED / 1e9:g} GB. Save the sheet with "
                "the results as CSV, or split it."
            )
        for part in parts:
            if part.flag_bits & 1:
                raise encrypted()
            # zipfile does not bound what other methods unpack at one step.
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise self._damaged(": it is packed in an unknown way")
            # Deflate swells data very little, and shrinks it by 1032 to 1 at most.
            packed, unpacked = part.compress_size, part.file_size
            if packed > 1.2 * unpacked + 100 or unpacked > 1040 * packed:
                raise self._damaged(": it misstates its size")

    def blocks(self, name: str) -> Iterator[bytes]:
        with self.refusing_damage(), zipfile.ZipFile(self.path) as archive:
            part, done = self._parts[_key(name)], 0
            # zipfile stops at the stated size, and then checks the sum.
            with archive.open(part) as stream:
                while block := stream.read(_BLOCK):
                    checkpoint()
                    done += len(block)
                    yield block
            if done != part.file_size:
                raise self._damaged(": it misstates its size")

    def feed(self, name: str, parser: Any) -> Iterator[float]:  # noqa: ANN401
        """Parse a part, and pause after each block with the share that is done."""
        done = open_tags = 0
        with self.refusing_damage():
            for block in self.blocks(name):
                parser.Parse(block, False)
                done += len(block)
                # expat holds an unfinished tag, and every unclosed one, in memory.
                open_tags += block.count(b"<") - 2 * block.count(b"</") - block.count(b"/>")
                if done - parser.CurrentByteIndex > _LONGEST_TAG or open_tags > _MOST_OPEN_TAGS:
                    raise self._damaged("")
                yield done / self.size(name)
            parser.Parse(b"", True)
        yield 1.0

    def elements(self, name: str, *paths: str) -> dict[str, list[Attributes]]:
        """The attributes of the elements at each `parent/child` or `child`, without prefixes."""
        found: dict[str, list[Attributes]] = {path: [] for path in paths}
        if name not in self:
            return found
        if self.size(name) > LARGEST_INDEX:
            raise LimitError(
                f"The workbook's styles and names take over {LARGEST_INDEX / 1e6:g} MB. Save the "
                "sheet with the results as CSV."
            )
        above = [""]

        def start(tag: str, attributes: Attributes) -> None:
            tag = local(tag)
            for path in {tag, f"{above[-1]}/{tag}"} & found.keys():
                found[path].append({local(key): value for key, value in attributes.items()})
            above.append(tag)

        parser = new_parser()
        parser.StartElementHandler, parser.EndElementHandler = start, lambda _: above.pop()
        for _ in self.feed(name, parser):
            pass
        return found


def _key(name: str) -> str:
    return name.replace("\\", "/").lstrip("/").lower()
