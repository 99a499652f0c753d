"""The report of mscale:assess, for a reader who must accept or reject its finding."""

from __future__ import annotations

from collections.abc import Sequence

from ....core import Assessment
from ...estimate.methods import METHODS
from ...io.crs import crs_name
from ...reports.area_plot import area_figure
from ...reports.areas import AreaUnit
from ...reports.data_plots import distribution_figure
from ...reports.document import Report
from ...reports.doubt_report import add_doubt, doubted
from ...reports.model_table import describe_model
from ...reports.variogram_plot import variogram_figure
from ...study import Study
from ...wording import exact_percent, number
from . import AssessSettings
from .classes import add_classes
from .in_depth import InDepth
from .plots import check_figure
from .remarks import single_model_role
from .site_maps import estimate_map, probability_map, zone_map
from .summary import add_patches, add_summary
from .volume_report import VolumeParts

_LIKELIHOODS = (0.1, 0.2, 0.5, 0.8, 0.9)
_TRANSFORM_WORDS = {
    "none": "The values were used as measured.",
    "log": "The analysis used their logarithms.",
    "box-cox": "The analysis used a power of them (Box-Cox).",
    "normal-score": "The analysis used their ranks on a normal scale (normal scores).",
}


def assessment_report(
    found: Assessment,
    finding: Sequence[str],
    study: Study,
    settings: AssessSettings,
    deep: InDepth | None,
) -> Report:
    return _Writer(found, finding, study, settings, deep).report


