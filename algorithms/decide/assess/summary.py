"""The key figures that head assess's report, and its table of patches."""

from __future__ import annotations

from ....core import Assessment, Interval
from ....core.decisions.exceeding import UNDECIDED
from ...io.samples.names import sample_names
from ...io.samples.site import Site
from ...reports.areas import AreaUnit
from ...reports.blocks import KeyFigure
from ...reports.document import Report
from ...wording import counted, exact_percent
from . import AssessSettings
from .site_maps import MOST_LISTED_PATCHES


def site_name(settings: AssessSettings) -> str:
    return settings.site_name.strip() or settings.samples.input.source.sourceName()


def add_summary(report: Report, found: Assessment, site: Site, settings: AssessSettings) -> None:
    unit, zone = AreaUnit.suited_to(site.crs, found.site_area), found.zone
    name = site_name(settings)
    blocks = ""
    if settings.block_size:
        blocks = f" Areas are for means over squares of {settings.block_size:g} {site.unit}."
    report.subtitle(f"Site: {name}. Mapped area: {unit.text(found.site_area)}.{blocks}")
    report.key_figures(
        amount_above("Area", found.area_interval, found, unit),
        KeyFigure(
            "Zone",
            unit.text(zone.area) if zone.area else "None",
            f"Probability of {exact_percent(zone.likelihood)} or more",
        ),
        samples_above(found),
    )


def amount_above(size: str, ends: Interval, found: Assessment, unit: AreaUnit) -> KeyFigure:
    low, middle, high = ends
    label = f"{size} above the action level"
    interval = f"90\u00a0% interval: {unit.number(low)} to {unit.text(high)}"
    # A bold zero would read as a clean site.
    if middle == 0 and found.approach.exceeding.any():
        return KeyFigure(label, "Not resolved", interval if high else "Exceeded in the samples")
    return KeyFigure(label, unit.text(middle), interval if high else "With 95\u00a0% confidence")


def samples_above(found: Assessment) -> KeyFigure:
    approach, samples = found.approach, found.approach.samples
    hidden = int(samples.censored.sum())
    remark = counted(hidden, "non-detect") if hidden else "No non-detects"
    if undecided := (found.statuses == UNDECIDED).sum():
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
    report.paragraph(f"Seen from above, t{text[1:]}" if found.ground else text)
    names = sample_names(settings.samples.input, site)
    area, highest = f"Area ({unit.symbol})", site.measure.heading("Highest detection")
    columns: dict[str, list[float]] = {
        "Mean probability (%)": [round(100 * patch.mean_probability) for patch in listed]
    }
    if found.ground:
        volumes, deepest = found.ground.patch_figures(found.patch_cells)
        columns = {
            f"To dig ({AreaUnit.cubed(site.crs).symbol})": [float(f"{v:.3g}") for v in volumes],
            f"Down to ({site.depth_unit.symbol})": [float(f"{d:.4g}") for d in deepest],
        }
    rows = (
        (
            patch.number,
            float(f"{patch.area / unit.size:.3g}"),
            *(column[patch.number - 1] for column in columns.values()),
            patch.sample_count,
            patch.highest_value,
            "–" if patch.highest_sample is None else names[patch.highest_sample],
        )
        for patch in listed
    )
    header = ("Patch", area, *columns, "Samples", highest, "Its sample")
    report.table(header, rows, digits=6)
