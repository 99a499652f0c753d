"""The section of a report that shows what the samples leave open about the model."""

from __future__ import annotations

from ...core.bayesian.doubt import Doubt, doubt_of
from ...core.bayesian.kriging import AveragedKriging
from ..study import Study
from .document import Report
from .doubt_plot import transform_band, variogram_band
from .verdict import too_few_to_tell


def doubt_report(average: AveragedKriging, study: Study) -> Report:
    doubt, report = (
        doubt_of(average, study.given),
        Report(f"Bayesian kriging of {study.site.measure.name}"),
    )
    allowance = (
        f"The variances, probabilities and quantiles allow for doubt about {doubted(study)}."
    )
    report.finding(*filter(None, (allowance, too_few_to_tell(doubt))))
    add_doubt(report, doubt, study)
    return report


def doubted(study: Study) -> str:
    if study.has_open_transform:
        return "the variogram and the transform"
    return f"the variogram, with the transform '{study.transform.name}' taken as known"


def add_doubt(report: Report, doubt: Doubt, study: Study) -> None:
    report.heading("The plausible models")
    report.paragraph(
        "A variogram shows how much two samples differ as the distance between them grows. Many "
        f"suit the same samples. {doubt.posterior.summary}"
    )
    if sentence := too_few_to_tell(doubt):
        report.paragraph(f"{sentence} More samples, some of them close together, would help.")
    caption = (
        "The band is for the site's true variogram, in the directions of each lag's pairs. The "
        "samples' own values scatter round that, so some may lie outside it."
    )
    if doubt.posterior.samples.censored.any():
        caption += " Non-detects and zeros count with scores drawn below their limits."
    report.figure(variogram_band(doubt, study), caption)
    before, after = doubt.before, doubt.after
    rows = (
        (f"Longest range ({study.site.unit})", after.range, before.range),
        ("Nugget (% of the sill)", 100 * after.nugget_share, 100 * before.nugget_share),
        ("Anisotropy (longest range over shortest)", after.anisotropy, before.anisotropy),
    )
    report.table(
        ("Trait", "5\u00a0%", "Median", "95\u00a0%", "Beforehand, from", "Beforehand, to"),
        (
            (name, *(float(f"{figure:.2g}") for figure in (*now, *earlier[::2])))
            for name, now, earlier in rows
        ),
    )
    source = "given model" if study.given else "site's size"
    report.paragraph(
        f"The last two columns are the 90\u00a0% interval before the values were seen, from the "
        f"{source} alone. Where the samples have hardly changed it, they say little."
    )
    if study.has_open_transform:
        report.figure(
            transform_band(doubt, study),
            "Each transform turns the values into scores that are taken as Gaussian. A straight "
            f"line would be {'the logarithm' if study.skewed else 'no transform'}. The ticks are "
            "sampled values.",
        )
