"""Whether a run's uncertainty is averaged over models, and what it says when it is not."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..runtime.monitor import note, warn
from ..samples import Samples
from .warps import with_ties_censored

UNCERTAINTIES = ("auto", "averaged", "single-model")
FEWEST_SAMPLES, FEWEST_VALUES = 5, 3
#: With fewer samples than this, a fitted model is much of the doubt.
FEW_FOR_ONE_MODEL = 200
_FEW_FOR_A_MEAN = 10
# In multiples of the span of all the other values.
_FAR_ABOVE = 30


def is_averaged(
    uncertainty: str, samples: Samples, has_model: bool = False, obstacle: str = ""
) -> bool:
    """`auto` averages unless a model is given, and warns where it cannot.

    `obstacle` is a clause that says which other setting needs a single model.
    """
    if uncertainty not in UNCERTAINTIES:
        raise InputError(
            f"'{uncertainty}' is not a kind of uncertainty. Use one of: {', '.join(UNCERTAINTIES)}."
        )
    if uncertainty == "single-model" or (uncertainty == "auto" and has_model):
        return False
    if uncertainty == "averaged" and obstacle:
        raise InputError(
            f"The uncertainty cannot be averaged over models, because {obstacle}. Change that, or "
            "set UNCERTAINTY=single-model."
        )
    if not obstacle:
        require_evidence(samples)
    if uncertainty == "averaged":
        require_averageable(samples)
    elif reason := obstacle or why_not_averaged(samples):
        warn(f"The uncertainty is not averaged over models, because {reason}.")
        return False
    return True


def settle_uncertainty(
    uncertainty: str, samples: Samples, has_model: bool = False, obstacle: str = ""
) -> bool:
    """`is_averaged`, which also says so if one model is taken as known by choice."""
    if is_averaged(uncertainty, samples, has_model, obstacle):
        return True
    # Where auto could not average it has said why, and asking for it would be refused.
    if has_model or uncertainty != "auto":
        say_model_is_taken_as_known(samples, has_model)
    return False


def uncertainty_for(is_bayesian: bool, uncertainty: str) -> str:
    """Bayesian kriging as the METHOD always averages."""
    if is_bayesian and uncertainty == "single-model":
        raise InputError(
            "METHOD=bayesian averages over models, but UNCERTAINTY is single-model. Change one."
        )
    return "averaged" if is_bayesian and uncertainty == "auto" else uncertainty


def why_not_averaged(samples: Samples) -> str:
    """A clause, or nothing if the values vary enough to weigh one model against another."""
    marked = with_ties_censored(samples)
    if len(np.unique(marked.values[~marked.censored])) >= FEWEST_VALUES:
        return ""
    if samples.censored.any():
        return f"fewer than {FEWEST_VALUES} different values were detected"
    if np.ptp(samples.values) == 0:
        return "all values are equal"
    return f"the samples take only {len(np.unique(samples.values))} different values"


def require_averageable(samples: Samples) -> None:
    require_evidence(samples)
    if reason := why_not_averaged(samples):
        raise InputError(
            f"Models cannot be weighed against each other, because {reason}. Check the field, or "
            "use indicator kriging or a single model."
        )


def require_evidence(samples: Samples) -> None:
    """Refuse samples that cannot show how values vary, and say what they do show."""
    count, highest = len(samples), float(samples.values.max())
    spots = len(np.unique(samples.coordinates, axis=0))
    if samples.censored.all():
        shown = f"All {count:,} samples are non-detects: each lies below {highest:.10g}."
        remedy = (
            "If the action level is above that limit, report this as the finding. If not, the "
            "samples need a lower detection limit."
        )
    elif spots < FEWEST_SAMPLES:
        shown = (
            f"There are fewer than {FEWEST_SAMPLES} samples."
            if count < FEWEST_SAMPLES
            else f"The {count:,} samples lie at only {spots} places; it takes {FEWEST_SAMPLES}."
        )
        shown += f" The highest of the {count:,} is "
        shown += f"{'<' * bool(samples.censored[samples.values.argmax()])}{highest:.10g}."
        remedy = "Compare each sample with the action level, and take more."
    else:
        return
    # Replicates, and the sections of a core, are one look at the site.
    places = len(np.unique(samples.coordinates[:, :2], axis=0))
    placed = "they were placed" if places == count else f"their {places:,} places were chosen"
    # The chance that n random places all miss a share p of the site is (1 - p)^n.
    share = 1 - 0.05 ** (1 / places)
    raise InputError(
        f"{shown} If {placed} at random, then with 95 % confidence at most "
        f"{100 * share:.2g} % of the site is higher than that. They cannot show where, or how "
        f"much higher, so they support no map, area or upper limit of a mean. {remedy}"
    )


def warn_of_high_means(samples: Samples) -> None:
    """Where the upper tail, more than the samples nearby, sets the estimates."""
    if (spots := len(np.unique(samples.coordinates, axis=0))) < _FEW_FOR_A_MEAN:
        warn(
            f"With only {spots} sampled places, the average allows for much higher values than any "
            "that was found. Estimates are means over that doubt, so they can lie well above the "
            "samples. Rely on the probabilities and intervals, and take more samples."
        )
    second, highest = np.unique(samples.values[~samples.censored])[-2:]
    lowest = samples.values.min()
    if samples.censored.any() and np.isfinite(samples.floor):
        lowest = min(lowest, samples.floor)
    if highest - second > _FAR_ABOVE * (second - lowest):
        warn(
            f"The highest value, {highest:.10g}, is far above the next, {second:.10g}. The average "
            "allows for such values anywhere, which raises estimates and upper limits even among "
            "low samples. Check it against the laboratory's report. If there is no mistake, treat "
            "the ground round it apart from the rest."
        )


def model_taken_as_known(samples: Samples, is_given: bool, remedy: str) -> str:
    """What to tell the user of results from one model. Empty if it is fitted to many samples."""
    if is_given:
        return (
            "The probabilities and limits take the given model as known. To allow for doubt about "
            f"it, {remedy}."
        )
    if len(samples) >= FEW_FOR_ONE_MODEL:
        return ""
    return (
        f"The probabilities and limits take the fitted model as known, but {len(samples):,} "
        "samples leave it in doubt, so they are likely to be too sure. To allow for that, "
        f"{remedy}."
    )


def say_model_is_taken_as_known(
    samples: Samples, is_given: bool, remedy: str = "set UNCERTAINTY=averaged"
) -> None:
    if text := model_taken_as_known(samples, is_given, remedy):
        (note if is_given else warn)(text)
