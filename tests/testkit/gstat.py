"""Numbers that the R scripts in data/gstat stored."""

from functools import cache

import numpy as np

from .data import DATA


@cache
def gstat(name):
    """The named vectors that NAME.R wrote."""
    lines = (DATA / "gstat" / f"{name}.csv").read_text().splitlines()[1:]
    rows = (line.split(",") for line in lines)
    return {row[0]: np.array(row[1:], dtype=float) for row in rows}
