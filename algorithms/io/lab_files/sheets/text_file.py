"""A text file's encoding, and its lines."""

from __future__ import annotations

import codecs
import os
from collections.abc import Iterator

from .....core import InputError, LimitError
from .....core.runtime.monitor import checkpoint, warn

LONGEST_LINE = 1_000_000
#: How much of the file a head may search for its rows.
_HEAD_BYTES = 16_000_000
_BLOCK = 16_384
_PADDING = "\x1a\x00"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)

#: A line's number, and its text without the line break.
Line = tuple[int, str]


class TextFile:
    def __init__(self, path: str, start: bytes, encoding: str) -> None:
        self._path = path
        self._encoding = _known_encoding(start[:200], encoding)
        #: Enough to tell markup from a table.
        self.start = start.decode(self._encoding or "utf-8", "replace").lstrip("\ufeff")
        if "\x00" in self.start[:200].rstrip(_PADDING):
            raise _not_text()
        # Some programs write UTF-8's mark before text that is not UTF-8.
        is_open = not encoding and self._encoding in ("", "utf-8")
        self._guessed = self._owes_warning = is_open and not self._is_utf8()
        self._encoding = "cp1252" if self._guessed else self._encoding or "utf-8"

    def _is_utf8(self) -> bool:
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            for block, _ in self._blocks():
                checkpoint()
                decoder.decode(block, not block)
        except UnicodeError:
            return False
        return True

    def _blocks(self) -> Iterator[tuple[bytes, float]]:
        """Each with the share of the file before it. The last is empty."""
        try:
            with open(self._path, "rb") as file:
                size, done = os.fstat(file.fileno()).st_size, 0
                while block := file.read(_BLOCK):
                    yield block, done / max(size, done + 1)
                    done += len(block)
        except OSError as error:
            raise unreadable(error) from None
        yield b"", 1.0

    def lines(self, head: bool = False) -> Iterator[Line]:
        """For a head, only the first lines, with no warning, progress or fault of encoding."""
        if self._owes_warning and not head:
            self._owes_warning = False
            warn(
                "The file is not UTF-8, so it is read as cp1252. If names look wrong, set ENCODING."
            )
        number, rest = 1, ""
        for count, text in enumerate(self._texts(head)):
            text = rest + text
            # A line break may lie across two blocks.
            held = "\r\r" if text.endswith("\r\r") else "\r" if text.endswith("\r") else ""
            text = text.removesuffix(held).replace("\r\r\n", "\n").replace("\r\n", "\n")
            lines = text.replace("\r", "\n").split("\n")
            if len(lines[0]) > LONGEST_LINE:
                raise LimitError(
                    f"Line {number} has over {LONGEST_LINE:,} characters. Check that the file is "
                    "a table with a line for each row, and save it as CSV."
                )
            rest = lines.pop() + held
            yield from enumerate(lines, number)
            number += len(lines)
            if head and count * _BLOCK > _HEAD_BYTES:
                return
        yield number, rest.rstrip("\r" + _PADDING)

    def _texts(self, head: bool) -> Iterator[str]:
        errors = "replace" if head or self._guessed else "strict"
        decoder = codecs.getincrementaldecoder(self._encoding)(errors)
        padded = False
        for count, (block, fraction) in enumerate(self._blocks()):
            checkpoint(None if head else fraction)
            try:
                text = decoder.decode(block, not block)
            except UnicodeError:
                raise _wrong_encoding(self._encoding) from None
            # Zeros may pad the end of a file, and stand nowhere else.
            end = 0 if padded else text.find("\x00")
            padded = end >= 0
            kept = text[:end] if padded else text
            yield kept if count else kept.lstrip("\ufeff").removeprefix("\xef\xbb\xbf")
            if padded and text[end:].strip(_PADDING):
                raise _not_text()


def _known_encoding(start: bytes, given: str) -> str:
    """The one that is given or that the first bytes show; otherwise ""."""
    shown = next((name for mark, name in _MARKS if start.startswith(mark)), "")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if not shown and abs(even - odd) > len(start) // 4:
        shown = "utf-16-be" if even > odd else "utf-16-le"
    if not given:
        return shown
    try:
        name = codecs.lookup(given).name
        if name in ("utf-16", "utf-32"):
            name = shown if shown.startswith(name) else f"{name}-le"
        start.decode(name, "replace")  # Refuses codecs that are not for text.
        codecs.getincrementaldecoder(name)().decode(start)
    except (LookupError, ValueError):
        raise _wrong_encoding(given) from None
    return name


def _wrong_encoding(name: str) -> InputError:
    return InputError(
        f"The file cannot be read as '{name}'. Give its encoding, such as utf-8 or cp1250."
    )


def _not_text() -> InputError:
    return InputError("The file is neither text nor XLSX. Save it as CSV or XLSX.")


def unreadable(error: OSError) -> InputError:
    return InputError(
        f"The file cannot be opened: {error.strerror}. Close it in other programs, and check "
        "that you may read it."
    )
