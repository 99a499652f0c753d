"""The run of every estimator's own algorithm."""

from __future__ import annotations

from contextlib import closing

from ...core.bayesian.kriging import AveragedKriging
from ...core.mapping import map_tiles
from ...core.runtime.monitor import stage
from ...core.summary.bounds import Bounds
from ..framework.record import Record
from ..framework.settings import FINDING, Found
from ..io.rasters.levels import read_levels
from ..io.rasters.map_area import read_map_area
from ..study import read_support
from .averaging import admit_one_model, caveat_of
from .finding import EstimateFinding
from .maps import MapContent, Maps, check_probability
from .method import Ability, MapSettings
from .quantiles import read_map_shares
from .setup import review_for, study_for


def run(settings: MapSettings, record: Record) -> Found:
    method = settings.method
    bounds = Bounds(settings.bounds.minimum, settings.bounds.maximum)
    with stage(0.0, 0.05):
        study = study_for(method, settings.samples, settings.space)
        site = study.site
    with stage(0.05, 0.06):
        area, levels = read_map_area(settings.grid, site), read_levels(settings.depths, site)
        support = read_support(site, settings.block_size, settings.block_height)
        study.warn_of_mixed_blocks(support)
        if Ability.INDICATORS not in method.kind.CAN:
            check_probability(settings.threshold, settings.maps.probability)
        shares = read_map_shares(settings.shares, settings.maps)
    ready = 0.4 if study.is_averaged else 0.1
    with stage(0.06, ready):
        setup = method.setup(study)
    with stage(ready, ready + 0.02):
        predictor = setup.estimator.fit(site.samples)

    wanted, has_level = settings.maps, settings.threshold is not None or setup.thresholds
    if (wanted.probability and has_level) or wanted.quantile or wanted.lower or wanted.upper:
        admit_one_model(method, study)
    review = review_for(method, study, "cells", bounds)
    content = MapContent(
        study,
        method.kind.TITLE,
        support,
        settings.threshold,
        setup.thresholds,
        shares,
        bounds,
    )
    rasters = Maps(wanted, content, area.grid, levels)
    tiles = map_tiles(predictor, area, support, site.placing(levels.values), rasters.questions())
    finding = EstimateFinding(study, settings.threshold, setup.thresholds)
    with stage(ready + 0.02, 1.0), rasters as maps, closing(tiles):
        for tile in tiles:
            checked = review.check(tile.prediction)
            maps.add(tile._replace(prediction=checked))
            finding.add(checked)
        review.report(predictor.why_missing)
        maps.describe(record, setup.decided, caveat_of(method, study))
    if settings.report and isinstance(setup.estimator, AveragedKriging):
        from ..reports.doubt_report import doubt_report

        doubt_report(setup.estimator, study).save(settings.report, record)
    # Cells at several depths lie over the same ground.
    cell_area = area.grid.cell_size**2 if levels.count == 1 else None
    return {FINDING: finding.text(method.kind.TITLE, "cell", cell_area)}
