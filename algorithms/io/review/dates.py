"""A column of attributes as days, if it holds dates."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from datetime import datetime

import numpy as np

_TIME = re.compile(r"[T ]\s*\d{1,2}:\d\d.*")
_FORMS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"),
    *("%d %b %y", "%b %Y", "%B %Y"),
)
# Sample codes can look like these, so they count only in a field that is named as a date.
_DOUBTFUL_FORMS = ("%Y%m%d", "%d %m %y", "%m %d %y", "%Y %m")


def without_time(text: str) -> str:
    return _TIME.sub("", text)


def read_days(texts: Sequence[str], is_named_as_date: bool) -> np.ndarray | None:
    """Day numbers, with NaN for a text that gives none. None unless most are dates."""
    dates = [without_time(text) for text in texts]
    parts = {date: " ".join(re.split(r"[-/., ]+", date)) for date in dict.fromkeys(dates) if date}
    readings = []
    for form in _FORMS + (_DOUBTFUL_FORMS if is_named_as_date else ()):
        if any(_day(each, form) > 0 for each in list(parts.values())[:20]):
            days = {date: _day(each, form) for date, each in parts.items()}
            readings.append(np.array([days.get(date, math.nan) for date in dates]))
    if not readings:
        return None
    # If 01/05 and 02/05 can be read as days apart or as a month, raise no false alarm.
    best = min(readings, key=lambda days: (np.isnan(days).sum(), np.nanstd(days)))
    return best if 2 * np.isfinite(best).sum() > sum(map(bool, dates)) else None


def _day(text: str, form: str) -> float:
    # A bare year would pass for %Y%m%d's shortest spelling.
    if form == "%Y%m%d" and len(text) != 8:
        return math.nan
    try:
        return datetime.strptime(text, form).toordinal()
    except ValueError:
        return math.nan
