"""The report that accounts for every row."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...framework.record import Record
from ...framework.writing.outputs import FileOutput
from ...io.lab_files.tables.numbers import reading_of
from ...io.lab_files.tidy.results import Results
from ...io.samples.lab_values import Kind
from ...reports.document import Report
from ...wording import quoted
from .summary import Summary

_MOST_RANGES = 40


def write_report(output: FileOutput, summary: Summary, record: Record) -> None:
    table = summary.tidy.table
    report = Report(f"Import of {table.title}")
    report.finding(summary.finding, summary.placing)
    report.heading(f"What became of each {summary.noun}")
    rows = [
        (each.text, len(each.rows), quoted(each.causes), _ranges(table.lines[each.rows]))
        for each in summary.outcomes
    ]
    header = ["Outcome", f"{summary.noun.title()}s", "Shown by", "Lines"]
    _table(report, header, [*rows, ("Total", summary.read, "", "")])
    if others := [f"{kind}: {count:,}" for kind, count in table.other_lines.items() if count]:
        report.paragraph(
            f"The other lines that are not empty hold no results ({'; '.join(others)})."
        )
    if summary.unplaced:
        report.heading("Names with no place")
        report.paragraph("; ".join(summary.unplaced))
    report.heading("Fields of results")
    _table(
        report,
        ["Field", "Unit", "CAS number", "Detections", "Non-detects", "Other text"],
        [
            [field, each.analyte.unit, each.analyte.cas, *_counts(each)]
            for field, each in summary.layer.analytes.items()
        ],
    )
    report.heading("How each column was read")
    report.paragraph(f"The file was read as {summary.format.title}.")
    columns = summary.column_table()
    report.table(
        ["Column", "Read as", "First values"],
        [[str(cell) for cell in row] for row in zip(*(each[:] for each in columns.values()))],
    )
    report.save(output, record)


def _table(report: Report, header: list[str], rows: Sequence[Sequence[str | int]]) -> None:
    """Without the columns that are empty."""
    used = [n for n in range(len(header)) if not rows or any(row[n] != "" for row in rows)]
    report.table([header[n] for n in used], [[row[n] for n in used] for row in rows])


def _counts(results: Results) -> list[int]:
    kinds = results.cells.array(lambda cell: reading_of(cell).kind, object)[results.cells.present]
    detected = int(np.sum((kinds == Kind.NUMBER) | (kinds == Kind.ABOVE_RANGE)))
    below = int(np.sum(kinds == Kind.NON_DETECT))
    return [detected, below, len(kinds) - detected - below]


def _ranges(lines: np.ndarray) -> str:
    lines = np.unique(lines)
    breaks = np.flatnonzero(np.diff(lines) > 1)
    starts, ends = lines[np.append(0, breaks + 1)], lines[np.append(breaks, -1)]
    shown = zip(starts[:_MOST_RANGES].tolist(), ends[:_MOST_RANGES].tolist())
    text = ", ".join(str(start) if start == end else f"{start}–{end}" for start, end in shown)
    return text + ", and more: ROW_TABLE lists all" * (len(starts) > _MOST_RANGES)
