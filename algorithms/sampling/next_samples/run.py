"""Chooses further samples among candidates, and writes them in rank order."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsFeature, QgsWkbTypes

from ....core import InputError, OrdinaryKriging, next_samples
from ....core.runtime.monitor import stage, warn
from ....core.sampling.patterns import even_nodes
from ....core.transforms.estimator import under_transform
from ...framework.settings import FINDING, Found
from ...io.crs import Crs
from ...io.layers.features import point_shapes
from ...io.layers.sinks import write_extended, write_layer
from ...io.layers.targets import read_target_points
from ...io.styles.symbols import NumberedStyle
from ...study import read_study
from ...uncertainty import Uncertainty
from ...wording import counted, number
from ..ground import Ground, read_ground
from . import NextSamplesResults as Results
from . import NextSamplesSettings

_NODES = 2000
_CANDIDATES = 6000


def run(settings: NextSamplesSettings) -> Found:
    threshold = settings.threshold
    if settings.goal == "threshold" and threshold is None:
        raise InputError("The goal 'threshold' needs a THRESHOLD, the action level. Set one.")
    if settings.goal == "variance" and threshold is not None:
        warn("The action level is not used by the goal 'variance'. Set GOAL to threshold.")
        threshold = None
    with stage(0.0, 0.05):
        asked = Uncertainty(settings.uncertainty)
        study = read_study(
            settings.samples, None, settings.transform, settings.model, uncertainty=asked
        )
        site = study.site
        ground = read_ground(settings.mask, settings.exclude, site.crs, site.map_points)
        points, features = _candidates(settings, ground, site.crs)
    with stage(0.05, 0.25):
        kriging = (
            study.average()
            if study.is_averaged
            else under_transform(OrdinaryKriging(study.model), study.transform)
        )
    nodes, areas = even_nodes(ground.site, _NODES)
    with stage(0.25, 0.95):
        found = next_samples(
            kriging,
            site.samples,
            points,
            settings.count,
            nodes,
            areas,
            threshold,
            settings.min_spacing,
        )

    quantity = f"Mean kriging variance of {study.transformed_measure.squared.phrase}"
    if study.has_open_transform:
        quantity = "Mean kriging variance, as a share of the sill"
    if threshold is not None:
        quantity = f"Expected misclassified area ({site.unit}²)"
    finding = (
        f"Take {counted(len(found.chosen), 'more sample')}. {quantity}: "
        f"{number(found.loss[0], 3)} now, and {number(found.loss[-1], 3)} after the samples."
    )
    columns = {
        "rank": np.arange(1, len(found.chosen) + 1),
        "gain": found.gain,
        "remaining": found.loss[1:],
    }
    style, chosen = (
        NumberedStyle(f"Next samples of {site.measure.name}", "rank"),
        points[found.chosen],
    )
    if settings.candidates:
        picked = [features[row] for row in found.chosen]
        write_extended(settings.output, settings.candidates, picked, columns, style)
    else:
        columns.update(x=chosen[:, 0], y=chosen[:, 1])
        write_layer(
            settings.output, columns, point_shapes(chosen), QgsWkbTypes.Type.Point, site.crs, style
        )
    if settings.plot:
        from .plots import gain_figure

        settings.plot.save_figure(gain_figure(found, quantity))
    return {FINDING: finding, Results.before: found.loss[0], Results.after: found.loss[-1]}


def _candidates(
    settings: NextSamplesSettings, ground: Ground, crs: Crs
) -> tuple[np.ndarray, list[QgsFeature]]:
    """Their places, and their features if they come from a layer."""
    if settings.candidates is None:
        return even_nodes(ground.open, _CANDIDATES)[0], []
    layer = read_target_points(settings.candidates, crs)
    allowed = ~ground.excludes(layer.places)
    # Without a mask the site is only a guess, which turns no candidate away.
    if settings.mask:
        allowed &= ground.site.contains(layer.places)
    if not allowed.any():
        raise InputError("Every candidate is outside the site or excluded. Check the layers' CRS.")
    if not allowed.all():
        warn(f"{np.sum(~allowed):,} candidates are outside the site or excluded, and left out.")
    return layer.places[allowed], [
        layer.features[row] for row in np.flatnonzero(layer.located)[allowed]
    ]
