"""Finds each analyte's limit, and says whatever it had to assume."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ....core.units import conversion, scaled
from ...io.layers.analytes import different_units
from .limits import Limit
from .names import Identity


class Match(NamedTuple):
    #: In the field's unit. None if there is no limit, and NaN if it cannot be applied.
    value: float | None = None
    source: Limit | None = None
    #: CAS number, name or symbol.
    by: str = ""
    cautions: tuple[str, ...] = ()


class Matcher:
    def __init__(self, limits: Sequence[Limit]) -> None:
        self._limits = limits
        self._rows: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._claimed: set[int] = set()
        for row, limit in enumerate(limits):
            for key in _keys(limit.identity):
                self._rows[key].append(row)

    def knows(self, own: Identity) -> bool:
        return any(key in self._rows for key in _keys(own))

    def unclaimed(self) -> list[Limit]:
        """The limits that no analyte has matched so far."""
        return [limit for row, limit in enumerate(self._limits) if row not in self._claimed]

    def match(self, own: Identity, unit: str) -> Match:
        found, others = [], []
        for row in sorted({row for key in _keys(own) for row in self._rows.get(key, ())}):
            limit = self._limits[row]
            fraction, cas = limit.identity.fraction, limit.identity.cas
            if own.cas and cas and own.cas != cas:
                others.append(
                    f"Its CAS number is {own.cas}, so the limit for '{limit.name}' ({cas}) is "
                    "not used."
                )
            elif not own.fraction or fraction in ("", own.fraction, own.epithet):
                found.append(limit)
                self._claimed.add(row)
        match = _choose(own, unit, found) if found else Match()
        return match._replace(cautions=(*dict.fromkeys(others), *match.cautions))


def _keys(identity: Identity) -> list[tuple[str, str]]:
    return [key for key in (("cas", identity.cas), ("name", identity.substance)) if key[1]]


def _choose(own: Identity, unit: str, found: list[Limit]) -> Match:
    def factor(limit: Limit) -> float:
        return (conversion(limit.unit, unit) or math.nan) if limit.unit and unit else 1.0

    def refused(why: str) -> Match:
        return Match(math.nan, cautions=(why,))

    fitting = [limit for limit in found if not math.isnan(factor(limit))]
    if not fitting:
        return refused(f"Its unit, {unit}, cannot be compared with {_listed(found)}.")
    closest = (
        [limit for limit in fitting if limit.identity.fraction == own.fraction]
        or [limit for limit in fitting if limit.identity.fraction in ("", own.epithet)]
        or fitting
    )
    usable = [limit for limit in closest if 0 < limit.value * factor(limit) < math.inf]
    if not usable:
        return refused(f"Its limit is not a number above zero: {_listed(closest)}.")
    if not unit and len(different_units(limit.unit for limit in usable)) > 1:
        return refused(
            f"It has no unit to choose among {_listed(usable)}. End the field's name in its unit."
        )

    values = [scaled(limit.value, factor(limit)) for limit in usable]
    lowest, cautions = usable[values.index(min(values))], []
    if len(set(values)) > 1:
        cautions.append(f"Its limits conflict: {_listed(usable)}. The lowest is used.")
    if not (unit and lowest.unit):
        if unit:
            lacking = f"Its limit has no unit, so its values in {unit}"
        else:
            lacking = f"It has no unit{'' if lowest.unit else ', nor has its limit'}, so its values"
        cautions.append(f"{lacking} are compared with {lowest.written} as they are.")
    if lowest.identity.fraction and not own.fraction:
        cautions.append(f"It names no fraction, and takes the {lowest.identity.fraction} limit.")
    by = "CAS number" if own.cas and own.cas == lowest.identity.cas else "name"
    if by == "name" and own.key != lowest.identity.key:
        by = "symbol"
        cautions.append(f"It is taken to be the element '{lowest.name}'.")
    elif by == "name" and own.cased != lowest.identity.cased:
        cautions.append(f"It is taken to be '{lowest.name}', though the capitals differ.")
    return Match(min(values), lowest, by, tuple(cautions))


def _listed(limits: Sequence[Limit], most: int = 6) -> str:
    texts = list(dict.fromkeys(f"'{limit.written}'" for limit in limits))
    return ", ".join(texts[:most]) + ", ..." * (len(texts) > most)
