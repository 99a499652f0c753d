"""The spatial UCL beside the classical limits, and why they differ."""

from __future__ import annotations

from collections.abc import Iterable

from ...core import ClassicalLimits
from ..io.layers.limits import IN_DEPTH, WEAK, counted_gaps, is_weak
from ..measure import Measure
from ..wording import exact_percent
from .document import Report


def add_limits(
    report: Report,
    measure: Measure,
    names: Iterable[str],
    means: Iterable[float],
    uppers: Iterable[float],
    limits: list[ClassicalLimits],
    confidence: float = 0.95,
    is_in_depth: bool = False,
) -> None:
    """`means` and `uppers` are the spatial model's, the latter at `confidence`."""
    report.paragraph(
        "Student's t, gamma and Land's H are the classical 95\u00a0% UCLs of the EPA's ProUCL, "
        "from the samples inside each exposure unit. With non-detects, they and the samples' mean "
        "are by Kaplan-Meier. A place counts once, and a sample on a shared edge counts on both "
        "sides."
    )
    if is_in_depth:
        report.paragraph(IN_DEPTH)
    if confidence != 0.95:
        report.paragraph(
            f"The spatial UCL is at {exact_percent(confidence)}, so it is not comparable with them."
        )
    spatial = ["Spatial mean", f"Spatial {exact_percent(confidence)} UCL"]
    classical = ["Samples' mean", "Student's t", "Gamma", "Land's H"]
    report.table(
        [
            "Exposure unit",
            *map(measure.heading, spatial),
            "Samples",
            "Detects",
            *map(measure.heading, classical),
        ],
        (
            [name + " *" * is_weak(own), mean, upper, *_figures(own)]
            for name, mean, upper, own in zip(names, means, uppers, limits)
        ),
    )
    if any(map(is_weak, limits)):
        report.paragraph(f"* These classical limits are unreliable: they rest on {WEAK}.")
    if gaps := counted_gaps(limits):
        report.bullets(gaps)
    report.heading("Why the limits differ")
    report.bullets(
        [
            "The classical limits take the samples inside as independent and evenly placed. Where "
            "samples crowd round a hot spot their mean is too high, and where they crowd in clean "
            "ground it is too low. The spatial UCL weighs each by the ground that it stands for.",
            "They ignore the samples outside, however close. The spatial UCL uses those too, so it "
            "exists where there are none inside. In return it rests on a model of how values vary "
            "over the site.",
            "Each assumes a distribution: normal for Student's t, gamma, and lognormal for Land's "
            "H. None was tested here. Student's t tends to be too low for skewed values.",
            "Land's H can be huge for few skewed samples, far above the highest of them. With "
            "non-detects it tends to be too low.",
            "The lowest limit is not the best one. Agree the method with the regulator first. "
            "Where the limits lie on both sides of an action level, more samples are the remedy.",
        ]
    )


def _figures(own: ClassicalLimits) -> list[float]:
    return [own.samples, own.detects, own.mean, own.student_t, own.gamma, own.land_h]
