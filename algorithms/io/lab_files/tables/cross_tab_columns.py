"""Which columns of a cross-tab describe its analytes, and which belong to each sample."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ...samples.column_names import USUAL, matching
from ..formats.parts import naming_columns
from ..sheets.sheet import Row
from .column import Cell, as_text

ANALYTE = f"{USUAL['analyte'][0]}|analytes|parameters|analyte(grouping|group)analyte|chemname"
_FURTHEST_ANALYTE = 4
_DESCRIBING = {
    "CAS": USUAL["cas"],
    "Unit": (*USUAL["unit"], "outputunit"),
    "Reporting limit": USUAL["limit"],
    "Fraction": USUAL["fraction"],
    "Qualifier": USUAL["flag"],
    "Group": (".*group|suite",),
    "Other": (
        "(test|analytical)?method.*|accred.*|sop|dilution(factor)?|df",
        ".*(guideline|criteri(a|on)|standard|objective|threshold|limit).*",
        ".*(screening|action|cleanup|trigger|investigation|intervention|target)(level|value).*",
        "(us)?(epa)?(mcl|rsl|sco|gac|sgv|eqs|dws|c4sl|s4ul)s?|(nepm|anzg|anzecc|adwg|ccme).*",
    ),
}


class Sample(NamedTuple):
    #: The column that its labels stand in, and that of its results.
    start: int
    place: int
    #: What the header calls it.
    name: Cell
    #: Its own columns of qualifiers, limits or units.
    own: dict[str, int]


def analyte_place(header: list[Cell]) -> int:
    firsts = header[:_FURTHEST_ANALYTE]
    return next((n for n, cell in enumerate(firsts) if matching([cell], ANALYTE)), 0)


def _role(cell: Cell) -> str:
    return next((name for name, each in _DESCRIBING.items() if matching([cell], *each)), "")


def first_sample_place(header: list[Cell]) -> int:
    after = range(analyte_place(header) + 1, len(header))
    return next((n for n in after if _role(header[n]) in ("", "Qualifier")), len(header))


class Columns:
    def __init__(self, header: list[Cell], said: Mapping[str, list[Cell]]) -> None:
        self.analyte, self._header = analyte_place(header), header
        roles = {n: _role(cell) for n, cell in enumerate(header) if n != self.analyte}
        after = range(first_sample_place(header), len(header))
        names = [
            "" if roles[n] or matching([header[n]], *USUAL["result"]) else header[n] for n in after
        ]
        # Rows of labels name the samples, or failing them the header does.
        labels = naming_columns([*said]) or ([] if any(names) else [*said])
        if labels:
            labels += matching(said, *USUAL["sample_type"])
            starts = [n for n in after if any(said[label][n] != "" for label in labels)]
        else:
            starts = [n for n, name in zip(after, names) if name != ""]
        self.samples: list[Sample] = []
        for start, end in zip(starts, [*starts[1:], len(header)]):
            place = next((n for n in range(start, end) if not roles[n]), None)
            if place is not None:
                own = {roles[n]: n for n in reversed(range(start, end)) if roles[n]}
                self.samples.append(Sample(start, place, names[place - after.start], own))
        self._give_shared(roles, starts[0] if starts else len(header))
        taken = {sample.place for sample in self.samples}
        self._unnamed = [n for n in after if not roles[n] and n not in taken]

    def _give_shared(self, roles: dict[int, str], start: int) -> None:
        """Columns before the samples speak of all, as does one that stands only after the last."""
        self.shared = {role: n for n, role in reversed(roles.items()) if role and n < start}
        for role, place in self.samples[-1].own.items() if self.samples else ():
            if role != "Qualifier" and not any(role in each.own for each in self.samples[:-1]):
                self.shared.setdefault(role, place)
        # Each sign stands before its result, so it was given to the sample before.
        if "Qualifier" in self.shared:
            del self.shared["Qualifier"]
            for sample in self.samples:
                sample.own.pop("Qualifier", None)
                if roles.get(sample.place - 1) == "Qualifier":
                    sample.own["Qualifier"] = sample.place - 1

    def unnamed(self, rows: list[Row]) -> list[str]:
        """The columns that hold something, but are of no sample."""
        used = (n for n in self._unnamed if any(cells[n] != "" for _, cells in rows))
        return [as_text(self._header[n]) or f"column {n + 1}" for n in used]
