"""The samples, transform and variogram model of one run."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ..core import (
    BayesianKriging,
    Block,
    BoxCox,
    InputError,
    Neighbourhood,
    Samples,
    Trend,
    Variogram,
)
from ..core.bayesian.kriging import AveragedKriging
from ..core.geometry.support import POINT, Support
from ..core.runtime.monitor import note, warn
from ..core.summary.advice import STRONG_SKEW
from ..core.summary.shape import Shape
from ..core.transforms.base import IDENTITY, Transform
from ..core.transforms.mixing import scores_to_fit
from ..core.transforms.notation import fitted_transform, transform_named
from ..core.variogram.fitting.given import given_or_fitted
from .io.crs import distance_unit
from .io.layers.strata import read_strata
from .io.rasters.covariates import describe_trend, read_trend
from .io.samples.depth_unit import require_same_depth_unit
from .io.samples.site import Site, read_site
from .io.saved.model_file import SavedModel, check_distance_unit, read_given_model
from .io.search import read_neighbourhood
from .measure import Measure
from .shared_settings import (
    ModelSettings,
    SampleSettings,
    SearchSettings,
    StrataSettings,
    TransformSettings,
    TrendSettings,
)
from .space_settings import SpaceSettings
from .uncertainty import Uncertainty


@dataclass(frozen=True, eq=False)
class Study:
    site: Site
    transform: Transform
    #: The model that was given, and its file.
    given: Variogram | None = None
    saved: SavedModel | None = None
    trend: Trend | None = None
    back_transform: str = "mean"
    #: Whether probabilities and limits are averaged over models, and over transforms too.
    is_averaged: bool = False
    has_open_transform: bool = False
    #: False if the estimates come from that average as well.
    has_one_model: bool = True

    @cached_property
    def transformed(self) -> Samples:
        return scores_to_fit(self.site.samples, self.transform, self.trend, self.given)

    @cached_property
    def model(self) -> Variogram:
        """The given one, or else one fitted on first use."""
        return self.model_of(self.transformed)

    def model_of(self, samples: Samples, are_indicators: bool = False) -> Variogram:
        if self.saved:
            check_origin(self.saved, self.site, self.trend)
        model = given_or_fitted(self.given, samples, self.trend, are_indicators).model
        check_vertical_range(model, self.site)
        return model

    def average(
        self, neighbours: Neighbourhood | None = None, error_share: float | None = None
    ) -> AveragedKriging:
        """Its seed is fixed, so that SEED moves only the realisations."""
        if self.saved:
            check_origin(self.saved, self.site, self.trend)
        kept = None if self.has_open_transform else self.transform
        kriging = BayesianKriging(self.given, neighbours, kept, self.trend, error_share)
        return kriging.settled(self.site.samples)

    @property
    def decided(self) -> dict[str, str]:
        """The field and the transform as they were settled, for the rasters' metadata."""
        return self._field_and_transform if self.has_one_model else self.decided_for_average

    @property
    def decided_for_average(self) -> dict[str, str]:
        found = {**self._field_and_transform, "UNCERTAINTY": "averaged"}
        if self.has_open_transform:
            found.pop("BOX_COX_EXPONENT", None)
            found["TRANSFORM"] = "averaged"
        if self.given:
            found["CENTRE_MODEL"] = str(self.given)
        return found

    @property
    def _field_and_transform(self) -> dict[str, str]:
        found = {"FIELD": self.site.field, "TRANSFORM": self.transform.name}
        found.update(self.site.measure.metadata)
        if isinstance(self.transform, BoxCox):
            found["BOX_COX_EXPONENT"] = str(self.transform.exponent)
        return found

    @property
    def in_data_units(self) -> bool:
        """Whether estimates come out in the data's units."""
        return self.transform == IDENTITY or self.back_transform != "none"

    @property
    def skewed(self) -> bool:
        """Whether values in the data's units are best shown on a logarithmic scale."""
        values = self.site.samples.values
        if values.min() <= 0:
            return False
        return self.transform != IDENTITY or bool(
            self.has_open_transform and Shape.of(values).skewness > STRONG_SKEW
        )

    @property
    def logarithmic(self) -> bool:
        """Whether estimates are best shown on a logarithmic scale."""
        return self.skewed and self.in_data_units

    @property
    def measure(self) -> Measure:
        """What the estimates are of."""
        return self.site.measure if self.in_data_units else self.transformed_measure

    def level_on_map(self, threshold: float | None) -> float | None:
        """The action level, unless the estimates are on another scale."""
        return threshold if self.in_data_units else None

    @property
    def transformed_measure(self) -> Measure:
        """What the variogram is of."""
        return self.site.measure.transformed(self.transform.name)

    @property
    def transformed_name(self) -> str:
        return self.transformed_measure.name

    def neighbourhood(self, settings: SearchSettings) -> Neighbourhood:
        """In 3-D, nearness follows the model, or one core would supply every neighbour."""
        asked = read_neighbourhood(settings)
        if not (self.site.vertical and self.model.structures):
            return asked
        return asked.following(self.model.as_covariance(self.site.samples.diagonal).ellipse)

    def warn_of_mixed_blocks(self, support: Support) -> None:
        if self.trend and support != POINT:
            self.trend.warn_of_mixed_blocks(self.has_open_transform or self.transform != IDENTITY)

    def to_save(self, model: Variogram) -> SavedModel:
        transform, unit = self.transform, distance_unit(self.site.crs)
        exponent = transform.exponent if isinstance(transform, BoxCox) else None
        trend, site = describe_trend(self.trend), self.site
        return SavedModel(
            model,
            site.field,
            transform.name,
            unit,
            exponent,
            trend,
            site.frame,
            site.value_unit,
            site.depth_unit.symbol,
            site.has_barriers,
        )


