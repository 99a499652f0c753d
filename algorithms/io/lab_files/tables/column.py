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

_BETWEEN_CHECKS = 5_000
#: What Python needs for a text and its place in a list, beyond the letters.
_BYTES_OF_A_TEXT = 60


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
        is_text = np.fromiter(map(isinstance, seen, itertools.repeat(str)), bool, len(seen))
        renumbered = np.where(is_text, is_text.cumsum(), is_text.sum() + (~is_text).cumsum()) - 1
        return cls(
            renumbered.astype(np.min_scalar_type(len(seen)))[codes],
            [cell for cell in seen if isinstance(cell, str)],
            np.fromiter(itertools.compress(seen, (~is_text).tolist()), float),
        )

    @classmethod
    def of_numbers(cls, numbers: np.ndarray, others: Column) -> Column:
        """With the other cells, in turn, in the place of each NaN."""
        is_other, first = np.isnan(numbers), len(others.texts)
        numbers = numbers.copy()
        numbers[is_other] = others.floats()
        is_number = ~np.isnan(numbers)
        distinct, places = np.unique(numbers[is_number], return_inverse=True)
        codes = np.zeros(len(numbers), dtype=np.min_scalar_type(first + len(distinct)))
        codes[is_other] = others.codes
        codes[is_number] = first + places
        return cls(codes, others.texts, distinct)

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

    @property
    def size(self) -> int:
        """Roughly, in bytes."""
        of_texts = sum(map(len, self.texts)) + _BYTES_OF_A_TEXT * len(self.texts)
        return self.codes.nbytes + self.numbers.nbytes + of_texts

    def cells(self) -> list[Cell]:
        return np.array(self.distinct, dtype=object)[self.codes].tolist()

    def floats(self) -> np.ndarray:
        """NaN for text."""
        return np.concatenate([np.full(len(self.texts), np.nan), self.numbers])[self.codes]

    def map(self, change: Callable[[Cell], Cell]) -> Column:
        changed = Column.of(map(change, watched(self.distinct)))
        return changed.take(self.codes)

    def array(self, measure: Callable[[Cell], object], dtype: type = bool) -> np.ndarray:
        return np.array(list(map(measure, watched(self.distinct))), dtype)[self.codes]

    def take(self, rows: np.ndarray) -> Column:
        """Row -1 is empty."""
        if len(rows) == len(self) and np.array_equal(rows, np.arange(len(self))):
            return self
        codes = np.zeros(len(rows), dtype=self.codes.dtype)
        codes[rows >= 0] = self.codes[rows[rows >= 0]]
        kept, places = _ranked(np.append(codes, np.zeros(1, dtype=codes.dtype)))
        first_number = np.searchsorted(kept, len(self.texts))
        return Column(
            places[:-1].astype(np.min_scalar_type(len(kept))),
            list(map(self.texts.__getitem__, kept[:first_number].tolist())),
            self.numbers[kept[first_number:].astype(int) - len(self.texts)],
        )

    def otherwise(self, other: Column, where: np.ndarray | None = None) -> Column:
        """With the other's cells in the given rows, or else where this one is empty."""
        where = ~self.present if where is None else where
        if not where.any():
            return self
        mine = self.distinct
        both = Column.of(watched([*mine, *other.distinct]))
        return both.take(np.where(where, other.codes.astype(int) + len(mine), self.codes))


def combined(join: Callable[..., Cell], *columns: Column) -> Column:
    """`join` of each row's cells, called once for each distinct set of them."""
    groups, first = grouped([column.codes for column in columns])
    parts = [column.take(first).cells() for column in columns]
    return Column.of(itertools.starmap(join, watched(zip(*parts)))).take(groups)


def grouped(keys: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """A number for each row's keys, in the order of first appearance, and each one's first row."""
    groups = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        checkpoint()
        if key.dtype.kind == "f":
            key = np.where(np.isnan(key), np.inf, key)
        distinct, key = _ranked(key)
        groups = _ranked(groups * len(distinct) + key)[1]
    first = np.unique(groups, return_index=True)[1]
    order = np.argsort(first)
    return np.argsort(order)[groups], first[order]


def _ranked(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct keys in order, and each key's place among them. Small ones need no sorting."""
    if keys.dtype.kind in "iu" and len(keys) and keys.min() >= 0 and keys.max() < 4 * len(keys):
        occurs = np.zeros(int(keys.max()) + 1, dtype=bool)
        occurs[keys] = True
        return np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[keys]
    return np.unique(keys, return_inverse=True)


def rows_by_group(groups: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1) if len(order) else []


def watched(items: Iterable[Item]) -> Iterator[Item]:
    """The items, with a chance to cancel between runs of them."""
    remaining = iter(items)

    def next_run() -> list[Item]:
        checkpoint()
        return list(itertools.islice(remaining, _BETWEEN_CHECKS))

    return itertools.chain.from_iterable(iter(next_run, []))


def as_text(cell: Cell | None) -> str:
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else cell or ""
