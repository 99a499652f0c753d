"""One field of the layer, which stays small until its rows are written."""

from __future__ import annotations

import numpy as np

from ..tables.column import Column, as_text


class Field:
    """Numbers, or else text, at some of the samples. It expands a slice at a time."""

    def __init__(self, cells: Column, count: int, samples: np.ndarray | None = None) -> None:
        """`samples` gives each cell's, unless there is a cell for each sample in turn."""
        self.texts, self._numbers = cells.texts, cells.numbers
        self._codes, self._count = cells.codes, count
        if samples is not None and (np.diff(samples) < 0).any():
            order = np.argsort(samples)
            self._codes, samples = self._codes[order], samples[order]
        self._samples = None if len(cells) == count else samples
        self.dtype = np.dtype(object if cells.has_text else float)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, rows: slice) -> np.ndarray:
        codes, texts = self._codes_at(rows), self.texts
        is_number = codes >= len(texts)
        numbers = self._numbers[codes[is_number] - len(texts)]
        if self.dtype == float:
            values = np.full(len(codes), np.nan)
            values[is_number] = numbers
        else:
            values = np.empty(len(codes), dtype=object)
            values[is_number] = list(map(as_text, numbers.tolist()))
            values[~is_number] = [texts[code] or None for code in codes[~is_number].tolist()]
        return values

    @property
    def present(self) -> np.ndarray:
        return self._codes_at(slice(None)) != 0

    def _codes_at(self, rows: slice) -> np.ndarray:
        if self._samples is None:
            return self._codes[rows]
        start, stop, _ = rows.indices(self._count)
        own = slice(*self._samples.searchsorted((start, stop)))
        codes = np.zeros(stop - start, dtype=self._codes.dtype)
        codes[self._samples[own] - start] = self._codes[own]
        return codes
