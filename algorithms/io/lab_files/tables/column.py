"""A column that holds each distinct cell once, so that work on it grows with those alone."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Callable, TypeVar, Union

import numpy as np

from .....core.runtime.monitor import checkpoint

#: A number or a text. An empty cell is "".
Cell = Union[float, str]
Item = TypeVar("Item")

_BETWEEN_CHECKS = 20_000


@dataclass(frozen=True, eq=False)
class Column:
    """A code counts through `texts`, of which the first is "", and then through `numbers`."""

    codes: np.ndarray
    texts: list[str]
    numbers: np.ndarray

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> Column:
        seen: defaultdict[Cell, int] = defaultdict(itertools.count(1).__next__, {"": 0})
        codes = np.fromiter(map(seen.__getitem__, cells), np.int32)
        is_number = np.array([not isinstance(cell, str) for cell in seen])
        renumbered = np.argsort(np.argsort(is_number, kind="stable"))
        return cls(
            renumbered.astype(np.min_scalar_type(len(seen)))[codes],
            [cell for cell in seen if isinstance(cell, str)],
            np.array([cell for cell in seen if not isinstance(cell, str)], dtype=float),
        )

    @classmethod
    def filled(cls, cell: Cell, count: int) -> Column:
        return cls.of([cell]).take(np.zeros(count, dtype=np.int8))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> Cell:
        code = int(self.codes[row])
        is_text = code < len(self.texts)
        return self.texts[code] if is_text else float(self.numbers[code - len(self.texts)])

    @property
    def distinct(self) -> list[Cell]:
        """In the order of the codes. All but the empty one occur."""
        return [*self.texts, *self.numbers.tolist()]

    @property
    def present(self) -> np.ndarray:
        return self.codes != 0

    @property
    def counts(self) -> np.ndarray:
        return np.bincount(self.codes, minlength=len(self.texts) + len(self.numbers))

    @property
    def has_text(self) -> bool:
        return len(self.texts) > 1

    def cells(self) -> list[Cell]:
        return np.array(self.distinct, dtype=object)[self.codes].tolist()

    def floats(self) -> np.ndarray:
        """NaN for text."""
        return np.concatenate([np.full(len(self.texts), np.nan), self.numbers])[self.codes]

    def map(self, change: Callable[[Cell], Cell]) -> Column:
        changed = Column.of(map(change, watched(self.distinct)))
        return changed.take(self.codes)

    def array(self, measure: Callable[[Cell], object], dtype: type = bool) -> np.ndarray:
        return np.array([measure(cell) for cell in watched(self.distinct)], dtype)[self.codes]

    def take(self, rows: np.ndarray) -> Column:
        """Row -1 is empty."""
        codes = np.zeros(len(rows), dtype=self.codes.dtype)
        codes[rows >= 0] = self.codes[rows[rows >= 0]]
        kept = np.union1d(codes, np.zeros(1, dtype=codes.dtype))
        first_number = np.searchsorted(kept, len(self.texts))
        return Column(
            np.searchsorted(kept, codes).astype(np.min_scalar_type(len(kept))),
            [self.texts[code] for code in kept[:first_number].tolist()],
            self.numbers[kept[first_number:].astype(int) - len(self.texts)],
        )

    def otherwise(self, other: Column, where: np.ndarray | None = None) -> Column:
        """With the other's cells in the given rows, or else where this one is empty."""
        where = ~self.present if where is None else where
        if not where.any():
            return self
        mine = self.distinct
        both = Column.of([*mine, *other.distinct])
        return both.take(np.where(where, other.codes.astype(int) + len(mine), self.codes))


def combined(join: Callable[..., Cell], *columns: Column) -> Column:
    """`join` of each row's cells, called once for each distinct set of them."""
    groups, first = grouped([column.codes for column in columns])
    parts = [column.take(first).cells() for column in columns]
    return Column.of(itertools.starmap(join, watched(zip(*parts)))).take(groups)


def grouped(keys: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """A number for each row's keys, in the order of first appearance, and each one's first row."""
    groups = np.zeros(len(keys[0]), dtype=np.int64)
    first = groups[:1]
    for key in keys:
        checkpoint()
        if key.dtype.kind == "f":
            key = np.where(np.isnan(key), np.inf, key)
        key = np.unique(key, return_inverse=True)[1]
        _, first, groups = np.unique(groups * (len(key) + 1) + key, True, True)
    order = np.argsort(first)
    return np.argsort(order)[groups], first[order]


def rows_by_group(groups: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1) if len(order) else []


def watched(items: Iterable[Item]) -> Iterator[Item]:
    """The items, with a chance to cancel between runs of them."""
    remaining = iter(items)
    while run := list(itertools.islice(remaining, _BETWEEN_CHECKS)):
        checkpoint()
        yield from run


def as_text(cell: Cell | None) -> str:
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else cell or ""
