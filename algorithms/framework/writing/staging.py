"""Outputs are written beside their destinations, and then replace all of them or none."""

from __future__ import annotations

import itertools
import os
import shutil
import traceback
import uuid
import zlib
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Callable

from qgis.core import QgsCoordinateReferenceSystem, QgsProject

from ....core import InputError, MScaleError
from ....core.runtime.monitor import checkpoint, warn
from .gdal_errors import NotWritten
from .open_layers import Watched, require_no_edits
from .places import DATABASES, JOURNALS, Place
from .sources import Source, places_behind, require_unread
from .tables import replacing_tables

_PREVIOUS = "previous"
#: Data sets of one stem in these formats all read their CRS from the same .prj file.
_SHARING_A_CRS_FILE = (".shp", ".asc", ".bil", ".sdat")


@dataclass(eq=False)
class Staged:
    """One output on its way."""

    name: str
    place: Place
    folder: Path
    #: Where the file that it replaces is kept, if anywhere.
    kept_as: Path | None = None

    @property
    def path(self) -> Path:
        """Where to write it. It has its real name, since some formats record that."""
        return self.folder / Path(self.place.path).name

    @property
    def moves(self) -> dict[Path, Path]:
        """Each file that was written, and where it goes."""
        beside = Path(self.place.path).parent
        written = (each for each in sorted(self.folder.iterdir()) if each.name != _PREVIOUS)
        return {each: Path(os.path.realpath(beside / each.name)) for each in written}

    @property
    def joins_a_database(self) -> bool:
        place = self.place
        return bool(place.table) and place.suffix in DATABASES and place.file.exists()

    def keep_previous(self) -> Path:
        """Have the old file kept under a free name beside it."""
        old = self.place.file
        names = (f"{old.stem}.previous{f'-{n}' * (n > 1)}{old.suffix}" for n in itertools.count(1))
        self.kept_as = next(path for path in map(old.with_name, names) if not path.exists())
        return self.kept_as


class Staging:
    """Use it as a context manager. Leaving the block without an error replaces the outputs."""

    def __init__(self, sources: Sequence[Source] = (), watched: Sequence[Watched] = ()) -> None:
        self.sources, self._watched = sources, watched
        self.outputs: list[Staged] = []
        self._last_steps: list[Callable[[], None]] = []
        #: What was replaced, once that is done.
        self.replaced: list[Place] = []

    def reserve(self, name: str, place: Place) -> Staged:
        """Refuse now whatever could not be written later."""
        require_unread(name, place, self.sources)
        for other in self.outputs:
            if _clash(place, other.place):
                raise InputError(
                    f"{other.name} and {name} are both '{place.source}', or share its files. Give "
                    "each a name of its own."
                )
        target = place.file
        if not target.parent.is_dir():
            raise InputError(f"The folder '{target.parent}' does not exist. Create it first.")
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise InputError(f"'{place.path}' is read-only, or is no file. Choose another name.")
        require_no_edits(name, self._watched, place)
        prefix = f".partial-{zlib.crc32(os.fsencode(target.name + place.table)):08x}-"
        for left in target.parent.glob(f"{prefix}*"):
            # A killed process leaves its folder behind.
            _remove(left)
        staged = Staged(name, place, target.parent / f"{prefix}{uuid.uuid4().hex[:8]}")
        try:
            staged.folder.mkdir()
        except OSError as error:
            raise InputError(
                f"'{place.path}' cannot be written ({error.strerror}). Choose another folder."
            ) from None
        self.outputs.append(staged)
        return staged

    def at_the_end(self, step: Callable[[], None]) -> None:
        """Put off a write that cannot be staged, such as one to a database server."""
        self._last_steps.append(step)

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, _: object, error: BaseException | None, *__: object) -> None:
        try:
            if error is None:
                self._commit()
            else:
                # They may hold files open, which Windows would then not remove.
                traceback.clear_frames(error.__traceback__)
        finally:
            # The steps refer to the job, and a cycle would keep QGIS objects until after it exits.
            self._last_steps.clear()
            for staged in self.outputs:
                _remove(staged.folder, with_previous=bool(self.replaced))

    def _commit(self) -> None:
        written = [staged for staged in self.outputs if staged.moves or staged.kept_as]
        self._require_whole_and_apart(written)
        checkpoint(1.0)
        # Editing may have begun since, and its journal would be moved away with the old file.
        for staged in written:
            require_no_edits(staged.name, self._watched, staged.place)
        tables: dict[Path, list[Staged]] = {}
        with ExitStack() as undo:
            # A table may go into a file that another output brings.
            for staged in sorted(written, key=lambda each: bool(each.place.table)):
                if staged.joins_a_database:
                    tables.setdefault(staged.place.file, []).append(staged)
                else:
                    _install(staged, undo)
            with ExitStack() as transactions:
                for file, own in tables.items():
                    copies = {staged.place.table: staged.path for staged in own}
                    transactions.enter_context(replacing_tables(own[0].name, file, copies))
                for step in self._last_steps:
                    step()
            undo.pop_all()
        self.replaced = [staged.place for staged in written]

    def _require_whole_and_apart(self, written: list[Staged]) -> None:
        """Only now are all the files known that a format brings with it."""
        taken: dict[Path, str] = {}
        for staged in written:
            for path, target in staged.moves.items():
                _flush(staged.name, path)
                if staged.place.table:
                    continue
                require_unread(staged.name, Place(str(target)), self.sources)
                if taken.setdefault(target, staged.name) != staged.name:
                    raise InputError(
                        f"{taken[target]} and {staged.name} both need the file '{target}'. Give "
                        "each a name of its own."
                    )
                if target.suffix.lower() == ".prj" and target.is_file():
                    _require_no_other_crs_changed(staged, path, target)


