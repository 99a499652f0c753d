"""GDAL's errors, which it may raise, return or only print, caught in one way."""

from __future__ import annotations

import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from osgeo import gdal

from ....core import MScaleError


class NotWritten(MScaleError):
    """An output could not be written whole."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(
            f"{name} could not be written ({cause.strip().rstrip('.')}), so no output was "
            "replaced. Check that the disk has room and that no other program has the file open, "
            "or choose another format."
        )


@contextmanager
def failing_as(name: str) -> Iterator[list[str]]:
    """Any error of GDAL's in the block means that `name` is not written. Gives its warnings."""
    errors: list[str] = []
    warnings: list[str] = []

    def keep(level: int, _: int, text: str) -> None:
        if level >= gdal.CE_Warning:
            (warnings if level == gdal.CE_Warning else errors).append(text)

    gdal.PushErrorHandler(keep)
    try:
        yield warnings
    except Exception as error:
        # Its frames would keep files open, and Windows could not remove their folder.
        traceback.clear_frames(error.__traceback__)
        if not isinstance(error, RuntimeError):
            raise
        errors.append(str(error))
    finally:
        gdal.PopErrorHandler()
    if errors:
        # The text can hold a whole SQL statement, and ends in the cause.
        raise NotWritten(name, errors[0] if len(errors[0]) < 200 else f"...{errors[0][-120:]}")


def require(is_done: object, fault: str) -> None:
    """Within `failing_as`, for a call that only returns its failure."""
    if not is_done:
        raise RuntimeError(fault)


def open_quietly(path: str, flags: int = 0) -> gdal.Dataset | None:
    """None if GDAL cannot read it."""
    with suppress(NotWritten), failing_as(path):
        return gdal.OpenEx(path, flags)
    return None
