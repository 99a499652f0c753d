"""A report, built block by block, and saved as one HTML file or as a PDF."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Sequence
from numbers import Real
from pathlib import Path

from matplotlib.figure import Figure

from ..framework.record import Record
from ..framework.writing.outputs import DOTS_PER_INCH, FileOutput
from ..wording import number
from .blocks import Block, KeyFigure, KeyFigures, Passage, Passages, Picture, Table
from .pdf.pages import as_pdf

_PRINTED_DOTS_PER_INCH = 200


class Report:
    def __init__(self, title: str, for_print: bool = False) -> None:
        """Figures `for_print` are finer, and so slower and larger."""
        self.title = title
        self.blocks: list[Block] = []
        self._dots_per_inch = _PRINTED_DOTS_PER_INCH if for_print else DOTS_PER_INCH

    def subtitle(self, text: str) -> None:
        self.blocks.append(Passage("subtitle", text))

    def key_figures(self, *figures: KeyFigure) -> None:
        self.blocks.append(KeyFigures(figures))

    def finding(self, *paragraphs: str) -> None:
        """The result in plain words, set off from the rest."""
        self.blocks.append(Passages("finding", paragraphs))

    def heading(self, text: str) -> None:
        self.blocks.append(Passage("heading", text))

    def paragraph(self, text: str) -> None:
        self.blocks.append(Passage("paragraph", text))

    def code(self, text: str) -> None:
        self.blocks.append(Passage("code", text))

    def bullets(self, items: Iterable[str]) -> None:
        self.blocks.append(Passages("bullets", list(items)))

    def figure(self, figure: Figure, caption: str) -> None:
        self.blocks.append(Picture(figure, caption, self._dots_per_inch))

    def table(
        self, header: Sequence[str], rows: Iterable[Sequence[str | float | None]], digits: int = 4
    ) -> None:
        """Columns that hold numbers are formatted and set to the right; None shows as a dash."""
        rows = list(rows)
        numeric = [any(isinstance(row[i], Real) for row in rows) for i in range(len(header))]
        cells = [[c if isinstance(c, str) else number(c, digits) for c in row] for row in rows]
        self.blocks.append(Table(header, cells, numeric))

    def save(self, output: FileOutput, record: Record) -> None:
        """As HTML with no outside links."""
        from jinja2 import Environment, FileSystemLoader

        templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
        templates.filters["base64"] = lambda data: base64.b64encode(data).decode("ascii")
        html = templates.get_template("report.html").render(
            title=self.title, blocks=self._closed(record), software=record.software
        )
        output.write(html.encode())

    def save_pdf(self, output: FileOutput, record: Record, paper: str) -> None:
        output.write(as_pdf(self.title, self._closed(record), record.software, paper))

    def _closed(self, record: Record) -> list[Block]:
        """Every report ends with the run's warnings, settings and log."""
        end = Report(self.title)
        if record.warnings:
            end.heading("Warnings")
            end.bullets(record.warnings)
        end.heading("How to repeat this run")
        end.bullets([f"It was made with {record.software}.", *record.inputs])
        for shell, command in record.commands.items():
            end.paragraph(f"These are all of its settings, as a command for {shell}.")
            end.code(command)
        end.paragraph("This is its log.")
        end.bullets(text for text in record.notes if text not in record.inputs)
        return self.blocks + end.blocks
