"""The horseshoe of Ramsay (2002), as Wood, Bravington and Hedley (2008) changed it."""

import numpy as np

from mscale.core import Polygon

_INNER, _MIDDLE, _LENGTH = 0.1, 0.5, 3.0


def outline():
    def arc(radius, start, end, centre=(0, 0)):
        angles = np.radians(np.linspace(start, end, 30))
        return centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])

    half = _MIDDLE - _INNER
    upper = np.vstack(
        [arc(_MIDDLE + half, 180, 90), arc(half, 90, -90, (_LENGTH, _MIDDLE)), arc(_INNER, 90, 180)]
    )
    return np.vstack([upper, upper[-2:0:-1] * [1, -1]])


SHAPE = Polygon([[outline()]])


def along_and_across(points):
    x, y = points.T
    in_bend = _MIDDLE * np.arctan2(y, -np.minimum(x, 0) + 0.0)
    along = np.where(x < 0, in_bend, np.sign(y) * (np.pi * _MIDDLE / 2 + x))
    return along, np.hypot(np.minimum(x, 0), y) - _MIDDLE


def truth(points):
    along, across = along_and_across(points)
    return along + across**2


def scattered(count, rng):
    points = rng.uniform(*SHAPE.bounds, (3 * count, 2))
    return points[SHAPE.contains(points)][:count]
