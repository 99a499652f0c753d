"""How much ground each sample stands for: composites, and core sections of unequal length."""

from __future__ import annotations

import copy
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError


@dataclass(frozen=True, eq=False, init=False)
class SampleSupports:
    """What each sample is the mean of. Each argument has one number for each sample.

    `side` is that of the level square, centred on the sample, that a composite stands for.
    `increments` is how many were mixed; they are taken as scattered at random over the square,
    and divide the nugget but not the error. Without a count, the square is evenly covered and the
    nugget stays whole. `length` is a core section's, centred on the third coordinate. One longer
    than `reference_length`, by default the shortest, has that much less nugget. Zero or NaN
    means none. A negative or infinite number, or a count that is not whole, raises `InputError`.

    >>> SampleSupports(side=[0, 10], increments=[1, 5]).nugget_share.tolist()
    [1.0, 0.2]
    """

    #: A row for each sample: side, length, increments, and the share of the nugget.
    table: np.ndarray
    reference_length: float

    def __init__(
        self,
        side: ArrayLike = 0.0,
        increments: ArrayLike = 0.0,
        length: ArrayLike = 0.0,
        reference_length: float | None = None,
    ) -> None:
        try:
            given = np.column_stack(np.broadcast_arrays(side, length, increments)).astype(float)
            sides, lengths, counts = np.where(np.isnan(given), 0.0, given).T
        except (TypeError, ValueError):
            raise InputError("Give each sample one side, count of increments or length.") from None
        for name, column in (("side", sides), ("length", lengths), ("count", counts)):
            if wrong := np.count_nonzero((column < 0) | np.isinf(column)):
                raise InputError(
                    f"The {name} of a sample's support is negative or infinite in {wrong:,} rows. "
                    "Give 0 for a point."
                )
        if wrong := np.count_nonzero(counts % 1):
            raise InputError(
                f"The count of increments is not a whole number in {wrong:,} rows. Give how many "
                "were mixed."
            )
        if reference_length is None:
            reference_length = float(lengths[lengths > 0].min()) if lengths.any() else 1.0
        if not 0 < reference_length < np.inf:
            raise InputError("The reference length must be above zero. Unset, it is the shortest.")
        counts = np.where((sides == 0) & (counts == 1), 0.0, counts)
        shares = reference_length / np.maximum(lengths, reference_length) / np.maximum(counts, 1)
        table = np.column_stack([sides, lengths, counts, shares])
        table.flags.writeable = False
        object.__setattr__(self, "table", table)
        object.__setattr__(self, "reference_length", reference_length)

    def __len__(self) -> int:
        return len(self.table)

    @property
    def side(self) -> np.ndarray:
        """Zero for a sample from one spot."""
        return self.table[:, 0]

    @property
    def length(self) -> np.ndarray:
        """Zero for a sample from one depth."""
        return self.table[:, 1]

    @property
    def nugget_share(self) -> np.ndarray:
        """How much of a point's nugget each sample has."""
        return self.table[:, 3]

    @property
    def is_point(self) -> np.ndarray:
        """Which samples are single grabs."""
        return ~self.table[:, :3].any(axis=1)

    def kinds(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct rows of `table`, a point's first, and each sample's number among them."""
        distinct, which = np.unique(self.table, axis=0, return_inverse=True)
        return distinct, which.ravel()

    def take(self, rows: np.ndarray | slice) -> SampleSupports:
        """Those of the samples in these rows, with the same reference length."""
        part = copy.copy(self)
        object.__setattr__(part, "table", self.table[rows])
        return part
