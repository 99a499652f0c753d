"""What became of every row."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .....core import InputError
from ....wording import quoted


class Outcome(NamedTuple):
    text: str
    is_used: bool
    rows: np.ndarray
    #: The codes or names that led to it.
    causes: tuple[str, ...] = ()


class Account:
    """A row has one outcome: the first reason for which it was left out."""

    def __init__(self, count: int) -> None:
        self.kept = np.ones(count, dtype=bool)
        self._reasons: dict[str, tuple[list[np.ndarray], dict[str, None]]] = {}

    def leave_out(self, where: np.ndarray, reason: str, causes: Iterable[str] = ()) -> None:
        rows = np.flatnonzero(where & self.kept)
        if len(rows):
            self.kept[rows] = False
            found, known = self._reasons.setdefault(reason, ([], {}))
            found.append(rows)
            known.update(dict.fromkeys(causes))

    def require_rows(self) -> None:
        if self.kept.any():
            return
        reasons = "; ".join(
            f"{each.text.lower()}: {len(each.rows):,}"
            + f" ({quoted(each.causes, 4)})" * bool(each.causes)
            for each in self.left_out()
        )
        raise InputError(
            f"Every row is left out ({reasons}). Choose more rows, give a code another meaning in "
            "CODES, or set its column aside in COLUMNS, as in 'reportable='."
        )

    def left_out(self) -> list[Outcome]:
        return [
            Outcome(reason, False, np.sort(np.concatenate(rows)), tuple(causes))
            for reason, (rows, causes) in self._reasons.items()
        ]

    def outcomes(self, is_placed: np.ndarray) -> list[Outcome]:
        used = [
            Outcome("Used", True, np.flatnonzero(self.kept & is_placed)),
            Outcome("Used, but without a place", True, np.flatnonzero(self.kept & ~is_placed)),
        ]
        return [each for each in used if len(each.rows)] + self.left_out()
