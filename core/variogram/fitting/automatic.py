"""Fit a variogram model, choosing whatever the user leaves open."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...errors import InputError
from ...runtime.blas import single_threaded_blas
from ...runtime.monitor import checkpoint, note, warn
from ...samples import WITH_DETOURS, Samples
from ...trend import Trend
from ..empirical.lags import Lags
from ..empirical.semivariogram import RELIABLE_PAIRS
from ..families import FAMILIES, family_named
from ..model import Variogram
from . import least_squares, likelihood
from .censored import fit_censored
from .collapse import warn_of_collapse
from .generalised import fit_generalised, require_classical
from .inference import Candidate, Criterion
from .request import Fitting, sector_azimuth
from .result import VariogramFit
from .selection import Selection, has_evidence, predicts_better, pure_nugget, select_by_likelihood
from .template import Template

FITS = ("auto", *least_squares.METHODS, *likelihood.METHODS, "gls")
ANISOTROPIES = ("auto", "none", "geometric", "zonal")
MOST_STRUCTURES = 3
METHOD_NAMES = {
    "wls": "least squares with weights N/h²",
    "cressie": "least squares with Cressie's weights",
    "ols": "ordinary least squares",
    "gls": "generalised least squares",
    "ml": "maximum likelihood",
    "reml": "restricted maximum likelihood (REML)",
}
_LEAST_SQUARES_FAMILIES: tuple[str, ...] = ("spherical", "exponential", "gaussian")
_OWN_ANISOTROPY = ("product", "shapiro_botha")
_FEWEST_SAMPLES = 6
# Twice the log-likelihood by which REML must beat least squares: chi-square(3) at 0.001.
_EVIDENCE_AGAINST_LEAST_SQUARES = 16.3
_NO_STRUCTURE = "Close samples are no more alike than far ones"


def fit_variogram(
    samples: Samples,
    family: str = "auto",
    lag_width: float | None = None,
    max_distance: float | None = None,
    trend: Trend | None = None,
    *,
    fit: str = "auto",
    anisotropy: str = "auto",
    structures: int | None = None,
    estimator: str = "classical",
    template: Template | None = None,
    lag_tolerance: float | None = None,
) -> VariogramFit:
    """Fit a family, or refit a `template`, or with `auto` choose a model that has a sill.

    `family` is that of a `Structure`, or `shapiro_botha`. `fit` is least squares with weights N/h²
    (`wls`), with Cressie's (`cressie`; Waller and Gotway 2004, eq. 8.10), with none (`ols`) or with
    the lags' full covariance (`gls`), or a likelihood (`ml`, `reml`). `anisotropy` is `none`,
    `geometric` or `zonal`, and `structures` 1 to 3. With a `trend`, the model is that of its
    residuals. The lag settings and `estimator` are those of `empirical_variogram`.

    With everything left open, family, anisotropy and nesting are chosen by REML. A named family or
    a template is fitted by `wls`, unless the likelihood rejects that fit. Lag settings and the
    robust estimator mean nothing to a likelihood, so with them `fit="auto"` is `wls`. Non-detects
    are drawn by stochastic EM (Celeux and Diebolt 1985). Where they are over a quarter of the
    samples, `auto` also needs a permutation test of the ranks to show a structure.

    The model is that of points. A likelihood allows for the samples' supports, so with those
    `auto` is REML; least squares does not, and warns.

    Samples that show no structure give a pure nugget and a warning. Raises `InputError` if settings
    conflict, all samples lie at one place, or too few lags hold pairs.
    """
    _require_choice("variogram family", family, ("auto", *FAMILIES, "shapiro_botha"))
    _require_choice("fitting method", fit, FITS)
    _require_choice("kind of anisotropy", anisotropy, ANISOTROPIES)
    if structures is not None and structures not in range(1, MOST_STRUCTURES + 1):
        raise InputError(f"Ask for 1 to {MOST_STRUCTURES} structures, or give a start model.")
    if template and (family != "auto" or anisotropy != "auto" or structures):
        raise InputError(
            "A start model sets the families, anisotropy and structures itself. Leave those "
            "settings at their defaults, or clear the start model."
        )
    if family == "product" and anisotropy == "none":
        raise InputError(
            "The product family has a range for each axis, so it is never isotropic. Set the "
            "anisotropy to auto, or choose the stable family."
        )
    if fit == "gls":
        require_classical(estimator, family)
    Lags.suited_to(samples, lag_width, max_distance, lag_tolerance)
    if samples.censored.any():
        fitter = partial(
            fit_variogram,
            lag_width=lag_width,
            max_distance=max_distance,
            trend=trend,
            estimator=estimator,
            lag_tolerance=lag_tolerance,
        )
        choose = partial(
            fitter,
            family=family,
            fit=fit,
            anisotropy=anisotropy,
            structures=structures,
            template=template,
        )

        def refit(completed: Samples, start: Template, method: str) -> VariogramFit:
            if family == "shapiro_botha":
                return choose(completed)
            return fitter(completed, fit=method, template=start)

        def flat(completed: Samples, cause: str) -> VariogramFit:
            return _flat(
                Fitting(completed, trend, lag_width, max_distance, estimator, lag_tolerance), cause
            )

        is_open = family == "auto" and not template and len(samples) >= _FEWEST_SAMPLES
        drift = trend.design(samples) if trend else None
        return fit_censored(samples, choose, refit, flat, drift, needs_evidence=is_open)
    fitting = Fitting(samples, trend, lag_width, max_distance, estimator, lag_tolerance)
    default_lags = lag_width is None and max_distance is None and lag_tolerance is None
    if np.ptp(samples.values) == 0:
        return _flat(fitting, "All values are equal")
    if np.ptp(fitting.residuals.values) < 1e-12 * np.ptp(samples.values):
        return _flat(fitting, "The trend explains the values exactly")
    if family == "auto" and not template and default_lags and len(samples) < _FEWEST_SAMPLES:
        return _flat(fitting, "There are too few samples to fit a variogram")
    if fit == "auto" and (
        not default_lags or estimator != "classical" or family == "shapiro_botha"
    ):
        fit = "wls"
    if samples.supports and fit in (*least_squares.METHODS, "gls"):
        warn(
            "Least squares takes composites and sections as points, so the nugget and sill are too "
            "low for points. Use FIT=reml, which allows for the supports."
        )

    is_generalised, fit = fit == "gls", "cressie" if fit == "gls" else fit
    with single_threaded_blas():
        if template or family != "auto":
            selection = _fit_given(fitting, template or family, fit, anisotropy, structures or 1)
        else:
            selection = _choose(fitting, fit, anisotropy, structures)
        if is_generalised and selection.chosen.criterion.lag_count:
            selection.chosen = fit_generalised(selection.chosen, fitting.residuals)
            selection.candidates.append(selection.chosen)
    checkpoint(1.0)
    chosen = selection.chosen
    if not np.isfinite(chosen.misfit):
        raise InputError("The samples are impossible under this model. Let it have a nugget.")
    if max_distance is not None and chosen.criterion.lag_count:
        _warn_of_few_pairs(fitting)
    if not template and not chosen.model.as_covariance(samples.diagonal).has_structure:
        return _flat(fitting, _NO_STRUCTURE, selection.candidates)
    method = f"It was fitted by {METHOD_NAMES[chosen.criterion.method]}."
    if samples.supports and chosen.criterion.method in likelihood.METHODS:
        method += " It allows for the supports, and is that of points, so it lies above the lags."
    is_tested = family == "auto" and fit not in least_squares.METHODS
    if anisotropy == "auto" and not (is_tested or template or family in _OWN_ANISOTROPY):
        selection.reasons.append(
            "Anisotropy was not tested: that is done only when a likelihood chooses the family. "
            "Set ANISOTROPY=geometric to fit it."
        )
    reason = " ".join([selection.reasons[0], method, *selection.reasons[1:]])
    note(reason)
    reach = chosen.model.ellipse.major if chosen.model.structures and chosen.model.has_sill else 0
    if reach > 2 * Lags.suited_to(samples, lag_width, max_distance).max_distance:
        warn(
            "The variogram is still rising at the largest lag, so its sill and range are "
            "extrapolated. The data may hold a trend."
        )
    warn_of_collapse(chosen, samples)
    if default_lags and chosen.criterion.lag_count is None and 0 < reach < samples.diagonal / 30:
        # The default lags would show nothing but the sill.
        fitting = replace(fitting, max_distance=3 * reach)
    return VariogramFit(chosen.model, reason, chosen, tuple(selection.candidates), fitting)


def _choose(fitting: Fitting, fit: str, anisotropy: str, structures: int | None) -> Selection:
    span, flatness = fitting.samples.diagonal, fitting.flatness
    if fit in least_squares.METHODS:
        criterion = fitting.least_squares(fit, 0.0 if anisotropy in ANISOTROPIES[2:] else None)
        families, count = _LEAST_SQUARES_FAMILIES, "three"
        if fitting.samples.dimensions == WITH_DETOURS:
            # As with a likelihood, the Gaussian would take the ways round barriers as exact.
            families, count = families[:-1], "two"
        candidates = [
            fitting.fit_family(criterion, name, anisotropy, structures or 1) for name in families
        ]
        best = min(candidates, key=lambda candidate: candidate.misfit)
        name = best.model.structures[0].family
        reason = f"The {name} family has the smallest sum of squares of the {count} tried."
        selection, judge = Selection(best, candidates, [reason]), fitting.quick_likelihood
        evidence = select_by_likelihood(judge, span, flatness, False, False).chosen
    else:
        judge = fitting.likelihood(fit)
        nest = structures is None and anisotropy in ANISOTROPIES[:2]
        selection = select_by_likelihood(judge, span, flatness, anisotropy == "auto", nest)
        evidence = selection.chosen
        selection.chosen = fitting.extended(evidence, anisotropy, structures or 1)
        if selection.chosen is not evidence:
            selection.candidates.append(selection.chosen)
    if not has_evidence(judge, evidence):
        selection.chosen = pure_nugget(judge)
        selection.candidates.append(selection.chosen)
    elif fit == "auto" and judge.exact and selection.chosen.count == 3:
        _challenge_by_least_squares(fitting, selection)
    return selection


def _challenge_by_least_squares(fitting: Fitting, selection: Selection) -> None:
    """Far from Gaussian, a likelihood can mislead where the lags do not."""
    if fitting.samples.supports or len(fitting.empirical) < 2 * least_squares.FEWEST_LAGS:
        return
    part = selection.chosen.model.structures[0]
    rival = fitting.least_squares("wls").fit(selection.chosen.template)
    selection.candidates.append(rival)
    if rival.model.has_structure and predicts_better(
        fitting.quick_likelihood, rival, selection.chosen
    ):
        selection.chosen = rival
        selection.reasons = [
            f"The likelihood favours the {part.family} family.",
            "That fit predicts the samples clearly better than REML's.",
        ]


def _fit_given(
    fitting: Fitting, given: Template | str, fit: str, anisotropy: str, structures: int
) -> Selection:
    if given == "shapiro_botha":
        if fit in likelihood.METHODS or anisotropy in ANISOTROPIES[2:] or structures > 1:
            raise InputError(
                "The Shapiro-Botha fit is one isotropic curve, fitted by least squares. Choose "
                "wls, cressie or ols, with no anisotropy and no nesting."
            )
        dimensions = fitting.samples.dimensions
        waves = least_squares.LeastSquares([fitting.empirical], fit, dimensions).fit_shapiro_botha()
        return Selection(waves, [waves], ["The Shapiro-Botha curve was asked for."])
    if isinstance(given, Template):
        azimuth, has_sill = sector_azimuth(given), given.model.has_sill
        held = f", holding {', '.join(given.fixed)}" if given.fixed else ""
        reasons = [f"The start model was refitted{held}."]
    else:
        kind = family_named(given)
        azimuth = 0.0 if anisotropy in ANISOTROPIES[2:] or kind.separable else None
        has_sill, reasons = kind.has_sill, [f"The {given} family was asked for."]
    if fit == "ml" and not has_sill:
        raise InputError("Maximum likelihood needs a model with a sill. Use reml or wls instead.")

    def fit_by(criterion: Criterion) -> Candidate:
        if isinstance(given, Template):
            return criterion.fit(given)
        return fitting.fit_family(criterion, given, anisotropy, structures)

    if fit in likelihood.METHODS or (fit == "auto" and fitting.samples.supports):
        only = fit_by(fitting.likelihood(fit))
        return Selection(only, [only], reasons)
    squares = fit_by(fitting.least_squares("wls" if fit == "auto" else fit, azimuth))
    if fit != "auto" or len(fitting.samples) < _FEWEST_SAMPLES:
        return Selection(squares, [squares], reasons)
    checkpoint(0.5)
    judge = fitting.likelihood("auto")
    likeliest = fit_by(judge)
    gap = judge.misfit(squares.model) - likeliest.misfit
    if gap > _EVIDENCE_AGAINST_LEAST_SQUARES and not predicts_better(judge, squares, likeliest):
        reasons.append("The samples are far less likely under the least-squares fit.")
        return Selection(likeliest, [squares, likeliest], reasons)
    reasons.append("REML is not clearly better.")
    return Selection(squares, [squares, likeliest], reasons)


def _warn_of_few_pairs(fitting: Fitting) -> None:
    pairs = int(fitting.empirical.pairs.sum())
    if pairs < least_squares.FEWEST_LAGS * RELIABLE_PAIRS:
        warn(
            f"The fit rests on only {pairs} pairs of samples within {fitting.max_distance:g}, too "
            f"few to trust: each lag needs about {RELIABLE_PAIRS}. Raise the largest distance, or "
            f"leave it unset; the site's diagonal is {fitting.samples.diagonal:.4g}."
        )


def _flat(fitting: Fitting, cause: str, candidates: Sequence[Candidate] = ()) -> VariogramFit:
    reason = f"{cause}, so the model is a pure nugget, with no spatial structure."
    warn(reason)
    values = fitting.residuals.values
    model = Variogram(nugget=float(np.var(values - values.min(), ddof=1)))
    if fitting.samples.supports and model.nugget:
        worth = 1 / fitting.samples.supports.nugget_share
        squares = worth @ (values - np.average(values, weights=worth)) ** 2
        model = Variogram(nugget=float(squares / (len(values) - 1)))
    return VariogramFit(model, reason, None, tuple(candidates), fitting)


def _require_choice(what: str, given: str, choices: Sequence[str]) -> None:
    if given not in choices:
        raise InputError(f"'{given}' is not a {what}. Use one of: {', '.join(choices)}.")
