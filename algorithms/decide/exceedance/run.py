"""From an estimate raster and its variance to a probability raster."""

from __future__ import annotations

from ....core import InputError
from ....core.runtime.tiles import each_with_progress
from ...estimate.maps import probability_band
from ...io.rasters.writer import RasterWriter
from ...io.styles.ramps import probability_style
from . import ExceedanceSettings
from .rasters import GaussianRasters


def run(settings: ExceedanceSettings) -> None:
    threshold, rasters = settings.threshold, GaussianRasters(settings)
    if settings.probability is None:
        raise InputError("PROBABILITY is skipped, so nothing would be made. Give it a name.")
    like, bands = rasters.estimate, rasters.levels.bands([probability_band(threshold)])
    style = probability_style(rasters.measure, threshold)
    with RasterWriter(settings.probability, like.frame, bands, style) as writer:
        for window in each_with_progress(like.windows()):
            levels = (rasters.read(window, level) for level in range(len(bands)))
            writer.write(window, [each.exceedance(threshold) for each in levels])
        writer.describe({**like.metadata, **rasters.measure.metadata, "THRESHOLD": str(threshold)})
    rasters.finish()
