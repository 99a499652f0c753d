"""Keeps a run's results when only the report on them fails."""

from __future__ import annotations

import errno
from collections.abc import Iterator
from contextlib import contextmanager

from ....core import Cancelled, MScaleError
from ....core.runtime.monitor import warn
from .gdal_errors import NotWritten
from .outputs import FileOutput


@contextmanager
def left_out_on_failure(output: FileOutput) -> Iterator[None]:
    """Cancelling and a full disk still stop the run."""
    try:
        yield
    except (Cancelled, NotWritten):
        raise
    # Each QGIS brings its own matplotlib, Jinja2 and fonts, which may raise anything.
    except Exception as error:
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            raise
        old = output.withdraw()
        warn(
            f"{output.name} could not be drawn, and is left out; the maps and layers are not "
            f"affected. {_cause_and_remedy(error)}"
            + (f" The earlier file does not describe this run, and is now '{old}'." if old else "")
        )


def _cause_and_remedy(error: Exception) -> str:
    if isinstance(error, MScaleError):
        return str(error)
    cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
    return f"Update QGIS, which brings the libraries that draw it, or report this: '{cause}'."