def check_vertical_range(model: Variogram, site: Site) -> None:
    if site.vertical and any(part.vertical is None for part in model.structures):
        depth = site.depth_unit
        mixed = f", with 1 {depth.symbol} of depth counted as 1 {site.unit}" * (depth.factor != 1)
        warn(
            "The model has no vertical range, so values change as slowly downwards as "
            f"sideways{mixed}. Add one, as in spherical(sill=1, range=90, vertical=2)."
        )


def check_origin(saved: SavedModel, site: Site, drift: Trend | None) -> None:
    """Whether a model file was fitted on what it is used on."""
    check_distance_unit(saved, site.crs)
    if site.vertical:
        require_same_depth_unit(saved.depth_unit, site.depth_unit)
    if saved.frame != site.frame:
        setting = "CENTRE_LINE" if "map" in (saved.frame, site.frame) else "SCALE_BY_WIDTH"
        raise InputError(
            f"The model was fitted in {saved.frame} coordinates, and this run is in "
            f"{site.frame} coordinates. Give {setting} to both runs, or to neither."
        )
    if saved.has_barriers and not site.has_barriers:
        warn(
            "The model was fitted round barriers, and this run has none, so values carry straight "
            "across them. Give the same BARRIERS or MASK_IS_BARRIER, or fit the model without."
        )
    if site.has_barriers and not saved.has_barriers:
        warn(
            "The model was fitted without barriers, and this run goes round them. The variances "
            "hold only if the distances are the same; fit the model again with the barriers."
        )
    trend = describe_trend(drift)
    if saved.trend != trend:
        warn(
            f"The model was fitted with the trend '{saved.trend}', and is used with '{trend}'. "
            "The variances hold only if the trend is the same; fit the model again with it."
        )
    # A factor changes neither the variogram of logarithms nor that of ranks.
    if saved.transform in ("none", "box-cox") and site.measure.contradicts(saved.value_unit):
        warn(
            f"The model was fitted on values in {saved.value_unit}, and is used on values in "
            f"{site.value_unit}. Its sills are not converted, so the variances and probabilities "
            "are wrong. Fit it again."
        )
    if saved.field != site.field:
        warn(
            f"The model was fitted on the field '{saved.field}', and is used on "
            f"'{site.field}'. The variances hold only if the two vary alike."
        )


def read_study(
    samples: SampleSettings,
    space: SpaceSettings | None = None,
    transform: TransformSettings | None = None,
    model: ModelSettings | None = None,
    trend: TrendSettings | None = None,
    back_transform: str = "mean",
    uncertainty: Uncertainty | None = None,
    usual_trend: str | None = "linear",
    strata: StrataSettings | None = None,
) -> Study:
    """Each group is None where the algorithm or the method does not take it."""
    saved, given = read_given_model(model or ModelSettings())
    site = read_site(samples, space)
    classes = read_strata(strata, site) if strata else None
    drift = Trend(strata=classes) if classes else None
    if trend and usual_trend:
        drift = read_trend(trend, site, saved.trend if saved else "none", usual_trend, classes)
    name, exponent = transform_asked_for(transform, saved)
    is_averaged, has_one_model = False, True
    if uncertainty and uncertainty.is_averaged(site.samples, given is not None):
        is_averaged, has_one_model = True, uncertainty.keeps_estimates
    is_open = is_averaged and name == "auto" and given is None
    if is_open and not has_one_model:
        scale = transform_named("none", exponent)
    else:
        scale = fitted_transform(name, site.samples, exponent, drift)
    return Study(
        site, scale, given, saved, drift, back_transform, is_averaged, is_open, has_one_model
    )


def transform_asked_for(
    settings: TransformSettings | None, saved: SavedModel | None
) -> tuple[str, float | None]:
    """Its name, and any Box-Cox exponent. A model file settles both."""
    if settings is None:
        if saved and saved.transform != "none":
            raise InputError(
                f"The model file describes '{saved.field}' after the transform "
                f"'{saved.transform}', but this method needs the variogram of indicators (0 or 1). "
                "Clear MODEL, and one is fitted for each action level."
            )
        return "none", None
    name, exponent = settings.transform, settings.box_cox_exponent
    if saved is None:
        return name, exponent
    if name not in ("auto", saved.transform):
        raise InputError(
            f"The model was fitted with the transform '{saved.transform}', but "
            f"TRANSFORM is '{name}'. Set it to auto, or fit a model with '{name}'."
        )
    if saved.exponent is None:
        return saved.transform, exponent
    if exponent not in (None, saved.exponent):
        raise InputError(
            f"The model was fitted with the Box-Cox exponent {saved.exponent:g}, but "
            f"BOX_COX_EXPONENT is {exponent:g}. Clear it, or fit a model with that exponent."
        )
    note(f"The Box-Cox exponent is the model file's: {saved.exponent:g}.")
    return saved.transform, saved.exponent


def read_support(site: Site, size: float | None, height: float | None = None) -> Support:
    """From BLOCK_SIZE and BLOCK_HEIGHT."""
    if height and not (size and site.vertical):
        raise InputError("BLOCK_HEIGHT needs a BLOCK_SIZE and samples in 3-D. Set them.")
    if size and site.channel and site.channel.coordinates.banks:
        warn(
            "With SCALE_BY_WIDTH, a block is BLOCK_SIZE wide only where the river has its mean "
            "width. It widens and narrows with the river."
        )
    if size and site.vertical:
        return Block.level(size, height)
    return Block(size) if size else POINT
