"""Fills the estimate, variance, probability and quantile rasters from any predictor."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Callable

import numpy as np

from ...core import Gaussian, Grid, InputError, Prediction, Support, Transform
from ...core.bayesian.answers import Questions
from ...core.geometry.support import POINT
from ...core.indicators.distribution import IndicatorDistribution
from ...core.mapping import MapTile, needs_double
from ...core.runtime.monitor import note
from ...core.summary.bounds import Bounds
from ...core.transforms.base import IDENTITY
from ...core.transforms.notation import format_transform
from ..framework.record import Record
from ..framework.writing.outputs import RasterOutput
from ..io.rasters.frame import RasterFrame
from ..io.rasters.levels import FLAT, Levels
from ..io.rasters.writer import RasterWriter
from ..io.styles.maps import MapLooks
from ..io.styles.ramps import estimate_style, probability_style, variance_style
from ..io.styles.style import Style
from ..shared_settings import MapOutputs
from ..study import Study
from .bayesian_kriging import BayesianKrigingAlgorithm
from .quantiles import USUAL, Shares

GAUSSIAN_BANDS = ("Gaussian-scale mean", "Gaussian-scale variance")


@dataclass(frozen=True)
class Layer:
    """One raster output: its band names, and how a prediction fills them."""

    bands: Sequence[str]
    values: Callable[[Prediction], Sequence[np.ndarray]]
    style: Style
    #: Each band's, where they are not all the legend's.
    units: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class MapContent:
    """What each of `MapOutputs` holds in one run."""

    study: Study
    method: str
    support: Support
    threshold: float | None
    #: An indicator method's own, which take the place of `threshold`.
    thresholds: Sequence[float] = ()
    shares: Shares = USUAL
    bounds: Bounds = field(default_factory=Bounds)

    def layers(self, outputs: MapOutputs) -> dict[RasterOutput, Layer]:
        """For the outputs that are asked for, and that have something to hold."""
        quantiles = self.shares.quantiles
        every = [
            (outputs.estimate, self._estimate()),
            (outputs.variance, self._variance()),
            (outputs.standard_error, self._standard_error()),
            (outputs.probability, self._probability()),
            (outputs.probability_error, self._probability_error()),
            (outputs.quantile, self._quantiles((f"Quantile {q:g}", q) for q in quantiles)),
            (outputs.lower, self._interval_end("lower")),
            (outputs.upper, self._interval_end("upper")),
        ]
        return {output: layer for output, layer in every if output and layer}

    @property
    def looks(self) -> MapLooks:
        study = self.study
        level = study.level_on_map(self.threshold)
        return MapLooks(study.measure, self.method, study.logarithmic, level)

    def _estimate(self) -> Layer:
        band = "E-type estimate" if self.thresholds else "Estimate"
        return Layer([band], lambda prediction: [prediction.estimate], self.looks.estimate)

    def _variance(self) -> Layer:
        study, band = self.study, "Conditional variance" if self.thresholds else "Variance"
        squared, scale = study.measure.squared, study.transformed_measure
        style = self.looks.variance
        is_gaussian = study.transform == IDENTITY or (
            not study.in_data_units and self.support is POINT
        )
        if study.is_averaged or (is_gaussian and not self.bounds.is_set):
            return Layer([band], lambda prediction: [prediction.variance], style)

        # No pair of back-transformed rasters determines the probability, so keep what does.
        def values(prediction: Prediction) -> list[np.ndarray]:
            gaussian = prediction.distribution
            if not isinstance(gaussian, Gaussian):
                return [prediction.variance, *np.full((2, len(prediction.variance)), np.nan)]
            return [prediction.variance, gaussian.mean, gaussian.variance]

        units = squared.symbol, scale.symbol, scale.squared.symbol
        return Layer([band, *GAUSSIAN_BANDS], values, style, units)

    def _standard_error(self) -> Layer:
        style = self.looks.standard_error
        return Layer(["Standard error"], lambda prediction: [prediction.standard_error], style)

    def _probability(self) -> Layer | None:
        thresholds = self.thresholds or ([] if self.threshold is None else [self.threshold])
        if not thresholds:
            return None
        return Layer(
            [probability_band(threshold) for threshold in thresholds],
            lambda prediction: [prediction.exceedance(threshold) for threshold in thresholds],
            probability_style(self.study.site.measure, thresholds[0]),
        )

    def _probability_error(self) -> Layer | None:
        if not self.thresholds:
            return None

        def values(prediction: Prediction) -> list[np.ndarray]:
            if not isinstance(prediction.distribution, IndicatorDistribution):
                raise TypeError("Only indicators give a probability its standard error.")
            return list(prediction.distribution.standard_errors)

        event = self.study.site.measure.exceeds(self.thresholds[0])
        return Layer(
            [f"Standard error of the probability at {each:g}" for each in self.thresholds],
            values,
            variance_style(f"Standard error of the probability that {event}"),
        )

    def _interval_end(self, end: str) -> Layer:
        """Scripts rely on the band's name. The title must not be mistaken for a UCL's."""
        side, level = end.title(), f"{100 * (self.shares.confidence or 0):g} %"
        band = f"{side} {level} limit", self.shares.limits[end]
        return self._quantiles([band], f"{side} end of the {level} interval")

    def _quantiles(self, named: Iterable[tuple[str, float]], subject: str = "") -> Layer:
        bands, shares = zip(*named)
        measure = self.study.site.measure
        title = f"{subject or bands[0]} of {measure.phrase} ({self.method})"
        return Layer(
            bands,
            lambda prediction: [self.bounds.quantile(prediction, q) for q in shares],
            estimate_style(title, self.study.skewed, "", measure, self.threshold),
        )


class Maps:
    """The open rasters. Within its `with` block, `add` each tile and then `describe` the run."""

    def __init__(
        self, outputs: MapOutputs, content: MapContent, grid: Grid, levels: Levels = FLAT
    ) -> None:
        self._content, self._levels, self._layers = content, levels, content.layers(outputs)
        self._frame = RasterFrame.of(grid, content.study.site.crs)
        self._probability = outputs.probability
        self._has_estimate = self._has_variance = False
        #: What leads from the data's units to Gaussian errors; None if they are not Gaussian.
        self._scale: Transform | None = IDENTITY

    def __enter__(self) -> Maps:
        study = self._content.study
        double = needs_double(study.site.samples.values) or needs_double(study.transformed.values)
        with ExitStack() as files:
            self._writers = {
                output: files.enter_context(
                    RasterWriter(
                        output,
                        self._frame,
                        self._levels.bands(layer.bands),
                        layer.style,
                        double,
                        [unit for unit in layer.units for _ in range(self._levels.count)],
                    )
                )
                for output, layer in self._layers.items()
            }
            self._files = files.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._files.close()

    def questions(self) -> Questions:
        """What `add` will ask of an average over models."""
        asked = Questions()
        if self._content.study.is_averaged:
            for layer in self._layers.values():
                layer.values(asked.prediction)
        return asked

    def add(self, tile: MapTile, level: int | None = None) -> None:
        """The tile holds every level, or only the one with this number."""
        found = tile.prediction
        self._has_estimate |= bool(np.isfinite(found.estimate).any())
        self._has_variance |= not np.isnan(found.variance).all()
        gaussian = found.distribution
        self._scale = gaussian.transform if isinstance(gaussian, Gaussian) else None
        for output, writer in self._writers.items():
            bands = self._layers[output].values(found)
            if level is None:
                writer.write(tile.window, self._levels.split(bands), tile.wanted)
                continue
            for number, band in enumerate(bands):
                first = number * self._levels.count + level + 1
                writer.write(tile.window, [band], tile.wanted, first)

    def describe(self, record: Record, decided: Mapping[str, str], caveat: str = "") -> None:
        """'Exceedance probability' repeats the `caveat`."""
        study, distribution = self._content.study, "other" if self._scale is None else "gaussian"
        if self._has_estimate and not self._has_variance:
            distribution = "none"
        shared = {**self._levels.metadata, **self._content.looks.metadata}
        shared["DISTRIBUTION"] = distribution
        if study.is_averaged:
            shared["UNCERTAINTY"] = "averaged"
        else:
            shared["GAUSSIAN_SCALE"] = format_transform(self._scale or IDENTITY)
        if caveat:
            shared["CAVEAT"] = caveat
        for output, writer in self._writers.items():
            own = {"METHOD": self._content.method, **study.decided, **decided}
            # Another method may have drawn the values, but it had no part in these.
            if study.is_averaged and output is self._probability:
                own = {"METHOD": BayesianKrigingAlgorithm.TITLE, **study.decided_for_average}
            writer.describe(record.metadata({**own, **shared}))


def probability_band(threshold: float) -> str:
    """'Delineate' reads the threshold back from this name."""
    return f"Probability of exceeding {threshold:g}"


def check_probability(threshold: float | None, output: RasterOutput | None) -> None:
    if threshold is None and output and not output.is_temporary:
        raise InputError(
            "A probability raster needs a THRESHOLD, the action level. Set one, or skip it."
        )
    if threshold is not None and not output:
        note("No probability raster is written, because the PROBABILITY output is skipped.")
