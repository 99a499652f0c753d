"""From an estimate raster and its variance to a probability raster."""

from __future__ import annotations

from ....core import InputError
from ....core.runtime.tiles import each_with_progress
from ....core.summary.tally import Tally
from ...estimate.finding import probability_finding
from ...estimate.maps import probability_band
from ...framework.settings import FINDING, Found
from ...io.rasters.writer import RasterWriter
from ...io.styles.ramps import probability_style
from . import ExceedanceSettings
from .rasters import GaussianRasters


def run(settings: ExceedanceSettings) -> Found:
    threshold, rasters = settings.threshold, GaussianRasters(settings)
    if settings.probability is None:
        raise InputError("PROBABILITY is skipped, so nothing would be made. Give it a name.")
    like, bands = rasters.estimate, rasters.levels.bands([probability_band(threshold)])
    style = probability_style(rasters.measure, threshold)
    tally = Tally()
    with RasterWriter(settings.probability, like.frame, bands, style) as writer:
        for window in each_with_progress(like.windows()):
            levels = (rasters.read(window, level) for level in range(len(bands)))
            chances = [each.exceedance(threshold) for each in levels]
            writer.write(window, chances)
            for each in chances:
                tally.add(each)
        writer.describe({**like.metadata, **rasters.measure.metadata, "THRESHOLD": str(threshold)})
    rasters.finish()
    return {FINDING: probability_finding(tally, rasters.measure, threshold, "cell")}
