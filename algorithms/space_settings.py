"""The shared parameters of a site's space: depth, sample supports, barriers and rivers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .framework import parameters as p
from .framework.settings import Group, Parameter, Settings

if TYPE_CHECKING:
    from .framework.inputs import InputLayer

DEPTH_UNITS = ("auto", "metres", "feet", "centimetres", "inches", "millimetres")


def block_height() -> Parameter[float | None]:
    help = "For blocks in 3-D. Unset: each block is a level square with no thickness."
    return p.number("Block height", help, minimum=0).advanced()


def depths() -> Parameter[tuple[float, ...]]:
    return p.numbers(
        "Depths to map",
        "For samples in 3-D: the depths, or Z values, to give a band each, such as 0.5, 1.5. "
        "Unset: the sampled ones if there are up to ten, or else five even layers.",
    ).advanced()


class DepthSettings(Settings):
    depth_field = p.field(
        "Depth, or top of the section",
        "Makes the analysis three-dimensional. Depths count downwards. A model's vertical "
        "range is in their unit.",
        optional=True,
    ).advanced()
    bottom_field = p.field(
        "Bottom of the section",
        "With the tops in the depth field, each sample stands at the middle of its section.",
        optional=True,
    ).advanced()
    use_z = (
        p.flag("Use the points' Z values", "In place of a depth field. Z counts upwards.")
        .optional()
        .advanced()
    )
    depth_unit = (
        p.choice(
            "Unit of depths",
            "Of the depth fields or Z values, and so of every depth, height and vertical range "
            "that is given or reported. Volumes are in the CRS's unit cubed. auto is the CRS's "
            "unit, unless the layer gives another, as by a field named Top (ft) or depth_unit.",
            DEPTH_UNITS,
        )
        .optional()
        .advanced()
    )


class IntervalSettings(Settings):
    """For algorithms that take the mean over polygons."""

    depth = Group(DepthSettings)
    depth_from = p.number(
        "Top of the depth interval",
        "With depths or Z values, each mean is over the ground between this and the bottom, in "
        "their unit. Unset: the top of the highest sample.",
    ).advanced()
    depth_to = p.number(
        "Bottom of the depth interval", "Unset: the bottom of the deepest sample."
    ).advanced()


class SupportSettings(Settings):
    support_field = p.field(
        "Width of a composite's area",
        "The side of the square that each composite stands for, centred on its point, in the "
        "units of distance. For a circle, give 0.89 of its diameter. Empty or 0 is a point. The "
        "model is then that of points.",
        optional=True,
    ).advanced()
    increments_field = p.field(
        "Increments in a composite",
        "How many increments were mixed into each sample. It divides the model's nugget, but not "
        "its error. Empty: the sample has the whole nugget.",
        optional=True,
    ).advanced()
    sections_as_lengths = (
        p.flag(
            "Sections are means over their lengths",
            "Each sample is then the mean from its top to its bottom, and not a point at its "
            "middle. A longer section has less nugget.",
        )
        .optional()
        .advanced()
    )
    reference_length = p.number(
        "Length of section that has the whole nugget",
        "A section twice as long has half of the nugget. In the depths' unit. Unset: the shortest "
        "section.",
        minimum=0,
    ).advanced()

    @property
    def are_given(self) -> bool:
        return bool(self.support_field or self.increments_field or self.sections_as_lengths)


def barrier_mask() -> Parameter[InputLayer | None]:
    """For algorithms that make no map."""
    help = "The water's outline, as polygons. It is used only with 'The mask is a barrier'."
    return p.optional_layer("Mask", help, p.POLYGONS).advanced()


class BarrierSettings(Settings):
    barriers = p.optional_layer(
        "Barriers",
        "Lines or polygons that values do not carry across, such as cut-off walls, or land in an "
        "estuary. Distance goes round them, and cells inside them are no-data.",
        p.LINES,
        p.POLYGONS,
    ).advanced()
    mask_is_barrier = (
        p.flag(
            "The mask is a barrier",
            "Distance then keeps within the mask, as for a lake or a branching channel.",
        )
        .optional()
        .advanced()
    )
    mask = barrier_mask().borrowed()

    @property
    def are_given(self) -> bool:
        return self.barriers is not None or self.mask_is_barrier


class SpaceSettings(Settings):
    """For algorithms that also work in depth, along a river and round barriers."""

    depth = Group(DepthSettings)
    supports = Group(SupportSettings)
    centre_line = p.optional_layer(
        "River centre line",
        "Distance then follows this line, and azimuth 0 runs along it. Pieces must meet.",
        p.LINES,
    ).advanced()
    banks = p.optional_layer(
        "River banks",
        "The water, as polygons, for the map's mask. Unset: a little wider than the samples.",
        p.POLYGONS,
    ).advanced()
    scale_by_width = (
        p.flag(
            "Scale by the river's width",
            "For deposits that follow the banks: places across the river are compared by their "
            "share of the way from bank to bank. It needs the banks. Distances across are those "
            "at the mean width.",
        )
        .optional()
        .advanced()
    )
    barriers = Group(BarrierSettings)
