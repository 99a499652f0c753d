"""mscale:firstdesign"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import shared_settings as shared
from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Settings

if TYPE_CHECKING:
    from ...framework.record import Record

_PATTERNS = ("triangular", "square", "stratified", "latin-hypercube", "random")
_OPTIMISED = ("mean-variance", "max-variance")


class FirstDesignSettings(Settings):
    mask = p.layer("Site", "The ground to sample. Its polygons count as one.", p.POLYGONS)
    exclude = shared.exclude()
    pattern = p.choice(
        "Pattern",
        "Grids start at a random place. stratified takes one random place in each square. "
        "latin-hypercube has no two samples in one narrow row or column. mean-variance and "
        "max-variance minimise the mean or the largest kriging variance.",
        (*_PATTERNS, *_OPTIMISED),
    )
    count = p.integer("Stations", "Close pairs and replicates come on top.", default=30, minimum=1)
    spacing = p.number(
        "Spacing, in place of a count",
        "The distance between neighbours in a grid, in the layer's units or metres. Other "
        "patterns take the density of a square grid.",
        minimum=0,
    )
    replicates = p.integer("Replicates", "Stations sampled twice.", default=0, minimum=0)
    close_pairs = p.integer("Close pairs", "Stations with a partner nearby.", default=0, minimum=0)
    pair_distance = p.number(
        "Distance in a close pair", "Unset: a fifth of the spacing.", minimum=0
    ).advanced()
    model = shared.model_group(
        "For the optimised patterns. Without one, a range of three spacings is assumed.",
        advanced=True,
    )
    seed = shared.seed()
    output = p.layer_output("Design", "With id, label, station, kind, x and y.", p.POINTS)


class FirstDesignAlgorithm(Algorithm[FirstDesignSettings]):
    ID = "firstdesign"
    TITLE = "First sampling design"
    GROUP = "Plan sampling"
    TAGS = (
        "grid, stratified, latin hypercube, survey, stations, replicates, field duplicates, "
        "sampling plan"
    )
    HELP = """
    Lays out the first samples in an area, as a numbered point layer for a field crew.

    A triangular grid maps best, and a stratified design also gives the short distances that a
    variogram needs. With a variogram from a similar site, an optimised design does better in an
    awkward shape.

    Add about five replicates, or close pairs, so that the nugget can be fitted. Stations are
    numbered back and forth along rows, from the north; a close pair or replicate shares its
    station's number, and its label ends in P or R.
    """
    SETTINGS = FirstDesignSettings

    def execute(self, settings: FirstDesignSettings, record: Record) -> Found:
        from .run import run

        return run(settings)
