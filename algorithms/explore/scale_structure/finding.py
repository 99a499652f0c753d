"""The commonest base scale in words, for the log and the report."""

from __future__ import annotations

from ....core.multiscale.structure import ScaleOverview, ScaleStructure


def finding_of(structure: ScaleStructure, overview: ScaleOverview, labels: list[str]) -> str:
    as_base, kept = overview.base_shares, structure.variance_share
    usual = int(as_base.argmax())
    if overview.cells:
        return (
            f"The commonest base scale is the plate of {labels[usual]}, in {as_base[usual]:.0%} "
            f"of the map. Its mean varies {kept[usual]:.0%} as much as the target does (by "
            f"variance), and their correlation is {structure.target_correlation[usual]:.2f}."
        )
    return f"No cell has a base scale. {structure.predictor.why_missing}"
