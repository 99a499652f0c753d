"""The outcome of a screening in plain words, for the log and the report."""

from __future__ import annotations

from collections.abc import Sequence

from ....core.decisions.screening import Screening, Status
from ...wording import counted, number
from .analytes import Screened

_MOST_NAMED = 8
_OPEN_QUESTIONS = {
    Status.INCONCLUSIVE: "Inconclusive, as some results may lie on either side of the limit",
    Status.NOT_COMPARED: "Not compared, as the limit, the unit or the results cannot be used",
    Status.NO_LIMIT: "Not screened, for want of a limit",
    Status.NO_RESULTS: "With a limit, but no results",
}


def findings(analytes: Sequence[Screened], samples: Sequence[Status]) -> list[str]:
    """`analytes` are ranked."""
    having = {status: [a for a in analytes if a.figures.status is status] for status in Status}
    compared = sum(each.figures.exceeding is not None for each in analytes)
    of_compared = f"the {counted(compared, 'analyte')} compared"
    if exceeding := having[Status.EXCEEDS]:
        top, figures = exceeding[0], exceeding[0].figures
        found = [
            f"Of {of_compared}, {len(exceeding):,} "
            f"{'exceeds its limit' if len(exceeding) == 1 else 'exceed their limits'}: "
            f"{_named(exceeding)}. A limit is exceeded in {samples.count(Status.EXCEEDS):,} of "
            f"{counted(len(samples), 'sample')}.",
            f"{top.analyte} ranks first. Its highest result is "
            f"{'at least ' * figures.is_open_ended}{ratio_text(figures)} times its limit of "
            f"{f'{figures.limit:,.10g} {top.unit}'.strip()}, and it exceeds in "
            f"{figures.exceeding:,} of {counted(figures.samples, 'sample')}.",
        ]
    elif compared:
        found = [f"No detection of {of_compared} is above its limit."]
    else:
        found = ["No analyte could be compared with a limit, so this says nothing of the site."]
    found += [f"{why}: {_named(having[s])}." for s, why in _OPEN_QUESTIONS.items() if having[s]]
    if doubted := [each for each in analytes if each.match.source and each.match.cautions]:
        found.append(f"The limit rests on an assumption, given in the warnings: {_named(doubted)}.")
    return found


def ratio_text(figures: Screening) -> str:
    """With the digits that it takes to tell it from 1."""
    texts = (number(figures.ratio, digits) for digits in range(3, 7))
    return next((text for text in texts if text != "1" or figures.ratio == 1), repr(figures.ratio))


def _named(analytes: Sequence[Screened]) -> str:
    # Chemical names hold commas.
    names = [each.analyte for each in analytes[:_MOST_NAMED]]
    gap = "; " if any("," in name for name in names) else ", "
    rest = len(analytes) - len(names)
    return gap.join(names) + f" and {rest:,} more" * bool(rest)
