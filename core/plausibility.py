"""Warnings for a given model that cannot describe the samples, as when units are mixed up."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from .monitor import warn
from .samples import Samples
from .variogram.model import Variogram

_FAR_OFF = 30.0


def warn_if_implausible(model: Variogram, samples: Samples) -> None:
    """Compare neighbouring samples with the model. A trend hardly affects those."""
    model = model.as_covariance(samples.diagonal)
    rows = samples.canonical_order()[:: len(samples) // 5000 + 1]
    nearest = cKDTree(samples.coordinates, balanced_tree=False).query(samples.coordinates[rows], 2)[
        1
    ]
    covariance = model.covariance(np.diff(samples.coordinates[nearest], axis=1)[:, 0].T)
    expected = np.mean(model.total_sill - covariance)
    observed = np.mean(np.diff(samples.values[nearest]) ** 2) / 2
    if min(expected, observed) > 0 and not 1 / _FAR_OFF < observed / expected < _FAR_OFF:
        warn(
            f"The model does not suit these values: neighbouring samples have a semivariance of "
            f"{observed:.3g}, and the model gives {expected:.3g}. Variances and probabilities will "
            "be wrong. Check that TRANSFORM and the units are those that the model was fitted with."
        )
    if model.has_structure and np.quantile(np.abs(covariance), 0.9) < 1e-3 * model.structured_sill:
        warn(
            f"The model's range, {model.ellipse.major:g}, is shorter than the gaps between the "
            "samples, so the map is nearly flat. Check its units, which are never degrees."
        )


def warn_of_far_targets(points: np.ndarray, samples: Samples) -> None:
    low, high = samples.coordinates.min(axis=0), samples.coordinates.max(axis=0)
    outside = np.linalg.norm(points - np.clip(points, low, high), axis=1)
    far = np.count_nonzero(outside > samples.diagonal)
    if far:
        warn(
            f"{far:,} of {len(points):,} targets lie farther from the site than its own width, so "
            "their estimates are pure extrapolation. Check the layers' CRS."
        )
