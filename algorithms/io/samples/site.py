"""A point layer and a field, read as samples."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsWkbTypes

from ....core import InputError, Samples, Targets, WaterCoordinates
from ....core.geometry.layout import require_spread
from ....core.geometry.placing import Placing
from ....core.runtime.monitor import note, warn
from ....core.samples import without_detours
from ...framework.inputs import InputLayer
from ...measure import Measure
from ...shared_settings import SampleSettings
from ...space_settings import DepthSettings, SpaceSettings, SupportSettings
from ...wording import counted
from ..crs import Crs, crs_of, reprojected, unit_symbol
from ..layers.features import (
    CENTROIDS_HINT,
    POINT,
    field_index,
    require_geometry,
    transform_of,
)
from ..review.concerns import Concern, Review
from ..review.places import review_strays, reviewed_crs
from ..review.pooling import Pooling, review_pooling
from .barriers import read_water
from .channel import Channel, read_channel
from .depth import DepthReader
from .depth_unit import NO_DEPTH, DepthUnit
from .one_unit import in_one_unit
from .rows import empty_layer, read_rows
from .supports import read_supports
from .values import read_values


@dataclass(frozen=True)
class ReadingRules:
    """How every point layer of a run is read."""

    decimal_mark: str = "auto"
    non_detects: str = "censored"
    #: None where the algorithm works in two dimensions only.
    depth: DepthSettings | None = None
    #: Whether a layer for which no field is named gives its Z as the value.
    z_as_value: bool = False
    #: The samples', once they are read.
    depth_unit: DepthUnit = NO_DEPTH
    supports: SupportSettings | None = None


PLAIN = ReadingRules()


@dataclass(frozen=True, eq=False)
class Site:
    """The samples in the data's units, and in the coordinates that `working` gives."""

    samples: Samples
    field: str
    #: The CRS that distances are measured in, and the layer's own.
    crs: Crs
    layer_crs: Crs
    #: Each sample's position among the layer's features.
    rows: np.ndarray
    #: Each sample's x and y in `crs`.
    map_points: np.ndarray
    reading: ReadingRules
    channel: Channel | None = None
    #: What a third coordinate is: `depth`, which counts downwards, or `z`.
    vertical: str = ""
    #: What the review of the layer found. Each has been warned of.
    concerns: tuple[Concern, ...] = ()
    #: Of the values. Empty if the layer does not tell.
    value_unit: str = ""
    #: Where there are barriers, the coordinates in which distance goes round them.
    water: WaterCoordinates | None = None
    #: The least and the greatest third coordinate that was sampled, sections' ends included.
    depth_span: tuple[float, float] | None = None

    @property
    def measure(self) -> Measure:
        return Measure.of(self.field, self.value_unit)

    @property
    def unit(self) -> str:
        return unit_symbol(self.crs)

    @property
    def depth_unit(self) -> DepthUnit:
        """Of the third coordinate. Area times thickness times its `factor` is in `unit` cubed."""
        return self.reading.depth_unit

    @property
    def frame(self) -> str:
        """What distances and azimuths refer to."""
        if self.channel is None:
            return "map"
        return "width-scaled river" if self.channel.coordinates.banks else "river"

    @property
    def has_barriers(self) -> bool:
        """Whether any stands between the samples and the ground round them."""
        return self.water is not None and self.water.is_in_the_way

    def working(self, points: np.ndarray) -> np.ndarray:
        """Rows of x, y in `crs`, and any depth, in the coordinates that the samples have."""
        return self.placing()(points)

    def placing(self, levels: tuple[float, ...] = ()) -> Placing:
        """`working` in a form that a cluster can take, at each of any `levels`."""
        return _placing(self.channel, self.water, levels)

    def targets(self, points: np.ndarray) -> Targets:
        return Targets(self.working(points))


def read_site(settings: SampleSettings, space: SpaceSettings | None = None) -> Site:
    depth = space.depth if space else None
    if settings.z_as_value and settings.field:
        raise InputError("Both FIELD and Z_AS_VALUE are given. Clear one of them.")
    if not (settings.z_as_value or settings.field):
        raise InputError(
            "No value is chosen. Give the field of measurements as FIELD, or set Z_AS_VALUE."
        )
    if settings.z_as_value and depth and depth.use_z:
        raise InputError(
            "Z cannot be both the value and the third coordinate. Clear Z_AS_VALUE or USE_Z."
        )
    if space and space.barriers.are_given and space.centre_line:
        raise InputError(
            "Distance cannot both follow CENTRE_LINE and go round barriers. For a channel with "
            "branches or islands, clear CENTRE_LINE, and set MASK and MASK_IS_BARRIER."
        )
    supports = space.supports if space else None
    reading = ReadingRules(
        settings.decimal_mark, settings.non_detects, depth, settings.z_as_value, supports=supports
    )
    return _read(settings.input, settings.field, settings.non_detect_field, reading, space, None)


def read_like(site: Site, layer: InputLayer, field: str, is_same_analyte: bool = True) -> Site:
    """A second layer or field, in the coordinates of `site`. It may lack the non-detect flag.

    More samples of the same analyte are also brought to its unit.
    """
    unit = site.value_unit if is_same_analyte else ""
    return _read(layer, field, "", site.reading, None, site, unit)


