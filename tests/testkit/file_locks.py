"""Windows's rule that an open file cannot be renamed or removed, applied to this process."""

import errno
import os
from contextlib import suppress
from pathlib import Path


def lock_open_files(monkeypatch):
    def refusing(change):
        def changed(*paths, **options):
            if {os.path.realpath(path) for path in paths} & open_files():
                raise PermissionError(errno.EACCES, "It is being used by another process")
            return change(*paths, **options)

        return changed

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))


def open_files():
    found = set()
    for descriptor in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            found.add(os.readlink(descriptor))
    return found
