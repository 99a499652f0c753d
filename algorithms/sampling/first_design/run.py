"""Lays out stations, close pairs and replicates, and numbers them for the field."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsWkbTypes

from ....core import Variogram, field_plan, optimised_design, pattern_design
from ....core.runtime.monitor import note, stage, warn
from ....core.sampling.patterns import PATTERNS
from ...framework.settings import FINDING, Found
from ...io.crs import unit_symbol
from ...io.layers.features import point_shapes
from ...io.layers.sinks import Columns, write_layer
from ...io.styles.symbols import NumberedStyle
from ...wording import number
from ..ground import Ground, flat_crs_of, read_design_model, read_ground
from . import FirstDesignSettings

_ENDINGS = {"station": "", "close pair": "P", "replicate": "R"}


def run(settings: FirstDesignSettings) -> Found:
    with stage(0.0, 0.05):
        crs = flat_crs_of(settings.mask)
        ground = read_ground(settings.mask, settings.exclude, crs)
        model, _ = read_design_model(settings.model, crs)
    rng = np.random.default_rng(settings.seed)
    with stage(0.05, 0.95):
        stations = _stations(settings, ground, model, rng)
    plan = field_plan(
        ground.open,
        stations,
        rng,
        settings.close_pairs,
        settings.pair_distance,
        settings.replicates,
    )
    finding = (
        f"The design has {len(stations):,} stations, one for each "
        f"{number(ground.open.area / len(stations))} square {unit_symbol(crs)}; "
        f"{len(plan.points):,} samples in all."
    )
    digits = len(str(len(stations)))
    columns: Columns = {
        "id": np.arange(1, len(plan.points) + 1),
        "label": [f"S{n:0{digits}d}{_ENDINGS[kind]}" for n, kind in zip(plan.station, plan.kind)],
        "station": plan.station,
        "kind": plan.kind,
        "x": plan.points[:, 0],
        "y": plan.points[:, 1],
    }
    style = NumberedStyle(f"Sampling design ({settings.pattern})", "label")
    write_layer(
        settings.output, columns, point_shapes(plan.points), QgsWkbTypes.Type.Point, crs, style
    )
    return {FINDING: finding}


def _stations(
    settings: FirstDesignSettings, ground: Ground, model: Variogram | None, rng: np.random.Generator
) -> np.ndarray:
    pattern, count, spacing = settings.pattern, settings.count, settings.spacing
    if pattern in PATTERNS:
        if model:
            warn(f"The model is not used by the pattern '{pattern}'.")
        return pattern_design(ground.open, pattern, rng, count, spacing)
    count = round(ground.open.area / spacing**2) if spacing else count
    if model is None:
        reach = 3 * np.sqrt(ground.site.area / max(count, 1))
        model = Variogram.parse(f"nugget(0.1) + exponential(sill=0.9, range={reach:.3g})")
        note(f"No model was given, so this one is assumed: {model}")
    return optimised_design(ground.site, count, model, pattern, rng, ground.open)
