"""A fitted ellipse so thin that the samples cannot have measured its width."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...runtime.monitor import warn
from ...samples import Samples
from .inference import Candidate

# At two thirds of the range, a spherical correlation is down to 0.15.
_LEAST_MINOR_IN_SPACINGS = 1.5
_LEAST_ELONGATION = 10.0


def warn_of_collapse(fitted: Candidate, samples: Samples) -> None:
    """A minor range that was held is the user's own."""
    for index in (each.part for each in fitted.template.free if each.key == "minor"):
        part = fitted.model.structures[index or 0]
        minor, major = sorted(part.ellipse.lengths[:2])
        if not (part.kind.has_sill and part.sill > 0 and major > _LEAST_ELONGATION * minor):
            continue
        places = np.unique(samples.coordinates[:, :2], axis=0)
        spacing = float(np.median(cKDTree(places).query(places, 2)[0][:, 1]))
        if minor < _LEAST_MINOR_IN_SPACINGS * spacing:
            warn(
                f"The fitted minor range has collapsed to {minor:.3g}, while samples are typically "
                f"{spacing:.3g} apart, so they cannot have measured it. The map will show streaks "
                "along rows of samples, and little but the mean between them. Give a model with a "
                "minor range that you can defend, or fit one without anisotropy."
            )
            return
