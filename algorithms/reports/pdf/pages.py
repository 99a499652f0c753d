"""Deals strips onto numbered pages, and writes them as a PDF."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from qgis.PyQt.QtCore import QBuffer, QIODevice, QMarginsF
from qgis.PyQt.QtGui import QPageSize, QPainter, QPdfWriter

from ....core import MScaleError
from ....core.runtime.monitor import checkpoint, warn
from ..blocks import Block
from .marks import GREY, POINT, Fill, Line, Strip, Type
from .typesetting import strips_of, title_strips

_PAPERS = {"a4": QPageSize.PageSizeId.A4, "letter": QPageSize.PageSizeId.Letter}
_SIDE, _TOP, _BOTTOM = 54 * POINT, 48 * POINT, 62 * POINT


class Placed(NamedTuple):
    strip: Strip
    top: float
    height: float


def as_pdf(title: str, blocks: Sequence[Block], software: str, paper: str) -> bytes:
    size = QPageSize(_PAPERS[paper])
    width = size.sizePoints().width() * POINT - 2 * _SIDE
    height = size.sizePoints().height() * POINT - _TOP - _BOTTOM
    strips = title_strips(title, width)
    for done, block in enumerate(blocks):
        checkpoint(0.8 * done / len(blocks))
        # A paragraph before a table introduces it.
        if block.kind == "table" and done and blocks[done - 1].kind == "paragraph":
            strips[-1].stays_with_next = True
        strips += strips_of(block, width, height)
    pages = paginate(strips, height)
    lines = (mark for strip in strips for mark in strip.marks if isinstance(mark, Line))
    if lacking := next((line for line in lines if line.lacks_letters), None):
        warn(
            f"No font on this computer has all the letters of '{lacking.layout.text()[:80]}', so "
            "the PDF shows boxes for some. Install a font for that script, such as Noto Sans."
        )

    file = QBuffer()
    file.open(QIODevice.OpenModeFlag.WriteOnly)
    writer, painter = QPdfWriter(file), QPainter()
    writer.setTitle(title)
    writer.setCreator(software)
    writer.setResolution(72 * POINT)
    writer.setPageSize(size)
    writer.setPageMargins(QMarginsF())
    if not painter.begin(writer):
        raise MScaleError("Qt could not start the PDF. Skip it, and print the HTML report instead.")
    try:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        painter.translate(_SIDE, _TOP)
        for number, page in enumerate(pages, 1):
            checkpoint(0.8 + 0.2 * number / len(pages))
            if number > 1:
                writer.newPage()
            footer = _footer(title, f"Page {number} of {len(pages)}", width, height)
            for strip, top, tall in (*page, *footer):
                for mark in strip.marks:
                    mark.draw(painter, top, tall)
    finally:
        painter.end()
    return bytes(file.data())


def _footer(title: str, page: str, width: float, height: float) -> list[Placed]:
    style, top = Type(7.5, GREY), height + 14 * POINT
    day = f" · {date.today().isoformat()}"
    name = style.shortened(title, 0.8 * width - style.width(day)) + day
    lines = [*style.lines(name, 0, width), *style.lines(page, 0, width, to_right=True)]
    rule = Strip(4, [Fill(0, width, "#cccccc")])
    return [Placed(rule, top, 4), Placed(Strip(0, lines), top + 3 * POINT, 0)]


def paginate(strips: Sequence[Strip], height: float) -> list[list[Placed]]:
    pages: list[list[Placed]] = [[]]
    used = 0.0
    for run in _runs(strips, height):
        give = sum(strip.give for strip in run)
        if pages[-1] and used + _height(run) - give > height:
            pages.append([])
            run, used = [*run[0].header, *run], 0.0
        if not pages[-1]:
            used = -run[0].gap
        squeeze = max(used + _height(run) - height, 0) / give if give else 0.0
        for strip in run:
            placed = Placed(strip, used + strip.gap, strip.height - squeeze * strip.give)
            pages[-1].append(placed)
            used = placed.top + placed.height
    return pages


def _runs(strips: Sequence[Strip], height: float) -> Iterator[list[Strip]]:
    """The strips that stay together, unless no page could hold them."""
    run: list[Strip] = []
    for strip in strips:
        if run and _height([*run[0].header, *run, strip]) > height:
            yield run
            run = []
        run.append(strip)
        if not strip.stays_with_next:
            yield run
            run = []
    if run:
        yield run


def _height(strips: Sequence[Strip]) -> float:
    return sum(strip.gap + strip.height for strip in strips)
