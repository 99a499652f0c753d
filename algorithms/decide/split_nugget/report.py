"""The report of mscale:splitnugget."""

from __future__ import annotations

from ....core import Variogram
from ....core.decisions.nugget_effect import METHODS as COMPARED
from ....core.decisions.nugget_effect import NuggetEffect
from ...estimate.methods import METHODS
from ...reports.areas import AreaUnit
from ...reports.document import Report
from ...reports.model_table import describe_model
from ...study import Study


def nugget_report(
    study: Study, model: Variogram, finding: str, effect: NuggetEffect | None
) -> Report:
    report = Report(f"The nugget of {study.transformed_name}")
    report.finding(finding)
    if model.nugget == 0:
        report.paragraph(
            "The evidence points to as much error or more, so it was capped at the nugget."
        )
    if effect is not None:
        site = AreaUnit.suited_to(study.site.crs, effect.site_area).text(effect.site_area)
        measure = study.site.measure
        level = measure.amount(f"{effect.threshold:g}")
        report.heading("Effect on the zone")
        report.paragraph(
            f"Per cent of the site's {site} where {measure.name} exceeds the action level of "
            f"{level} with at least the given probability: with the whole nugget "
            "retained as real, and with the error filtered out. Filtering tends to shrink a zone "
            "drawn at a low probability, and to enlarge one drawn at a high probability. "
            "Constrained kriging's gaps are filled by ordinary kriging."
        )
        states = ("retained", "filtered")
        header = [f"{METHODS[name].TITLE}, {state}" for name in COMPARED for state in states]
        shares = (100 * effect.shares).reshape(len(header), -1).round(1)
        report.table(
            ("Probability that defines the zone", *header), zip(effect.likelihoods, *shares)
        )
    report.heading("The new model")
    describe_model(report, model, study)
    return report
