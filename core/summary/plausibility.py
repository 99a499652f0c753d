"""Warnings for a model, scale or targets that do not suit the samples."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..runtime.monitor import quietly, warn
from ..samples import Samples, without_detours
from ..variogram.model import Variogram
from .advice import STRONG_SKEW, advise_transform
from .replicates import find_replicates

_FAR_OFF = 30.0
_MOST_VALUES_ADVISED_ON = 50_000


def warn_if_implausible(model: Variogram, samples: Samples, are_indicators: bool = False) -> None:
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
        remedy = (
            "This method needs the variogram of indicators (0 or 1), whose sill is about 0.25 at "
            "most. Clear the model, and one is fitted for each action level."
            if are_indicators
            else "Variances and probabilities will be wrong. Check that TRANSFORM and the units "
            "are those that the model was fitted with."
        )
        warn(
            f"The model does not suit these values: neighbouring samples have a semivariance of "
            f"{observed:.3g}, and the model gives {expected:.3g}. {remedy}"
        )
    if model.has_structure and np.quantile(np.abs(covariance), 0.9) < 1e-3 * model.structured_sill:
        warn(
            f"The model's range, {model.ellipse.major:g}, is shorter than the gaps between the "
            "samples, so the map is nearly flat. Check its units, which are never degrees."
        )


def warn_of_skew(samples: Samples) -> None:
    """For untransformed values with a long upper tail, pass on the data report's advice."""
    values = samples.values
    if np.ptp(values) == 0 or values.min() < 0:
        return
    scores = (values - values.mean()) / values.std()
    skewness = float(np.mean(scores * scores * scores))
    if skewness <= STRONG_SKEW:
        return
    if len(values) > _MOST_VALUES_ADVISED_ON:
        step = len(values) // _MOST_VALUES_ADVISED_ON + 1
        # The least value decides whether logs are possible.
        advice = advise_transform(np.r_[values.min(), np.sort(values)[step // 2 :: step]])
    else:
        with quietly():
            advice = advise_transform(values, find_replicates(samples, 0.0).spread)
    if advice.transform == "none":
        remedy = "No transform is advised. Check the highest values, or use indicator kriging. "
        remedy += "TRANSFORM=none accepts the skew."
    else:
        remedy = f"Consider TRANSFORM={advice.transform}, or choose none to keep this."
    warn(
        f"The values are strongly skewed (skewness {skewness:.1f}), so variances and "
        f"probabilities may mislead. {remedy}"
    )


def warn_of_far_targets(points: np.ndarray, samples: Samples) -> None:
    low, high = samples.coordinates.min(axis=0), samples.coordinates.max(axis=0)
    outside = np.linalg.norm(without_detours(points - np.clip(points, low, high)), axis=1)
    far = np.count_nonzero(outside > samples.diagonal)
    if far:
        warn(
            f"{far:,} of {len(points):,} targets lie farther from the site than its own width, so "
            "their estimates are pure extrapolation. Check the layers' CRS."
        )
