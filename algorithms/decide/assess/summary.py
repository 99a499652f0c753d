"""The key figures that head assess's report, and its table of patches."""

from __future__ import annotations

from ....core import Assessment
from ....core.decisions.exceeding import UNDECIDED, sample_statuses
from ...io.samples.names import sample_names
from ...io.samples.site import Site
from ...reports.areas import AreaUnit
from ...reports.blocks import KeyFigure
from ...reports.document import Report
from ...wording import counted, exact_percent
from . import AssessSettings
from .site_maps import MOST_LISTED_PATCHES


def add_summary(report: Report, found: Assessment, site: Site, settings: AssessSettings) -> None:
    unit, zone = AreaUnit.suited_to(site.crs, found.site_area), found.zone
    name = settings.site_name.strip() or settings.samples.input.source.sourceName()
    blocks = ""
    if settings.block_size:
        blocks = f" Areas are for means over squares of {settings.block_size:g} {site.unit}."
    report.subtitle(f"Site: {name}. Mapped area: {unit.text(found.site_area)}.{blocks}")
    report.key_figures(
        _area(found, unit),
        KeyFigure(
            "Zone",
            unit.text(zone.area) if zone.area else "None",
            f"Probability of {exact_percent(zone.likelihood)} or more",
        ),
        _samples(found),
    )


def _area(found: Assessment, unit: AreaUnit) -> KeyFigure:
    low, middle, high = found.area_interval
    label = "Area above the action level"
    interval = f"90\u00a0% interval: {unit.number(low)} to {unit.text(high)}"
    # A bold zero would read as a clean site.
    if middle == 0 and found.approach.exceeding.any():
        return KeyFigure(label, "Not resolved", interval if high else "Exceeded in the samples")
    return KeyFigure(label, unit.text(middle), interval if high else "With 95\u00a0% confidence")


def _samples(found: Assessment) -> KeyFigure:
    approach, samples = found.approach, found.approach.samples
    hidden = int(samples.censored.sum())
    remark = counted(hidden, "non-detect") if hidden else "No non-detects"
    if undecided := (sample_statuses(samples, approach.threshold) == UNDECIDED).sum():
        remark += f", {undecided:,} with a higher limit"
    count = f"{approach.exceeding.sum():,} of {len(samples):,}"
    return KeyFigure("Samples above the action level", count, remark)


def add_patches(report: Report, found: Assessment, site: Site, settings: AssessSettings) -> None:
    patches, unit = found.patches, AreaUnit.suited_to(site.crs, found.site_area)
    if not patches:
        return
    report.heading("The patches")
    listed, rest = patches[:MOST_LISTED_PATCHES], patches[MOST_LISTED_PATCHES:]
    text = (
        f"The zone has {len(patches):,} separate parts."
        if patches[1:]
        else "The zone is in one piece."
    )
    if rest:
        text += (
            f" Only the {len(listed)} largest are listed here and numbered on the maps, which "
            f"leaves out {len(rest):,} of {unit.text(rest[0].area)} or less. The PATCHES output "
            "holds them all."
        )
    report.paragraph(text)
    names = sample_names(settings.samples.input, site)
    area, highest = f"Area ({unit.symbol})", site.measure.heading("Highest detection")
    rows = (
        (
            patch.number,
            float(f"{patch.area / unit.size:.3g}"),
            round(100 * patch.mean_probability),
            patch.sample_count,
            patch.highest_value,
            "–" if patch.highest_sample is None else names[patch.highest_sample],
        )
        for patch in listed
    )
    header = ("Patch", area, "Mean probability (%)", "Samples", highest, "Its sample")
    report.table(header, rows, digits=6)
