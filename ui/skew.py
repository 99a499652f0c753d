"""Skewed values start as logarithms, so that a first edit does not cost them their transform."""

from __future__ import annotations

from dataclasses import replace

from ..algorithms.io.samples.site import Site
from ..core.summary.advice import STRONG_SKEW
from ..core.summary.shape import Shape
from .workspace import Workspace

_OFFERED = "log_offered"


def is_skewed(site: Site) -> bool:
    return bool(Shape.of(site.samples.values).skewness > STRONG_SKEW)


def wants_log(site: Site) -> bool:
    return is_skewed(site) and bool(site.samples.values.min() > 0)


def offer_log(workspace: Workspace) -> None:
    """Once for each field, so that the user can go back to no transform."""
    loaded = workspace.loaded
    if loaded and not workspace.notes.get(_OFFERED) and wants_log(loaded.site):
        workspace.remember(_OFFERED, True)
        if workspace.is_automatic and workspace.choice.transform == "none":
            workspace.choose(replace(workspace.choice, transform="log"))
