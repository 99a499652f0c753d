"""A short code that tells whether two runs used the same samples."""

from __future__ import annotations

import hashlib
import math

import numpy as np

from ..samples import Samples, without_detours

_MIXER = np.uint64(0x9E3779B97F4A7C15)


def fingerprint(samples: Samples) -> str:
    """It changes with any place, value or non-detect, and not with the rows' order.

    Places count to a thousandth of a unit, or finer on a tiny site, since reprojection may differ
    between machines in the last digits.
    """
    digits = max(3, 6 - math.ceil(math.log10(samples.diagonal or 1.0)))
    columns = (
        *without_detours(samples.coordinates).round(digits).T,
        samples.values,
        samples.censored,
        *(samples.supports.table.T if samples.supports else ()),
    )
    rows = np.zeros(len(samples), dtype=np.uint64)
    for column in columns:
        # Adding zero turns minus zero into zero.
        rows = (rows ^ (column + 0.0).view(np.uint64)) * _MIXER
        rows ^= rows >> np.uint64(29)
    return hashlib.sha256(np.sort(rows).astype("<u8").tobytes()).hexdigest()[:12]