class _Writer:
    def __init__(
        self,
        found: Assessment,
        finding: Sequence[str],
        study: Study,
        settings: AssessSettings,
        deep: InDepth | None,
    ) -> None:
        self.found, self.approach, self.study, self.site = found, found.approach, study, study.site
        self.settings, self.measure = settings, study.site.measure
        self.doubt = found.approach.doubt
        self.limit = self.measure.amount(f"{settings.threshold:,.10g}")
        self.areas = AreaUnit.suited_to(self.site.crs, found.site_area)
        title = f"Site assessment: {self.measure.name} above {self.limit}"
        self.report = Report(title, for_print=settings.pdf is not None)
        self.volumes, self.size = None, "volume" if deep else "area"
        if deep and found.ground:
            self.volumes = VolumeParts(self.report, found, found.ground, deep, study, settings)
            self.volumes.add_summary()
        else:
            add_summary(self.report, found, self.site, settings)
        self.report.finding(*finding)
        (self.volumes.add_maps if self.volumes else self._maps)()
        add_patches(self.report, found, self.site, settings)
        self._extent()
        self._checks()
        self._samples_and_model()
        self._caveats()

    def _maps(self) -> None:
        found, report = self.found, self.report
        report.figure(
            zone_map(found, self.site),
            "The zone, with its patches numbered as in their table."
            if found.patches
            else "The site and its samples. No zone is drawn.",
        )
        report.heading("Where")
        report.figure(
            probability_map(found, self.site),
            "Red areas are very likely above the action level, and blue very likely below it. "
            "Yellow areas could be either: more samples there would do most to settle the zone.",
        )
        report.figure(
            estimate_map(found, self.study),
            f"{METHODS[self.approach.method].TITLE}, on cells of "
            f"{found.grid.cell_size:g} {self.site.unit} in {crs_name(self.site.crs)}. The colours "
            "break at the action level. The zone follows the probability, so its edge may differ.",
        )

    def _extent(self) -> None:
        found, report, unit = self.found, self.report, self.areas
        report.heading("How much")
        likelihoods = sorted({*_LIKELIHOODS, found.zone.likelihood})
        if self.volumes:
            self.volumes.add_extent(likelihoods)
            return
        report.paragraph(
            "No zone can match the true pattern exactly. A zone drawn at a lower probability is "
            "larger and misses less, but takes in more area that needs no clean-up."
        )
        speck = 1e-4 * found.grid.cell_size**2
        header = (
            "Zone",
            "False negative: expected above the action level, outside the zone",
            "False positive: expected below the action level, inside the zone",
        )
        report.table(
            ("Probability that defines the zone", *(f"{name} ({unit.symbol})" for name in header)),
            (
                (
                    exact_percent(zone.likelihood)
                    + (" (mapped)" if zone.likelihood == found.zone.likelihood else ""),
                    *(
                        float(f"{area / unit.size:.3g}") if area > speck else 0
                        for area in (zone.area, zone.false_negative, zone.false_positive)
                    ),
                )
                for zone in found.zones(likelihoods)
            ),
        )
        if not found.simulated_areas.draws.any():
            report.paragraph(
                f"None of the {len(found.simulated_areas.draws):,} simulated maps is above the "
                "action level on any cell."
            )
            return
        report.figure(
            area_figure(found.simulated_areas, unit),
            f"The whole area above the action level in {len(found.simulated_areas.draws):,} "
            "simulated maps that all agree with the samples. The lines mark the median and the "
            "90\u00a0% interval. It includes scattered patches that no zone can locate.",
        )

    def _checks(self) -> None:
        found, report = self.approach, self.report
        report.heading("How sure")
        count = {2: "Two", 3: "Three", 4: "Four"}[len(found.scores)]
        maps = "map of values uses" if self.doubt else "maps use"
        others = "the rest of its core" if self.volumes else "any replicates at its location"
        report.paragraph(
            f"{count} methods were cross-validated, each sample being left out with "
            f"{others}. The {maps} {METHODS[self.approach.method].TITLE}, because "
            f"{found.choice.reason}."
        )
        if self.doubt:
            report.paragraph(
                f"The probabilities, the zone and the {self.size}s come from Bayesian kriging, "
                "which averages over models. The other methods take one model as known."
            )
        scores, in_unit = list(self.approach.scores.values()), self.measure.heading
        tables = [each.contingency for each in scores if each.contingency]
        report.table(
            ("Check", "Ideal", *(METHODS[name].TITLE for name in self.approach.scores)),
            [
                (
                    "Error of the probabilities (Brier score)",
                    "0",
                    *(round(s.brier, 8) for s in scores),
                ),
                (in_unit("Typical error of an estimate (RMSE)"), "0", *(s.rmse for s in scores)),
                (
                    in_unit("Bias (mean of estimate minus measurement)"),
                    "0",
                    *(s.bias for s in scores),
                ),
                (
                    "90\u00a0% intervals that contained the measurement (%)",
                    "90",
                    *(round(100 * s.coverage90, 1) for s in scores),
                ),
                (
                    in_unit("Spread of the estimates (SD)"),
                    number(scores[0].observed_sd),
                    *(s.estimate_sd for s in scores),
                ),
                (
                    "Samples above the action level, estimated below",
                    "0",
                    *(t.false_negative for t in tables),
                ),
                (
                    "Samples below the action level, estimated above",
                    "0",
                    *(t.false_positive for t in tables),
                ),
                (
                    "Agreement beyond chance (Cohen's kappa)",
                    "1",
                    *(round(t.kappa, 2) for t in tables),
                ),
            ],
        )
        report.figure(
            check_figure(found, self.measure, self.study.skewed),
            "Points near the diagonal are good. Left: each sample, with the action level dashed. "
            "Right: the samples grouped by their predicted probability of exceedance, with the "
            "number in each group.",
        )

    def _samples_and_model(self) -> None:
        study, summary, report = self.study, self.approach.summary, self.report
        hidden = self.site.samples.censored
        values = self.site.samples.values[~hidden]
        which = (
            f"{hidden.sum():,} non-detects and {len(values):,} detected values"
            if hidden.any()
            else f"{len(values):,} samples"
        )
        report.heading("The samples")
        transform = study.transform.name
        advice = summary.advice.reason
        if transform != summary.advice.transform:
            advice = f"That was set for this run; their shape suits '{summary.advice.transform}'."
        treatment = f"{_TRANSFORM_WORDS[transform]} {advice}"
        if study.has_open_transform:
            treatment = "The analysis was averaged over the transforms that suit them."
        mean = "Their mean"
        if hidden.any():
            mean = "With plausible values for the non-detects, the mean of all"
        amount = self.measure.amount
        report.paragraph(
            f"There are {which}, from {number(values.min())} to {amount(number(values.max()))}; "
            f"{self.approach.exceeding.sum():,} are above the action level. {mean} is "
            f"{amount(number(summary.shape.mean))}, or {amount(number(summary.declustered_mean))} "
            f"allowing for uneven sampling (the declustered mean). {treatment}"
        )
        report.figure(distribution_figure(self.site, summary), "The distribution of the values.")
        add_classes(report, self.approach, self.measure)
        if self.doubt:
            add_doubt(report, self.doubt, study)
            report.heading("The single model")
            report.paragraph(single_model_role(study))
        else:
            report.heading("The spatial model")
            report.paragraph(
                "The variogram shows how much two samples differ as the distance between them "
                "grows. Every estimate and probability above rests on the model, drawn as a line."
            )
        if study.has_one_model:
            report.figure(variogram_figure(study, self.approach.fit), self.approach.fit.reason)
        describe_model(report, self.approach.model, study)

    def _caveats(self) -> None:
        average = self.approach.average
        is_all_real = self.approach.model.nugget > 0
        if average:
            is_all_real = average.posterior.draws[0].model.error == 0
        caveats = [
            f"The intervals allow for doubt about {doubted(self.study)}. They do not cover bias in "
            "the laboratory, or a hot spot unlike anything that the samples touched."
            if average
            else "The intervals take the model and the transform as right. They do not cover "
            "uncertainty in those, bias in the laboratory, or a hot spot that no sample touched.",
            "Cross-validation was done at the sample locations. Where samples are sparser than "
            "usual, and at the site's edge, errors are larger.",
        ]
        if not (self.settings.grid.mask or self.settings.grid.extent):
            caveats.insert(
                0,
                "No site boundary was given, so the site is the outline of the samples (their "
                f"convex hull, widened by half their spacing). Every {self.size} depends on that.",
            )
        if self.site.has_barriers:
            caveats.append(
                "Distance goes round the barriers that the maps show. They are taken as exact, and "
                "as having always let nothing through. If one leaks, or is younger than the "
                "contamination, the ground behind it may be worse than mapped."
            )
        if self.site.samples.censored.any():
            caveats.append(
                "Non-detects were treated as unknown values below their detection limits, and the "
                "uncertainty about them is included. How low they go is inferred from the detected "
                "values."
            )
        if self.settings.block_size:
            caveats.append(
                "Cross-validation was done on single samples, and the maps are of block means."
            )
        elif is_all_real:
            caveats.append(
                "The action level is applied point by point, at the scale of a single sample, and "
                "all variation between close samples is taken as real. If the action level is "
                "meant for the mean over an exposure unit, or part of that variation is laboratory "
                f"error, the {self.size}s differ."
            )
        self.report.heading("Caveats")
        self.report.bullets(caveats + (self.volumes.caveats if self.volumes else []))