def _require_no_other_crs_changed(staged: Staged, new: Path, old: Path) -> None:
    others = [old.with_suffix(each) for each in _SHARING_A_CRS_FILE if each != staged.place.suffix]
    owner = next(filter(Path.is_file, others), None)
    if owner is None:
        return
    texts = [each.read_text(encoding="utf-8", errors="replace") for each in (new, old)]
    first, second = map(QgsCoordinateReferenceSystem.fromWkt, texts)
    if texts[0] != texts[1] and not (first.isValid() and first == second):
        raise InputError(
            f"{staged.name} would change '{old}', which holds the CRS of '{owner.name}' too. "
            "Give the output another name."
        )


def _clash(first: Place, second: Place) -> bool:
    if first.suffix in DATABASES:
        # A whole database holds one table, named as the file, and others may join it.
        first, second = (replace(p, table=p.table or Path(p.path).stem) for p in (first, second))
        return first.overlaps(second)
    return Place(first.path).overlaps(Place(second.path))


def _flush(name: str, path: Path) -> None:
    """Some formats stop in silence on a full disk. Then not one more byte fits."""
    if not path.is_file():
        return
    try:
        with path.open("ab", buffering=0) as file:
            size = file.tell()
            file.write(b"\0")
            file.truncate(size)
            os.fsync(file.fileno())
    except OSError as error:
        raise NotWritten(name, str(error.strerror)) from None


def _install(staged: Staged, undo: ExitStack) -> None:
    """Move the old files aside and the new ones in. `undo` learns how to take each move back."""

    def move(source: Path, target: Path) -> None:
        source.replace(target)
        undo.callback(_move_back, target, source)

    moves, main, aside = staged.moves, staged.place.file, staged.folder / _PREVIOUS
    kept = {Path(f"{main}{end}"): Path(f"{staged.kept_as}{end}") for end in ("", *JOURNALS)}
    try:
        aside.mkdir(exist_ok=True)
        for path, target in moves.items():
            if target.is_file():
                with suppress(OSError):
                    shutil.copymode(target, path)
        for old in dict.fromkeys([*moves.values(), *staged.place.files]):
            if old.is_file():
                move(old, kept[old] if staged.kept_as and old in kept else aside / old.name)
        for path, target in moves.items():
            move(path, target)
    except OSError as error:
        raise MScaleError(
            f"'{staged.place.path}' could not be replaced ({error.strerror or error}), so no "
            "output was. Close it in any program that has it open, QGIS included, or choose "
            "another name."
        ) from None


def _move_back(source: Path, target: Path) -> None:
    try:
        source.replace(target)
    except OSError:
        warn(f"'{source}' could not be moved back to '{target}'. Move it there yourself.")


def _remove(folder: Path, with_previous: bool = False) -> None:
    """An old file that could not be put back is never removed."""
    if with_previous or not any((folder / _PREVIOUS).glob("*")):
        shutil.rmtree(folder, ignore_errors=True)


def write_whole(staged: Staged, content: bytes) -> None:
    try:
        staged.path.write_bytes(content)
    except OSError as error:
        raise NotWritten(staged.name, str(error.strerror)) from None
    if staged.path.read_bytes() != content:
        raise NotWritten(staged.name, "it does not read back as it was written")


def save_file(path: str, content: bytes) -> None:
    """For dialogs, in the main thread. No layer of the project is written over."""
    layers = QgsProject.instance().mapLayers().values()
    sources = [
        Source(f"the layer '{each.name()}'", p) for each in layers for p in places_behind(each)
    ]
    with Staging(sources) as staging:
        write_whole(staging.reserve("The file", Place(path)), content)
