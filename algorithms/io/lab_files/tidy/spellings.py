"""Which spellings in a long table name one analyte."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection
from typing import Callable

import numpy as np

from .....core.runtime.monitor import checkpoint, warn
from ....wording import quoted
from ...samples.column_names import USUAL, matching
from ..formats.parts import Parts
from ..tables.column import Cell, Column, as_text, rows_by_group
from ..tables.table import Table

# Elements whose capitals are something else that laboratories report: carbon monoxide, hydrogen
# fluoride, mineral oil, nitrobenzene, nonylphenol, specific conductance, and total alkalinity,
# carbon and hardness. With a mass number, as in CO-60, it is the element.
_CASE_TELLS = re.compile(r"(?i)(?<![^\W_])(?:co|hf|mo|nb|np|sc|ta|tc|th)(?![^\W_]|[- ]\d)")


def _cased(name: Cell) -> str:
    return "".join(unicodedata.normalize("NFKC", str(name)).split()).rstrip(".")


def plain(name: Cell, apart: Collection[str] = ()) -> str:
    """The same for all spellings of one analyte. The plain names in `apart` keep their case."""
    cased = _cased(name)
    return cased if cased.casefold() in apart else cased.casefold()


def telling_case(name: str) -> str:
    """The symbol in the name, as it is written, if other capitals would mean something else."""
    found = _CASE_TELLS.search(name)
    return found[0] if found else ""


def written_names(table: Table, parts: Parts) -> Column:
    # Not as text, which would take sodium for a missing value.
    written = Column.filled("", len(table))
    for name in parts["analyte"]:
        written = written.otherwise(table.written(name))
    # Under a usual header, names keep their spacing, as the first release's fields did.
    if not matching(parts["analyte"], *USUAL["analyte"]):
        written = written.map(lambda cell: " ".join(as_text(cell).split()))
    return written.map(lambda cell: as_text(cell).strip() or "unnamed")


def told_apart(written: Column, rows: np.ndarray, samples: Callable[[], np.ndarray]) -> set[str]:
    """The plain names whose case matters. `samples` numbers the sample of each of the `rows`."""
    alike = _alike(written.texts[1:], plain)
    apart = {
        key
        for key, names in alike.items()
        if len({tuple(_CASE_TELLS.findall(name)) for name in names}) > 1
    }
    doubtful = {key for key, names in alike.items() if len(set(map(_cased, names))) > 1} - apart
    if doubtful:
        own, of_row = written.take(rows), samples()
        keys, cases = own.map(plain), own.map(_cased).codes
        for members in rows_by_group(keys.codes):
            checkpoint()
            if (key := str(keys[members[0]])) in doubtful:
                pairs = np.unique(np.column_stack([of_row[members], cases[members]]), axis=0)
                if len(pairs) > len(np.unique(pairs[:, 0])):
                    apart.add(key)
    return apart


def first_spellings(written: Column, apart: Collection[str]) -> Column:
    first: dict[str, str] = {}
    return written.map(lambda name: first.setdefault(plain(name, apart), str(name)))


def warn_of_spellings(names: list[str], apart: Collection[str]) -> None:
    """Say which of the names were made one, and which were not although they look alike."""
    merged = _alike(names, lambda name: plain(name, apart))
    if merged:
        warn(
            f"These spellings are taken as one analyte: {_listed(merged)}. If they are not, give "
            "them different names in the file."
        )
    analytes = {plain(name, apart): name for name in names}
    if split := _alike(list(analytes.values()), plain):
        warn(
            "These are kept as different analytes, as their case may tell them apart or one "
            f"sample has both: {_listed(split)}. Fields cannot differ by case alone, so a later "
            "one may end in _2. If they are one analyte, spell them alike in the file."
        )


def _alike(names: list[str], key: Callable[[str], str]) -> dict[str, list[str]]:
    """The names that share a key with another."""
    found: dict[str, list[str]] = {}
    for name in names:
        found.setdefault(key(name), []).append(name)
    return {each: own for each, own in found.items() if len(own) > 1}


def _listed(alike: dict[str, list[str]]) -> str:
    return "; ".join(quoted(names) for names in alike.values())
