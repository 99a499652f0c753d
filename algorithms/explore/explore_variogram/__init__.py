"""mscale:explorevariogram"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import shared_settings as shared
from ... import space_settings
from ...framework import parameters as p
from ...framework.algorithm import Algorithm
from ...framework.settings import Found, Group, Settings

if TYPE_CHECKING:
    from ...framework.record import Record


class ExploreVariogramSettings(Settings):
    samples = Group(shared.SampleSettings)
    space = Group(space_settings.SpaceSettings, without=[space_settings.SpaceSettings.supports])
    mask = space_settings.barrier_mask()
    transform = Group(shared.TransformSettings)
    estimator = p.choice(
        "Estimator",
        "For the directional variograms, surface and rose. cressie-hawkins resists "
        "outliers, but runs low on skewed values.",
        ("classical", "cressie-hawkins"),
    )
    lag_width = p.number(
        "Lag width",
        "The width of each distance class, and of the surface's cells (up to 50 from its "
        "centre). Unset: a fifteenth of the largest distance, with larger cells for few "
        "samples.",
        minimum=0,
    )
    max_distance = p.number(
        "Largest distance",
        "Pairs farther apart are left out. Unset: a third of the site's diagonal.",
        minimum=0,
    )
    azimuths = p.numbers(
        "Azimuths",
        "Up to 12 directions, in degrees clockwise from north, with commas between them.",
        [0, 45, 90, 135],
    )
    tolerance = p.number(
        "Angle tolerance",
        "A pair belongs to a direction if it lies within this many degrees of it.",
        default=22.5,
        minimum=0,
        maximum=90,
    )
    bandwidth = p.number(
        "Bandwidth",
        "The farthest that a pair may stray sideways from a direction's line. Unset: no limit.",
        minimum=0,
    ).advanced()
    lag_tolerance = shared.lag_tolerance()
    report = p.report_output("Report", "All the plots, and how to read them.")
    table = p.table_output(
        "Table of lags",
        "One row for each estimator, direction and lag. azimuth is empty for all "
        "directions together, and reliable is 0 under 30 pairs.",
    )
    plot = p.plot_output(
        "Variogram plot", "All directions together, by both estimators.", by_default=False
    )
    directions_plot = p.plot_output(
        "Directional plot", "The variogram along each azimuth.", by_default=False
    )
    surface_plot = p.plot_output(
        "Surface plot", "The semivariance by east and north lag.", by_default=False
    )
    rose_plot = p.plot_output(
        "Rose diagram", "The distance to one semivariance in each direction.", by_default=False
    )
    covariogram_plot = p.plot_output(
        "Covariogram plot", "The covariance in each lag.", by_default=False
    )
    cloud_plot = p.plot_output(
        "Cloud plot", "One point for each pair of samples.", by_default=False
    )


class ExploreVariogramAlgorithm(Algorithm[ExploreVariogramSettings]):
    ID = "explorevariogram"
    TITLE = "Explore variogram"
    GROUP = "Explore and model"
    TAGS = "anisotropy, directional, surface, map, rose, cloud, covariogram, robust, cressie"
    HELP = """
    Shows how the difference between samples grows with distance and direction, before any model
    is fitted.

    The report holds the classical and Cressie-Hawkins variograms, directional variograms, the
    variogram surface, a rose diagram, the covariogram and the cloud. Lags with under 30 pairs are
    marked. Azimuths run clockwise from north.

    A trough in the surface and a long rose show the direction in which values stay alike the
    farthest. With under 100 samples or so, such patterns often arise by chance.
    """
    LABELS = shared.AUTO_IS_NONE
    SETTINGS = ExploreVariogramSettings

    def execute(self, settings: ExploreVariogramSettings, record: Record) -> Found:
        from .run import run

        return run(settings, record)