def _read(
    layer: InputLayer,
    field: str,
    flag: str,
    reading: ReadingRules,
    space: SpaceSettings | None,
    like: Site | None,
    wanted_unit: str = "",
) -> Site:
    source = layer.source
    require_geometry(layer, POINT)
    if source.featureCount() == 0:
        raise empty_layer(source)
    from_z = reading.z_as_value and not field
    if from_z and not QgsWkbTypes.hasZ(source.wkbType()):
        raise InputError(
            f"The {layer.name} layer '{source.sourceName()}' has no Z values for Z_AS_VALUE. "
            "Choose its field of measurements instead."
        )
    field_name = "Z" if from_z else source.fields().at(field_index(source, field)).name()
    depths = DepthReader(source, reading.depth, reading.decimal_mark, from_z)
    points, cells, flags, analytes = read_rows(layer, None if from_z else field_name, flag, depths)

    rows = np.flatnonzero(np.isfinite(points[:, :2]).all(axis=1))
    # A layer of mixed geometries does not say what it holds.
    hint = f" {CENTROIDS_HINT}" * (source.wkbType() == QgsWkbTypes.Type.Unknown)
    if hint and not len(rows):
        raise InputError(f"The {layer.name} layer has no points.{hint}")
    if len(rows) < len(points):
        warn(
            f"Skipped {counted(len(points) - len(rows), 'row')} with an empty geometry, or with "
            f"several points. 'Multipart to singleparts' splits the latter.{hint}"
        )
    rows = rows[np.isfinite(points[rows, -1])]
    if len(rows) < len(points):
        cells, flags = [cells[row] for row in rows], flags and [flags[row] for row in rows]
        analytes = [analytes[row] for row in rows] if len(analytes) > 1 else analytes
    unit, factors = in_one_unit(field_name, cells, analytes, wanted_unit)
    values, censored = read_values(
        cells, field_name, reading.decimal_mark, flags, reading.non_detects, flag, factors
    )
    known = np.isfinite(values)
    if not known.any():
        raise InputError(
            f"None of the {counted(len(points), 'row')} has both a place and a number in "
            f"'{field_name}'. Choose a field of measurements."
        )
    rows, values, censored, points = (
        rows[known],
        values[known],
        censored[known],
        points[rows[known]],
    )

    if like:
        depths.check_unit(like.depth_unit)
    asked = reading.supports or SupportSettings()
    supports = read_supports(layer, asked, depths, rows, reading.decimal_mark)
    review = Review(layer)
    with review.blaming_strays():
        if like is None:
            crs, points, strays = _in_working_crs(review, points, rows)
            channel = read_channel(space, crs, points[:, :2], rows, review) if space else None
            water = read_water(space.barriers, crs, points, rows, review) if space else None
        else:
            crs, channel, water = like.crs, like.channel, like.water
            points, strays = _beside(like, review, points, rows)
        samples = Samples(
            _placing(channel, water)(points),
            values,
            censored,
            0.0 if values.min() >= 0 else -np.inf,
            supports,
        )
        if supports and supports.side.any() and channel and channel.coordinates.banks and not like:
            warn(
                "With SCALE_BY_WIDTH, a composite has its stated width only where the river has "
                "its mean width. It is taken to widen and narrow with the river."
            )
        repeats = len(samples) - (require_spread(samples) if like is None else 0)
    layer.record_samples(field_name, samples)
    pooling = Pooling([flag] if from_z else [field_name, flag], from_z, reading.depth is not None)
    review_pooling(review, points[~strays], rows[~strays], pooling, repeats)
    if like is None:
        span = Measure(unit=unit).amount(f"{values.min():.6g} to {values.max():.6g}")
        note(f"Read {counted(len(samples), 'sample')} of '{field_name}', from {span}.")
    return Site(
        samples,
        field_name,
        crs,
        crs_of(source),
        rows,
        points[:, :2],
        reading if like else replace(reading, depth_unit=depths.unit(crs)),
        channel,
        depths.kind,
        tuple(review.concerns),
        unit,
        water,
        depths.span(rows),
    )


def _in_working_crs(
    review: Review, points: np.ndarray, rows: np.ndarray
) -> tuple[Crs, np.ndarray, np.ndarray]:
    """That CRS, the points in it, and which of them are strays."""
    own = crs_of(review.layer.source)
    strays = review_strays(review, points[:, :2], rows)
    crs = reviewed_crs(review, points[:, :2], strays)
    if own.isGeographic():
        points = reprojected(points, QgsCoordinateTransform(own, crs, review.layer.transforms))
    return crs, points, strays


def _beside(
    site: Site, review: Review, points: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A second layer's points in the site's CRS, and which of them are strays."""
    try:
        points = reprojected(points, transform_of(review.layer, site.crs))
    except InputError:
        review_strays(review, points[:, :2], rows)
        raise
    return points, review_strays(review, points[:, :2], rows, site.map_points)


def _placing(
    channel: Channel | None, water: WaterCoordinates | None, levels: tuple[float, ...] = ()
) -> Placing:
    return Placing(channel.coordinates if channel else None, water, levels)


def position(site: Site, sample: int) -> str:
    """Its coordinates, with as many digits as the site's size calls for."""
    digits = max(0, 5 - int(np.log10(site.samples.diagonal)))
    return ", ".join(
        f"{round(part, digits):.12g}" for part in without_detours(site.samples.coordinates[sample])
    )
