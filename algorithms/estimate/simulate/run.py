"""Writes realisations, and the rasters that summarise them."""

from __future__ import annotations

from contextlib import ExitStack

import numpy as np

from ....core import InputError, LimitError, Simulator, Targets
from ....core.bayesian.kriging import AveragedKriging
from ....core.geometry.map_area import MapArea
from ....core.mapping import needs_double
from ....core.runtime.monitor import checkpoint, stage
from ....core.simulation.envelope import SimulatedCovariograms
from ....core.simulation.limits import simulation_limit
from ....core.simulation.summary import RunningSummary
from ....core.summary.tally import Tally
from ...framework.record import Record
from ...framework.settings import FINDING, Found
from ...framework.writing.outputs import RasterOutput
from ...io.rasters.frame import RasterFrame
from ...io.rasters.levels import read_levels
from ...io.rasters.map_area import read_map_area
from ...io.rasters.writer import RasterWriter
from ...io.styles.ramps import estimate_style, probability_style, variance_style
from ...io.styles.style import Style
from ...study import Study, read_support
from ...wording import counted
from ..averaging import setup_under_uncertainty, uncertainty_of
from ..finding import probability_finding, span
from ..maps import check_probability, probability_band
from ..setup import kriging_of, study_for
from . import SimulateSettings


def run(settings: SimulateSettings, record: Record) -> Found:
    obstacle = "" if settings.conditional else "the realisations ignore the samples (CONDITIONAL)"
    uncertainty = uncertainty_of(settings.method, settings.uncertainty, obstacle)
    with stage(0.0, 0.03):
        study = study_for(settings.method, settings.samples, settings.space, uncertainty)
        site = study.site
        levels = read_levels(settings.depths, site)
        support = read_support(site, settings.block_size, settings.block_height)
        rasters = _rasters(settings, study)
        written = settings.realizations * levels.count if settings.output else 0
        _require_writable(settings, written)
        # Only a block needs the model, and so a fit, before the cell size can be judged.
        nodes, setup = 1, None
        if settings.block_size:
            setup = setup_under_uncertainty(settings.method, study)
            kriging = kriging_of(setup)
            model = (
                kriging.posterior.draws[0].model
                if isinstance(kriging, AveragedKriging)
                else study.model
            )
            nodes = len(support.nodes(model, site.samples.dimensions).weights)
        limit = simulation_limit(levels.count * nodes, written)
        area = read_map_area(settings.grid, site, False, settings.block_size or None, limit)
        cells = AllCells(area)
    with stage(0.03, 0.08):
        setup = setup or setup_under_uncertainty(settings.method, study)
        simulator = Simulator(kriging_of(setup), site.samples, settings.seed, settings.conditional)

    targets = Targets(site.placing(levels.values)(cells.centres))
    summary = RunningSummary(len(targets), settings.threshold)
    curves = None
    if settings.envelope:
        curves = SimulatedCovariograms(targets.coordinates, settings.realizations)
    frame, double = RasterFrame.of(area.grid, site.crs), needs_double(site.samples.values)
    with stage(0.08, 1.0), ExitStack() as files:
        writers = {
            output: files.enter_context(
                RasterWriter(output, frame, levels.bands(bands), style, double)
            )
            for output, (bands, style) in rasters.items()
        }
        for batch in simulator.batches(targets, settings.realizations, support):
            if settings.output:
                bands = batch.reshape(len(batch) * levels.count, -1)
                cells.write(writers[settings.output], bands, summary.count * levels.count + 1)
            summary.add(batch)
            if curves:
                curves.add(batch)
        summary.warn_of_faults(site.samples)
        for output, values in (
            (settings.estimate, summary.mean),
            (settings.variance, summary.variance),
            (settings.standard_error, summary.standard_error),
            (settings.probability, summary.probability),
        ):
            if output and output in writers:
                cells.write(writers[output], values.reshape(levels.count, -1))
        decided = {"METHOD": "Simulation", **study.decided, **setup.decided, **levels.metadata}
        metadata = record.metadata({**decided, "DISTRIBUTION": "simulated"})
        for output, writer in writers.items():
            writer.describe(metadata, "realizations" if output is settings.output else "")
    if curves and settings.envelope:
        from .plots import envelope_figure

        with stage(1.0, 1.0):
            found = curves.envelope(site.samples)
        settings.envelope.save_figure(envelope_figure(found, site, bool(settings.block_size)))
    return {FINDING: _finding(summary, study, settings.conditional)}


def _finding(summary: RunningSummary, study: Study, is_conditional: bool) -> str:
    measure, means = study.site.measure, Tally().add(summary.mean)
    drawn = counted(summary.count, "realisation")
    if not is_conditional:
        drawn += ", drawn without regard to the samples,"
    found = [f"The mean of {drawn} puts {measure.name} at {span(means, measure)}."]
    if summary.threshold is not None:
        chances = Tally().add(summary.probability)
        found.append(probability_finding(chances, measure, summary.threshold, "cell"))
    return " ".join(found)


def _rasters(
    settings: SimulateSettings, study: Study
) -> dict[RasterOutput, tuple[list[str], Style]]:
    """The band names and the style of each output that is asked for."""
    measure, skewed, threshold = study.site.measure, study.skewed, settings.threshold
    check_probability(threshold, settings.probability)
    numbered = [f"Realisation {number + 1}" for number in range(settings.realizations)]
    name, squared = measure.phrase, measure.squared
    drawn = estimate_style(f"Realisations of {name}", skewed, "", measure, threshold)
    mean = estimate_style(f"Simulated mean of {name}", skewed, "", measure, threshold)
    variance = variance_style(f"Simulated variance of {squared.phrase}", skewed, squared)
    spread = variance_style(f"Simulated standard error of {name}", skewed, measure)
    every = [
        (settings.output, numbered, drawn),
        (settings.estimate, ["Mean"], mean),
        (settings.variance, ["Variance"], variance),
        (settings.standard_error, ["Standard error"], spread),
    ]
    if threshold is not None:
        style = probability_style(measure, threshold)
        every.append((settings.probability, [probability_band(threshold)], style))
    if not settings.envelope and not any(output for output, _, _ in every):
        raise InputError("Every output is skipped. Ask for the realisations or a summary.")
    return {output: (bands, style) for output, bands, style in every if output}


def _require_writable(settings: SimulateSettings, bands: int) -> None:
    if (settings.variance or settings.standard_error) and settings.realizations == 1:
        spread = "variance" if settings.variance else "standard error"
        raise InputError(f"A {spread} needs two realisations or more. Draw more, or skip it.")
    if bands > 65_535:
        raise LimitError("A GeoTIFF holds 65,535 bands. Ask for fewer realisations or depths.")


class AllCells:
    """Every wanted cell of a map at once, because a realisation cannot be made tile by tile."""

    def __init__(self, area: MapArea) -> None:
        self._windows = area.grid.windows()
        self._wanted, centres = zip(*map(area.cells, self._windows))
        self._ends = np.cumsum([len(part) for part in centres])
        self.centres = np.concatenate(centres)

    def write(self, writer: RasterWriter, bands: np.ndarray, first_band: int = 1) -> None:
        parts = np.split(bands, self._ends[:-1], axis=1)
        for window, wanted, part in zip(self._windows, self._wanted, parts):
            checkpoint()
            writer.write(window, list(part), wanted, first_band)
