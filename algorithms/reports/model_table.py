"""A variogram model, set out term by term."""

from __future__ import annotations

import math

from ...core import Variogram
from ..study import Study
from .document import Report


def finite_or_sign(value: float) -> float | str:
    return "∞" if math.isinf(value) else value


def describe_model(report: Report, model: Variogram, study: Study) -> None:
    unit, sill = study.site.unit, study.transformed_measure.squared.heading("Sill")
    report.code(f"{model:.6g}")
    rows: list[tuple] = [("Nugget", model.nugget, None, None, None, None)]
    if model.error:
        rows.append(("Measurement error", model.error, None, None, None, None))
    for part in model.structures:
        azimuth = None if part.minor is None else part.azimuth
        name = part.family.replace("_", " ").capitalize()
        if part.kind.has_sill:
            ranges = (
                finite_or_sign(part.range),
                finite_or_sign(part.scale),
                part.minor and finite_or_sign(part.minor),
            )
            rows.append((name, part.sill, *ranges, azimuth))
        else:
            rows.append((f"{name} (no sill)", None, None, None, None, azimuth))
    lengths = (f"{name} ({unit})" for name in ("Range", "Scale", "Minor range"))
    header = ("Term", sill, *lengths, "Azimuth (°)")
    if study.site.vertical:
        header += (f"Vertical range ({study.site.depth_unit.symbol})",)
        heights: list[float | str | None] = [None] * (len(rows) - len(model.structures))
        heights += [
            finite_or_sign(part.vertical or part.range) if part.kind.has_sill else None
            for part in model.structures
        ]
        rows = [(*row, height) for row, height in zip(rows, heights)]
    report.table(header, rows)
    report.paragraph(
        "Sills are partial sills. Ranges are practical ranges; the scale is the range parameter "
        "of gstat and the textbooks. The azimuth is that of the longest range, clockwise from "
        "north. The nugget is real variation over very short distances, and measurement error is "
        "filtered out of estimates."
    )
