"""An ESTIMATE and a VARIANCE raster, read back as the distribution that they describe."""

from __future__ import annotations

import numpy as np

from ....core import Gaussian, InputError
from ....core.geometry.grid import Window
from ....core.runtime.monitor import note, warn
from ....core.transforms.notation import parse_transform, transform_named
from ...estimate.maps import GAUSSIAN_BANDS
from ...io.rasters.levels import Levels
from ...io.rasters.reader import RasterReader
from ...measure import Measure
from . import ExceedanceSettings

_SAME_IN_ONE_RUN = (
    "METHOD",
    "MODEL",
    "FIELD",
    "VALUE_UNIT",
    "TRANSFORM",
    "GAUSSIAN_SCALE",
    "BLOCK_SIZE",
    "NEIGHBOURS",
    "LEVELS",
)


class GaussianRasters:
    def __init__(self, settings: ExceedanceSettings) -> None:
        self.estimate = RasterReader(settings.estimate)
        self.variance = RasterReader(settings.variance)
        self._check_pair()
        self._negative = 0
        recorded = {**self.estimate.metadata, **self.variance.metadata}
        if recorded.get("UNCERTAINTY") == "averaged":
            raise InputError(
                "The rasters come from a run that averaged over models, so they do not determine a "
                "probability. Set THRESHOLD, the action level, in that run itself."
            )
        asked = settings.transform
        name = recorded.get("TRANSFORM", "none" if asked == "auto" else asked)
        if asked not in ("auto", name):
            raise InputError(
                f"The rasters were made with the transform '{name}', but TRANSFORM is '{asked}'. "
                "Set it to auto."
            )
        if recorded.get("DISTRIBUTION", "gaussian") != "gaussian":
            raise InputError(
                "The rasters come from a method without Gaussian errors, so they do not determine "
                "a probability. Set THRESHOLD, the action level, in a kriging method itself."
            )
        exponent = settings.box_cox_exponent
        if "GAUSSIAN_SCALE" in recorded:
            self.transform = parse_transform(recorded["GAUSSIAN_SCALE"])
            if exponent is not None:
                warn("BOX_COX_EXPONENT is not used, because the rasters record their transform.")
        elif name == "normal-score" or (name == "box-cox" and exponent is None):
            raise InputError(
                f"The rasters do not record their '{name}' transform. Give them as they were "
                "written, or for box-cox give the exponent."
            )
        else:
            self.transform = transform_named(name, exponent)
        note(f"Errors are taken as Gaussian, with the transform '{name}'.")
        # Another program's raster may give the unit of its cells alone.
        told = {"VALUE_UNIT": self.estimate.unit} if name == "none" else {}
        self.measure = Measure.recorded_in({**told, **recorded}, self.estimate.name)
        if caveat := recorded.get("CAVEAT"):
            warn(caveat)

        self.levels = levels = Levels.recorded_in(recorded)
        if min(len(self.estimate.bands), len(self.variance.bands)) < levels.count:
            raise InputError(
                "A raster has lost some depths' bands. Give both as they were written."
            )
        self._has_own_bands = self.variance.bands[levels.count :] == levels.bands(GAUSSIAN_BANDS)
        if (
            name != "none"
            and recorded.get("BACK_TRANSFORM", "none") != "none"
            and not self._has_own_bands
        ):
            raise InputError(
                "The rasters are back-transformed, and the variance raster has lost bands 2 and "
                "3, which the probability needs. Give the variance raster as it was written."
            )

    def read(self, window: Window, level: int = 0) -> Gaussian:
        band, count = level + 1, self.levels.count
        mean, variance = self.estimate.read(window, band), self.variance.read(window, band)
        if self._has_own_bands:
            mean = np.where(np.isnan(mean), np.nan, self.variance.read(window, band + count))
            variance = self.variance.read(window, band + 2 * count)
        self._negative += np.count_nonzero(variance < 0)
        return Gaussian(mean, np.where(variance < 0, np.nan, variance), self.transform)

    def finish(self) -> None:
        if self._negative:
            warn(f"{self._negative:,} cells have a negative variance, and are left as no-data.")

    def _check_pair(self) -> None:
        for raster, expected in ((self.estimate, "estimate"), (self.variance, "variance")):
            found = raster.metadata.get("QUANTITY", expected)
            if found != expected:
                raise InputError(
                    f"The {expected} raster '{raster.name}' holds the {found}. Give each raster "
                    "in its own place."
                )
        if not self.estimate.is_aligned_with(self.variance):
            raise InputError(
                "The estimate and variance rasters differ in size, extent or CRS. Give both from "
                "one run, or align them first."
            )
        first, second = self.estimate.metadata, self.variance.metadata
        if "QUANTITY" in first and "QUANTITY" in second:
            for key in _SAME_IN_ONE_RUN:
                if first.get(key) != second.get(key):
                    raise InputError(
                        f"The estimate and variance rasters come from different runs: their {key} "
                        "differs. Give both from one run."
                    )
