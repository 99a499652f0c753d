"""Reads the site, has core assess it, and writes what was found."""

from __future__ import annotations

from dataclasses import replace

from ....core import Assessment, InputError, Trend
from ....core.bayesian.choice import model_taken_as_known, why_not_averaged
from ....core.decisions.approach import BAYESIAN, choose_approach
from ....core.decisions.assessment import CELL_LIMIT, map_site
from ....core.decisions.ground import column_limit
from ....core.decisions.site_mapper import SiteMapper
from ....core.decisions.zones import require_likelihoods
from ....core.geometry.map_area import MapArea
from ....core.runtime.monitor import note, stage, warn
from ...estimate.maps import MapContent, Maps, check_probability
from ...estimate.methods import METHODS
from ...framework.record import Record
from ...framework.settings import FINDING, Found
from ...framework.writing.drawing import left_out_on_failure
from ...framework.writing.outputs import FileOutput
from ...io.layers.strata import read_strata
from ...io.rasters.levels import FLAT
from ...io.rasters.map_area import read_map_area
from ...io.samples.names import sample_names
from ...io.samples.site import Site, read_site
from ...io.saved.model_file import SavedModel, model_file, read_given_model, read_model
from ...io.saved.plate_file import given_plates
from ...io.search import read_neighbourhood
from ...shared_settings import ModelSettings
from ...space_settings import SpaceSettings
from ...study import Study, check_origin, check_vertical_range, read_support, transform_asked_for
from . import AssessResults as Results
from . import AssessSettings
from .finding import finding_of
from .in_depth import check_line, map_in_depth, read_in_depth, volume_results, write_dig_depth
from .layers import write_contours, write_patches, write_samples, write_zone
from .remarks import log_remarks, single_model_role


def run(settings: AssessSettings, record: Record) -> Found:
    with stage(0.0, 0.03):
        saved, given = read_given_model(
            ModelSettings(model=settings.model_file, model_text=settings.given.model_text)
        )
        space = SpaceSettings(depth=settings.interval.depth, barriers=settings.barriers)
        site = read_site(settings.samples, space)
        strata = read_strata(settings.strata, site)
        trend = Trend(strata=strata) if strata else None
        if saved:
            check_origin(saved, site, trend)
        site = _labelled(site, settings.unit.strip())
        deep = read_in_depth(settings, site)
        limit = column_limit(deep.edges, bool(settings.block_size)) if deep else CELL_LIMIT
        area = read_map_area(settings.grid, site, within_hull=True, limit=limit)
        if deep:
            check_line(deep, area)
        if given:
            check_vertical_range(given, site)
    require_likelihoods([settings.likelihood])
    support = read_support(site, settings.block_size, settings.volume.block_height)
    check_probability(settings.threshold, settings.maps.probability)
    transform, exponent = transform_asked_for(settings.transform, saved)
    with stage(0.03, 0.38):
        approach = choose_approach(
            site.samples,
            settings.threshold,
            settings.method,
            transform,
            exponent,
            given,
            read_neighbourhood(settings.search),
            settings.uncertainty,
            given_plates(settings.plates, site.crs),
            trend=trend,
            variant=settings.variant,
        )
    average, title = approach.average, METHODS[approach.method].TITLE
    study = Study(
        site,
        approach.transform,
        given if average else approach.model,
        trend=approach.request.trend,
        is_averaged=average is not None,
        has_open_transform=average is not None and average.posterior.has_open_transform,
        has_one_model=approach.method != BAYESIAN,
    )
    note(f"Method: {title}, because {approach.choice.reason}.")
    if average:
        note(single_model_role(study))

    content = MapContent(study, title, support, settings.threshold)
    rasters = Maps(settings.maps, content, area.grid, deep.levels if deep else FLAT)
    with stage(0.38, 0.95), rasters as maps:
        if deep:
            mapper = SiteMapper(approach, area, support, maps.questions())
            found = map_in_depth(mapper, maps, deep, settings)
        else:
            draws = settings.realizations, settings.seed
            found = map_site(
                approach,
                area,
                settings.likelihood,
                support,
                *draws,
                maps.add,
                site.placing(),
                maps.questions(),
            )
        names = sample_names(settings.samples.input, site)
        remarks = log_remarks(found, site, support, names)
        caveat = "" if average or given else _caveat(site)
        maps.describe(record, {"MODEL": str(approach.model)} if study.has_one_model else {}, caveat)
    with stage(0.95, 0.98):
        _write_layers(settings, found, study, area, names)
        if found.ground and settings.depth:
            write_dig_depth(settings.depth, found.ground, site, record)
    if settings.model:
        _write_model(settings.model, study.to_save(approach.model))
    finding = finding_of(found, remarks, study, settings, deep, bool(record.warnings))
    report = None
    for output in filter(None, (settings.report, settings.pdf)):
        with stage(0.95, 1.0), left_out_on_failure(output):
            from .report import assessment_report

            report = report or assessment_report(found, finding, study, settings, deep)
            if output is settings.pdf:
                report.save_pdf(output, record, settings.paper)
            else:
                report.save(output, record)
    areas = Results.area_lower, Results.area_median, Results.area_upper
    amounts: Found = dict(zip(areas, found.area_interval))
    if deep and found.ground:
        amounts = volume_results(found.ground, deep.density)
    return {
        FINDING: "\n\n".join(finding),
        Results.chosen_method: approach.method,
        Results.zone_area: found.zone.area,
        **amounts,
    }


def _caveat(site: Site) -> str:
    """Where the samples cannot be averaged over, asking for it would be refused."""
    is_possible = not why_not_averaged(site.samples)
    remedy = "assess with UNCERTAINTY=averaged" if is_possible else "take more samples"
    return model_taken_as_known(site.samples, False, remedy)


def _write_layers(
    settings: AssessSettings, found: Assessment, study: Study, area: MapArea, names: list[str]
) -> None:
    site, layers = study.site, settings.layers
    if settings.zones:
        with stage(0.0, 0.2):
            write_zone(settings.zones, found, site)
    if layers.patches:
        with stage(0.2, 0.5):
            write_patches(layers.patches, found, site, names)
    if layers.samples:
        with stage(0.5, 0.6):
            write_samples(layers.samples, found, site, names)
    if layers.contours:
        with stage(0.6, 1.0):
            write_contours(layers.contours, found, study, settings.contour_levels, area.boundary)
    elif settings.contour_levels:
        note("CONTOUR_LEVELS is not used, because the CONTOURS output is skipped.")


def _labelled(site: Site, typed: str) -> Site:
    if site.measure.contradicts(typed):
        warn(
            f"UNIT is {typed}, but the layer gives '{site.field}' in {site.value_unit}. The values "
            f"are not converted: they are only labelled {typed}, and the action level is compared "
            f"with them as they are. If the layer is right, clear UNIT and give THRESHOLD in "
            f"{site.value_unit}."
        )
    return replace(site, value_unit=typed or site.value_unit)


def _write_model(output: FileOutput, used: SavedModel) -> None:
    """The estimators read MODEL, so a user may have meant the file to be used."""
    output.write(model_file(used))
    try:
        there = read_model(output.staged.place.path)
    except InputError:
        return
    if f"{there.model:.6g}" != f"{used.model:.6g}" or replace(there, model=used.model) != used:
        warn(
            f"MODEL is an output here, so the different model in '{output.staged.place.path}' was "
            f"not used. It is kept as '{output.staged.keep_previous().name}'. To use a saved "
            "model, give it as MODEL_FILE."
        )
