"""What was estimated and how much of it is above the action level, in words."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import Prediction
from ...core.summary.tally import Tally
from ..measure import Measure
from ..reports.areas import AreaUnit
from ..study import Study
from ..wording import counted, number, percent


class EstimateFinding:
    """`add` each prediction, and then take the `text`."""

    def __init__(self, study: Study, threshold: float | None, own_levels: Sequence[float]) -> None:
        """An indicator method has `own_levels`, and its result is a probability."""
        self._study, self._of_indicators = study, bool(own_levels)
        if own_levels and threshold not in own_levels:
            threshold = own_levels[0]
        self._threshold = level = threshold
        if threshold is not None and not study.in_data_units:
            level = float(study.transform.forward(threshold))
        self._tally = Tally(level)

    def add(self, found: Prediction) -> None:
        level = self._threshold if self._of_indicators else None
        self._tally.add(found.estimate if level is None else found.exceedance(level))

    def text(self, method: str, noun: str, cell_area: float | None = None) -> str:
        study, tally, threshold = self._study, self._tally, self._threshold
        if self._of_indicators and threshold is not None:
            return probability_finding(tally, study.site.measure, threshold, noun)
        if not tally.count:
            return _nothing(noun)
        places, above = counted(tally.count, noun), f"{tally.above:,} of them"
        if cell_area is not None:
            unit = AreaUnit.suited_to(study.site.crs, tally.count * cell_area)
            places = f"{unit.text(tally.count * cell_area)} ({places})"
            above = unit.text(tally.above * cell_area)
        found = f"{method} puts {study.measure.name} at {span(tally, study.measure)} over {places}."
        if threshold is None:
            return found
        level = f"the action level of {study.site.measure.amount(f'{threshold:,.10g}')}"
        if not tally.above:
            return f"{found} No estimate is above {level}, though true values may be."
        rest = "; true values may be above it elsewhere too" * (tally.above < tally.count)
        share = percent(tally.share_above)
        return f"{found} The estimate is above {level} on {above} ({share}){rest}."


def probability_finding(chances: Tally, measure: Measure, threshold: float, noun: str) -> str:
    if not chances.count:
        return _nothing(noun)
    return (
        f"Of {counted(chances.count, noun)}, {percent(chances.mean)} can be expected to be above "
        f"the action level. The probability that {measure.exceeds(threshold)} runs from "
        f"{percent(chances.lowest)} to {percent(chances.highest)}."
    )


def span(tally: Tally, measure: Measure) -> str:
    """`113 to 1,839 mg/kg`."""
    return measure.amount(" to ".join(dict.fromkeys(map(number, (tally.lowest, tally.highest)))))


def _nothing(noun: str) -> str:
    return f"No {noun} got an estimate, so this says nothing of the site."
