"""The report of mscale:crossvalidate."""

from __future__ import annotations

import math

from ....core.validation.blocks import Realisations
from ....core.validation.figures import figures_of, ideal_figures
from ...estimate.predictors import MEANINGS, PREDICTORS
from ...measure import Measure
from ...reports.document import Report
from ...wording import number
from .checks import Checks
from .finding import amount, findings, interval, rounded
from .plots import covariogram_figure, method_figure

_LABELS = {
    "rmse": "Typical error (RMSE)",
    "bias": "Bias (estimate minus true value)",
    "corr": "Correlation of estimates with true values",
    "cover90": "Within the 90 % interval",
    "cover95": "Within the 95 % interval",
    "z_mean": "Standardised residuals: mean",
    "z_rms": "Standardised residuals: size (RMS)",
    "mean": "Mean",
    "sd": "Standard deviation",
    "slope": "Slope of estimates on true values",
    "anderson": "Histogram mismatch (Anderson-Darling)",
    "struct_var": "Structural variance",
    "range": "Range",
    "true_pos": "Above, and found",
    "false_neg": "Above, but missed (false negative)",
    "false_pos": "Not above, but flagged (false positive)",
    "true_neg": "Not above, and cleared",
    "kappa": "Agreement beyond chance (Cohen's kappa)",
    "brier": "Error of the probabilities (Brier score)",
}


def validation_report(checks: Checks) -> Report:
    report = Report(f"How well can {checks.measure.name} be estimated?")
    report.finding(*findings(checks))
    report.heading("What was done")
    report.paragraph(
        f"{checks.scheme.description} The figures hold for places about as far from other samples "
        "as these were. Where samples cluster, errors in the gaps between clusters are larger."
    )
    if any(check.name in PREDICTORS for check in checks.methods):
        report.paragraph(
            f"{MEANINGS} LL, LL-D and LU share one model, and so their intervals and probabilities."
        )
    if checks.block_size:
        report.paragraph(
            f"The estimates are means over blocks {_length(checks, checks.block_size)} wide. "
            "Nobody measured those, so rescaled samples stand in for the truth: each block's "
            "mean, kriged with its own sample left in. They are smoother than the truth and share "
            "samples with the estimates, so they make errors look small and favour kriging."
        )
    count, total = checks.methods[0].diagnosis.scores.count, len(checks.scheme.site.samples)
    if count < total:
        report.paragraph(
            f"All figures cover the {count:,} of {total:,} samples that got an estimate from "
            "every method."
        )

    report.heading("How large are the errors, and is the stated uncertainty right?")
    _table(report, checks, "rmse", "bias", "corr", "cover90", "cover95", "z_mean", "z_rms")
    report.paragraph(
        "With no spatial pattern, leaving samples out makes the correlation negative. "
        "A standardised residual is the true value minus the estimate, divided by the error that "
        "the method expected there (on the transformed scale, if there is one). A size above 1 "
        "means that the method is too sure of itself. A dash marks a figure that a method cannot "
        "give."
    )
    if checks.threshold is not None:
        report.heading(f"Are values above {amount(checks, checks.threshold)} found?")
        _table(report, checks, "true_pos", "false_neg", "false_pos", "true_neg", "kappa", "brier")
        report.paragraph(
            "A sample is flagged when its estimate is above the action level. Kappa is 0 for "
            "guessing, and 1 for perfect agreement."
        )
    report.heading("Are the highs and lows kept?")
    _table(report, checks, "mean", "sd", "slope", "anderson", "struct_var", "range")
    report.paragraph(
        "Estimates are usually smoother than the truth: a standard deviation, slope or structural "
        "variance below the ideal means that peaks are flattened. The structural variance is the "
        "part of the variation that neighbours share, and the range is how far that reaches. "
        "Anderson-Darling grows with the sample count; use it only to rank methods."
    )
    if figure := covariogram_figure(checks):
        report.figure(
            figure,
            "Covariogram: how alike two values are, by the distance between them. A method whose "
            "line follows the black one keeps the pattern; a flatter line is a smoother map.",
        )
    if checks.realisations:
        _bounds(report, checks, checks.realisations)
    report.heading("Each method in pictures")
    report.paragraph(
        "In every plot, the nearer the dots are to the diagonal, the better. Left: each estimate "
        "against the truth, with any action level dashed. Middle: both sorted; a flatter line of "
        "dots means smoothing. Right: the errors against those that the method expected; ends that "
        "bend away mean more large errors than its intervals allow for."
        + " The grey band contains 90 % of the simulations."
        * bool(checks.realisations)
    )
    for check in checks.methods:
        report.figure(method_figure(checks, check), f"{check.title}.")
    return report


def _table(report: Report, checks: Checks, *names: str) -> None:
    columns = checks.figures
    ideal = ideal_figures(checks.methods[0].diagnosis, checks.observed_structure)
    rows = [
        [
            _label(checks, name),
            *(_shown(name, column[name]) for column in (ideal, *columns)),
        ]
        for name in names
        if name in columns[0]
    ]
    report.table(["", "Ideal", *(check.title for check in checks.methods)], rows)


def _label(checks: Checks, name: str) -> str:
    units = dict.fromkeys(("rmse", "bias", "mean", "sd"), checks.measure)
    units.update(struct_var=checks.measure.squared, range=Measure(unit=checks.scheme.site.unit))
    return units.get(name, Measure()).heading(_LABELS[name])


def _shown(name: str, value: float) -> float | str:
    if name.startswith("cover") and not math.isnan(value):
        return f"{100 * value:.0f} %"
    return rounded(name, value)


def _bounds(report: Report, checks: Checks, found: Realisations) -> None:
    report.heading("How much does the rescaling matter?")
    report.paragraph(
        f"The true means of {len(found.rows):,} blocks were simulated {len(found.values):,} times, "
        "always in agreement with the samples, and each simulation served as the truth in turn. "
        "Each interval contains 90 % of the results. These errors are the more realistic ones. "
        "Where two methods' intervals overlap widely, the check does not separate them."
    )
    ideals = [ideal_figures(*pair) for pair in zip(found.diagnoses[0], found.structures)]
    columns = [ideals]
    for check, diagnoses in zip(checks.methods, found.diagnoses):
        columns.append([figures_of(each, check.structure) for each in diagnoses])
    names = ["rmse", "bias", "corr", "mean", "sd", "slope", "anderson", "struct_var", "range"]
    names += ["false_neg", "false_pos", "kappa"] * (checks.threshold is not None)
    rows = [
        [
            _label(checks, name),
            *(interval(name, [each[name] for each in column]) for column in columns),
        ]
        for name in names
    ]
    report.table(["", "Ideal", *(check.title for check in checks.methods)], rows)


def _length(checks: Checks, length: float) -> str:
    return f"{number(length)} {checks.scheme.site.unit}".strip()
