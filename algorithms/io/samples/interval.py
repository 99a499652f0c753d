"""DEPTH_FROM and DEPTH_TO, read as the interval of ground that counts."""

from __future__ import annotations

from ....core import DepthInterval, InputError
from ....core.geometry.prism import warn_if_unsampled
from ....core.runtime.monitor import note, warn
from ...space_settings import IntervalSettings
from .site import Site


def read_interval(settings: IntervalSettings, site: Site) -> DepthInterval | None:
    asked = settings.depth_from, settings.depth_to
    if site.depth_span is None:
        if asked != (None, None):
            raise InputError(
                "DEPTH_FROM and DEPTH_TO need samples in 3-D. Set DEPTH_FIELD or USE_Z, or clear "
                "them."
            )
        return None
    down = -1 if site.vertical == "z" else 1
    top, bottom = (
        sampled if given is None else given
        for given, sampled in zip(asked, site.depth_span[::down])
    )
    if down * (bottom - top) <= 0:
        sense = "depths count downwards" if down > 0 else "Z counts upwards"
        raise InputError(
            f"The interval's bottom, {bottom:g}, is not below its top, {top:g}. Set DEPTH_FROM to "
            f"the top and DEPTH_TO to the bottom; {sense}."
        )
    depths = DepthInterval(min(top, bottom), max(top, bottom), site.depth_unit.factor)
    warn_if_unsampled(site.samples, depths, site.depth_span)
    note(f"The results are for the ground {interval_text(depths, site)}.")
    return depths


def interval_text(depths: DepthInterval, site: Site) -> str:
    if site.vertical == "z":
        return f"from Z = {depths.end:g} down to {depths.start:g} {site.depth_unit.symbol}"
    return f"from {depths.start:g} to {depths.end:g} {site.depth_unit.symbol} deep"


def warn_of_thin_layer(depths: DepthInterval | None, site: Site, has_trend: bool) -> None:
    """One mean for all depths pulls a thin layer's towards the others'."""
    span = site.depth_span
    if depths and span and not has_trend and depths.thickness < (span[1] - span[0]) / 2:
        warn(
            "The interval is a small part of the sampled depths, and the model has one mean for "
            "them all. If this layer is generally higher than the rest, its upper confidence "
            "limits are too low. METHOD=bayesian with TREND=linear allows for that."
        )
