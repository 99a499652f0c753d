"""Reads the study's sites and factors, runs it, and writes its errors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core import InputError, Samples
from ....core.runtime.monitor import stage, warn
from ....core.sampling.factorial import (
    Factors,
    Run,
    design_study,
    ranked_predictors,
    relative_errors,
)
from ....core.sampling.pilot import Pilot, piazza_road_pilot
from ...framework.inputs import InputLayer
from ...framework.settings import FINDING, Found
from ...io.layers.features import column_of
from ...io.layers.sinks import write_layer
from ...io.samples.site import Site, read_like, read_site
from ...io.saved.model_file import read_given_model
from ...shared_settings import SampleSettings
from ...wording import percent
from . import DesignStudySettings

_MOST_SITES = 200


def run(settings: DesignStudySettings) -> Found:
    factors = Factors(
        _levels("STATIONS", settings.stations),
        _levels("CLOSE_PAIRS", settings.close_pairs),
        _levels("REPLICATES", settings.replicates),
        _levels("SIZES", settings.sizes),
    )
    with stage(0.0, 0.02):
        sites = _sites(settings)
    with stage(0.02, 0.98):
        runs = design_study(sites, factors, settings.family, settings.search_radius)
    columns = {name: np.array(cells) for name, cells in zip(Run._fields, zip(*runs))}
    write_layer(settings.table, columns)
    if settings.plot:
        from .plots import effects_figure

        settings.plot.save_figure(effects_figure(columns, relative_errors(runs)))
    if settings.reliability_plot:
        from .plots import reliability_figure

        settings.reliability_plot.save_figure(reliability_figure(columns, runs))
    (best, least), *_, (worst, most) = ranked_predictors(runs)
    return {
        FINDING: f"Over {len(runs):,} runs, the predictor {best} has the smallest error, at "
        f"{percent(least)} of the average RMSE, and {worst} the largest, at {percent(most)}."
    }


def _levels(name: str, numbers: Sequence[float]) -> list[int]:
    for level in numbers:
        if level < 0 or level % 1:
            raise InputError(f"{name} holds {level:g}. Give whole numbers, from 0 up.")
    return sorted({int(level) for level in numbers})


def _sites(settings: DesignStudySettings) -> list[dict[str, Pilot]]:
    saved, model = read_given_model(settings.model)
    pilot, checks = settings.input, settings.validation_input
    if (pilot is None) == (model is None):
        raise InputError("Give either pilot samples or a model to simulate from, and not both.")
    if model is not None:
        if saved and saved.transform != "log":
            raise InputError("Sites are simulated from a model of logarithms. Fit one with log.")
        if settings.sites > _MOST_SITES:
            raise InputError(f"SITES is {settings.sites:,}; the limit is {_MOST_SITES}.")
        seeds = np.random.SeedSequence(settings.seed).generate_state(2 * settings.sites)
        pairs = seeds.reshape(-1, 2).tolist()
        return [{name: piazza_road_pilot(model, s) for name, s in zip("AB", two)} for two in pairs]
    if not (pilot and checks and settings.field):
        raise InputError("A pilot needs its FIELD, and validation samples as VALIDATION_INPUT.")
    site = read_site(SampleSettings(input=pilot, field=settings.field))
    areas = _by_area(pilot, settings.area_field, site)
    truths = _by_area(checks, settings.area_field, read_like(site, checks, settings.field))
    if lone := areas.keys() ^ truths.keys():
        raise InputError(f"The area '{min(lone)}' needs both pilot and validation samples.")
    distance = settings.replicate_distance
    return [{name: Pilot(areas[name], truths[name], distance, settings.seed) for name in areas}]


def _by_area(layer: InputLayer, field: str, site: Site) -> dict[str, Samples]:
    samples = site.samples
    if samples.censored.any():
        warn(
            "As in Abt, Welch and Sacks (1998), the study takes each non-detect at its detection "
            "limit."
        )
        samples = Samples(samples.coordinates, samples.values)
    if not field:
        return {"all": samples}
    names = np.array([str(cell) for cell in column_of(layer, field)])[site.rows]
    return {name: samples.take(names == name) for name in np.unique(names).tolist()}
