"""A band of probabilities and a raster of realisations, read with their cells' true areas."""

from __future__ import annotations

import re

import numpy as np

from ....core import InputError, LimitError
from ....core.decisions.areas import SimulatedAreas, area_where
from ....core.runtime.monitor import checkpoint, note, warn
from ...framework.inputs import InputRaster
from ...io.rasters.levels import Levels
from ...io.rasters.reader import MOST_CELLS, RasterReader, row_areas
from ...measure import Measure

# Uncorrected indicator kriging strays this far beyond 0 and 1. More is not a probability.
_MOST_OVERSHOOT = 0.5
_ROUNDING = 1e-6
_FEW_REALIZATIONS = 100


def _require_quantity(raster: RasterReader, expected: str, remedy: str) -> None:
    found = raster.metadata.get("QUANTITY", expected)
    if found != expected:
        raise InputError(
            f"The raster '{raster.name}' holds the {found}, not the {expected}. {remedy}"
        )


class ProbabilityRaster:
    """PROBABILITY, BAND and THRESHOLD."""

    def __init__(self, given: InputRaster, band: int, threshold: float | None) -> None:
        self.raster = raster = RasterReader(given)
        _require_quantity(raster, "probability", "'Exceedance probability' makes one.")
        size = raster.shape[0] * raster.shape[1]
        if not 1 <= band <= len(raster.bands):
            raise InputError(f"There is no band {band}. Choose one from 1 to {len(raster.bands)}.")
        if size > MOST_CELLS:
            raise LimitError(
                f"The raster has {size:,} cells; the limit is {MOST_CELLS:,}. Clip or resample it."
            )
        if len(raster.bands) > 1:
            note(f"Band {band} of {len(raster.bands)} is used: '{raster.bands[band - 1]}'.")
        self.threshold = self._threshold(raster.bands[band - 1], threshold)
        self.row_areas = row_areas(raster)
        self.cells = np.empty(raster.shape, dtype=np.float32)
        windows = raster.windows()
        for done, window in enumerate(windows):
            checkpoint(done / len(windows))
            with np.errstate(over="ignore"):
                self.cells[window] = raster.read(window, band)
        self._keep_within_range()

    @property
    def subject(self) -> str:
        measure = Measure.recorded_in(self.raster.metadata, "the value")
        if self.threshold is None:
            return f"{measure.name} exceeds the action level"
        return measure.exceeds(self.threshold)

    def _threshold(self, band_name: str, given: float | None) -> float | None:
        named = re.fullmatch(r"Probability of exceeding (-?[\d.]+(e[-+]\d+)?)(, .*)?", band_name)
        if named is None:
            return given
        if given is not None and f"{given:g}" != named[1]:
            raise InputError(
                f"THRESHOLD, the action level, is {given:g}, but the band is the probability of "
                f"exceeding {named[1]}. Clear it, or choose another band."
            )
        # A band's name is rounded to six digits, and the metadata is not.
        recorded = " ".join(
            self.raster.metadata.get(key, "") for key in ("THRESHOLD", "THRESHOLDS")
        )
        numbers = map(float, re.findall(r"-?\d+\.?\d*(?:e[-+]?\d+)?", recorded))
        exact = next((each for each in numbers if f"{each:g}" == named[1]), float(named[1]))
        return exact if given is None else given

    def _keep_within_range(self) -> None:
        cells, name = self.cells, self.raster.name
        if np.isnan(cells).all():
            raise InputError(f"Every cell of '{name}' is no-data. Choose another raster or band.")
        low, high = np.nanmin(cells), np.nanmax(cells)
        if low < -_MOST_OVERSHOOT or high > 1 + _MOST_OVERSHOOT:
            raise InputError(
                f"The raster '{name}' runs from {low:g} to {high:g}, and probabilities run from 0 "
                "to 1. Divide percentages by 100, and declare any no-data code."
            )
        stray = np.count_nonzero((cells < -_ROUNDING) | (cells > 1 + _ROUNDING))
        if stray:
            warn(
                f"{stray:,} cells lie outside 0 to 1 (the raster runs from {low:.3g} to "
                f"{high:.3g}). They are taken as 0 or 1."
            )
        np.clip(cells, 0, 1, out=cells)


def simulated_areas(
    given: InputRaster, probability: ProbabilityRaster, site_area: float
) -> SimulatedAreas:
    """The area above the threshold in each band of SIMULATION."""
    raster, like = RasterReader(given), probability.raster
    _require_quantity(raster, "realizations", "Give the realisations that 'Simulate' writes.")
    if Levels.recorded_in(raster.metadata).count > 1:
        raise InputError("The realisations hold several depths. Simulate with one in DEPTHS.")
    count, threshold = len(raster.bands), probability.threshold
    if threshold is None:
        raise InputError("The probability raster does not record its action level. Set THRESHOLD.")
    if count < 2:
        raise InputError(f"The raster '{raster.name}' has one band. Give one for each realisation.")
    if raster.crs != like.crs and raster.crs.isValid() and like.crs.isValid():
        raise InputError("The realisations and the probabilities differ in CRS. Reproject one.")
    own, other = (Measure.recorded_in(each.metadata) for each in (raster, like))
    if own.contradicts(other.unit):
        raise InputError(
            f"The realisations are in {own.unit}, and the probabilities' action level is in "
            f"{other.unit}. Make both from one field."
        )
    _warn_of_differences(raster, like)
    areas, is_aligned = row_areas(raster), raster.is_aligned_with(like)
    above, covered = np.zeros((2, count))
    windows = raster.windows()
    for band in range(count):
        for window in windows:
            checkpoint(band / count)
            values = raster.read(window, band + 1)
            if is_aligned:
                values[np.isnan(probability.cells[window])] = np.nan
            above[band] += area_where(values > threshold, areas[window[0]])
            covered[band] += area_where(np.isfinite(values), areas[window[0]])
    if not covered.all():
        raise InputError("A realisation has no value on the site. Simulate over the same extent.")
    share = covered[np.abs(covered - site_area).argmax()] / site_area
    if abs(share - 1) > 0.02:
        warn(
            f"The realisations cover {share:.0%} of the probability map's area, so the two do not "
            "describe the same site. Simulate with the same extent and mask."
        )
    elif not is_aligned:
        note("The realisations lie on another grid, and their area is measured on that.")
    return SimulatedAreas(above)


def _warn_of_differences(raster: RasterReader, like: RasterReader) -> None:
    if len(raster.bands) < _FEW_REALIZATIONS:
        warn(f"{len(raster.bands)} realisations give only a rough interval. Draw 100 or more.")
    if raster.metadata.get("CONDITIONAL", "").lower() in ("false", "0"):
        warn("The realisations ignore the samples. Simulate with 'Honour the samples' on.")
    for key in ("FIELD", "BLOCK_SIZE", "TRANSFORM", "LEVELS"):
        own, other = (each.metadata.get(key, "unset").removesuffix(".0") for each in (raster, like))
        if own != other and "QUANTITY" in raster.metadata and "QUANTITY" in like.metadata:
            warn(
                f"{key} is {own} for the realisations and {other} for the probabilities, so "
                "their areas may disagree."
            )
