"""The parts of assess's report that differ in three dimensions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ....core import Assessment, Ground
from ....core.geometry.layout import cores
from ...estimate.methods import METHODS
from ...io.crs import crs_name
from ...reports.area_plot import area_figure
from ...reports.areas import AreaUnit
from ...reports.blocks import KeyFigure
from ...reports.document import Report
from ...study import Study
from ...wording import counted, exact_percent
from . import AssessSettings
from .in_depth import NO_SURFACE, InDepth
from .section_plots import section_figure
from .site_maps import dig_map, probability_map
from .summary import amount_above, samples_above, site_name
from .volume_finding import block_text


@dataclass(frozen=True, eq=False)
class VolumeParts:
    report: Report
    found: Assessment
    ground: Ground
    deep: InDepth
    study: Study
    settings: AssessSettings

    def add_summary(self) -> None:
        found, dig, unit = self.found, self.ground.dig, self.deep.unit
        area = AreaUnit.suited_to(self.study.site.crs, found.site_area).text(found.site_area)
        block = block_text(self.settings, self.deep)
        self.report.subtitle(
            f"Site: {site_name(self.settings)}. Mapped ground: {area}, {self.deep.span}."
            + f" Volumes are for means over {block}." * bool(block)
        )
        self.report.key_figures(
            amount_above("Volume", self.ground.interval, found, unit),
            KeyFigure(
                "Volume to dig",
                unit.text(dig.area) if dig.area else "None",
                f"Probability of {exact_percent(dig.likelihood)} or more",
            ),
            samples_above(found),
        )

    def add_maps(self) -> None:
        found, report, site = self.found, self.report, self.study.site
        section = found.section(self.deep.line)
        drawn = "No zone is drawn."
        if found.patches:
            drawn = "The zone's footprint, with its patches numbered as in their table."
        report.figure(
            dig_map(found, self.ground, site, section.vertices),
            f"{drawn} A core is marked by its worst sample. The sections run from A to B.",
        )
        report.heading("Where")
        start, end = (", ".join(f"{v:.8g}" for v in section.vertices[i]) for i in (0, -1))
        line = "through the worst ground" if self.deep.line is None else "along the given line"
        report.figure(
            section_figure(found, section, self.study),
            f"Sections {line}, from A ({start}) to B ({end}), by "
            f"{METHODS[found.approach.method].TITLE}. They show the "
            f"{counted(len(section.samples), 'sample')} within {section.reach:g} {site.unit} of "
            "the line, which may differ from the ground on it. Any grey is unmapped.",
        )
        report.figure(
            probability_map(found, site),
            f"The highest probability in each column, on cells of {found.grid.cell_size:g} "
            f"{site.unit} in {crs_name(site.crs)}. The chance that a column exceeds at some depth "
            "or other is greater than this.",
        )

    def add_extent(self, likelihoods: Sequence[float]) -> None:
        report, ground, unit = self.report, self.ground, self.deep.unit
        report.paragraph(
            "A dig takes all the ground above the zone's bottom, clean cover included. At a lower "
            "probability it is larger and leaves less behind, but takes more that needs no "
            "clean-up."
        )
        header = (
            "To dig",
            "Expected above the action level, and left",
            "Expected below the action level, and dug",
        )
        speck = 1e-4 * ground.voxels.cell_volume
        report.table(
            ("Probability that defines the zone", *(f"{name} ({unit.symbol})" for name in header)),
            (
                (
                    exact_percent(dig.likelihood)
                    + " (mapped)" * (dig.likelihood == ground.likelihood),
                    *(
                        float(f"{volume:.3g}") if volume > speck else 0
                        for volume in (dig.area, dig.false_negative, dig.false_positive)
                    ),
                )
                for dig in ground.digs(likelihoods)
            ),
        )
        count = len(ground.simulated.draws)
        if not ground.simulated.draws.any():
            report.paragraph(
                f"None of the {count:,} simulations is above the action level anywhere."
            )
            return
        report.figure(
            area_figure(ground.simulated, unit, "Volume"),
            f"The whole volume above the action level in {count:,} simulations that all agree with "
            "the samples. The lines mark the median and the 90\u00a0% interval. It includes "
            "scattered pockets that no dig can locate.",
        )

    @property
    def caveats(self) -> list[str]:
        count = int(cores(self.found.approach.samples).max()) + 1
        return [
            f"Only the ground {self.deep.span} is counted. It is taken to vary in the same way at "
            f"every depth, and all that is known of it comes from {count:,} cores. Where waste "
            "lies in pits with sharp sides, the interval is too narrow, and the volume often too "
            "low.",
            "Volumes are of ground in place. The dig has vertical sides, and allows nothing for "
            "slopes, over-digging or bulking."
            + " The density is taken as exact, and as the same everywhere."
            * bool(self.deep.density),
            *[NO_SURFACE] * (self.study.site.vertical == "z"),
        ]
