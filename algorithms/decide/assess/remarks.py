"""Core's remarks on single samples, with the samples' names and units, and on the single model."""

from __future__ import annotations

from dataclasses import replace

from ....core import Assessment, Support
from ....core.decisions.assessment import remarks_on
from ....core.decisions.remarks import Remarks
from ....core.runtime.monitor import stage
from ...io.samples.site import Site
from ...reports.areas import AreaUnit
from ...study import Study


def log_remarks(found: Assessment, site: Site, support: Support, names: list[str]) -> Remarks:
    unit = (
        AreaUnit.cubed(site.crs) if found.ground else AreaUnit.suited_to(site.crs, found.site_area)
    )
    with stage(1.0, 1.0):
        remarks = replace(
            remarks_on(found, support),
            name=names.__getitem__,
            area=unit.text,
            amount=site.measure.amount,
        )
    remarks.log()
    return remarks


def single_model_role(study: Study) -> str:
    """Under an average, a single model is still named in the log and written to MODEL."""
    which = "given model centres the average. By itself it" if study.given else "best single model"
    values = "the map of values, " * study.has_one_model
    return (
        f"The {which}, with the transform '{study.transform.name}', serves only {values}the "
        "comparison of methods and the MODEL file."
    )
