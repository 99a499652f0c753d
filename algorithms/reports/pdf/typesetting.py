"""Each kind of block, as strips across a page."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from ..blocks import Block, KeyFigures, Passage, Picture, Table
from .marks import BLUE, GREY, POINT, Fill, Image, Line, Mark, Strip, Type

_BODY, _SMALL = Type(9), Type(8, GREY)
_GAP, _PAD = 7.0 * POINT, 5.0 * POINT
_TINT = "#eef5fa"
#: A figure may shrink by this share, where that keeps it on the page.
_FIGURE_GIVE = 0.33
#: A table of up to this many rows is not split.
_FEW_ROWS = 10


def title_strips(title: str, width: float) -> list[Strip]:
    style = Type(17 if len(title) < 110 else 12, is_bold=True)
    return _together(_side_by_side([style.lines(title, 0, width)]))


def strips_of(block: Block, width: float, height: float) -> list[Strip]:
    """For pages with this much room."""
    if isinstance(block, Picture):
        strips = _picture(block, width, height)
    elif isinstance(block, Table):
        strips = _table(block, width, height)
    elif isinstance(block, KeyFigures):
        strips = _key_figures(block, width)
    elif isinstance(block, Passage):
        strips = _passage(block, width)
    elif block.kind == "finding":
        strips = _boxed(block.texts, _BODY, width, [Fill(0, width, _TINT), Fill(0, 30, BLUE)])
    else:
        strips = [strip for text in block.texts for strip in _bullet(text, width)]
    if strips:
        strips[0].gap = max(strips[0].gap, _GAP)
    return strips


def _side_by_side(columns: Sequence[list[Line]], behind: Sequence[Mark] = ()) -> list[Strip]:
    """Neither the first line nor the last is left alone on a page."""
    rows = [[line for line in row if line is not None] for row in zip_longest(*columns)]
    strips = [Strip(row[0].type.leading, [*behind, *row]) for row in rows]
    if len(strips) > 1:
        strips[0].stays_with_next = strips[-2].stays_with_next = True
    return strips


def _together(strips: list[Strip], with_next: bool = False) -> list[Strip]:
    for strip in strips:
        strip.stays_with_next = with_next or strip is not strips[-1]
    return strips


def _passage(block: Passage, width: float) -> list[Strip]:
    if block.kind == "code":
        style = Type(7.5, family="DejaVu Sans Mono")
        return _boxed([block.text], style, width, [Fill(0, width, "#f4f4f4")])
    if block.kind == "heading":
        strips = _side_by_side([Type(12.5, is_bold=True).lines(block.text, 0, width)])
        strips[0].gap = 2.2 * _GAP
        return _together([*strips, Strip(6, [Fill(0, width, "#cccccc")], gap=POINT)], True)
    style = Type(9, GREY) if block.kind == "subtitle" else _BODY
    return _side_by_side([style.lines(block.text, 0, width)])


def _bullet(text: str, width: float) -> list[Strip]:
    indent = 12 * POINT
    strips = _side_by_side(
        [_BODY.lines("•", 20, indent), _BODY.lines(text, indent, width - indent)]
    )
    strips[0].gap = 0.4 * _GAP
    return strips


def _boxed(texts: Sequence[str], style: Type, width: float, box: Sequence[Mark]) -> list[Strip]:
    strips = []
    for text in texts:
        lines = style.lines(text, 2 * _PAD, width - 4 * _PAD)
        strips += [Strip(_PAD, box, stays_with_next=True), *_side_by_side([lines], box)]
    if strips:
        strips[-1].stays_with_next = True
    return [*strips, Strip(_PAD, box)]


def _key_figures(block: KeyFigures, width: float) -> list[Strip]:
    step = (width + 2 * _PAD) / len(block.figures)
    lefts, room = [step * index for index in range(len(block.figures))], step - 2 * _PAD
    strips = [Strip(12, [Fill(left, room, BLUE) for left in lefts], gap=1.3 * _GAP), Strip(30)]
    large = Type(15, BLUE, is_bold=True)
    widest = max(large.width(each.figure) for each in block.figures)
    large = large._replace(points=float(np.clip(14.5 * room / widest, 9, 15)))
    for style, texts in zip((_SMALL, large, _SMALL), zip(*block.figures)):
        strips += _side_by_side([style.lines(text, x, room) for text, x in zip(texts, lefts)])
    return _together([*strips, Strip(20)])


def _picture(block: Picture, width: float, height: float) -> list[Strip]:
    across, down = block.figure.get_size_inches()
    tall = float(min(72 * POINT * down, width * down / across, 0.8 * height))
    image = Strip(tall, [Image(block.png, width / 2)], give=_FIGURE_GIVE * tall)
    return _together([image, Strip(20), *_side_by_side([_SMALL.lines(block.caption, 0, width)])])


def _table(block: Table, width: float, height: float) -> list[Strip]:
    for points in (8.0, 7.0, 6.0):
        body, bold = Type(points), Type(points, is_bold=True)
        least, most = _column_needs(block, body, bold, width)
        if least.sum() <= width:
            break
    spare = np.clip((width - least.sum()) / max((most - least).sum(), 1), 0, 1)
    widths = least + spare * (most - least)
    widths *= width / widths.sum() if widths.sum() > 0.6 * width else 1.0
    columns = list(zip((np.cumsum(widths) - widths).tolist(), widths.tolist(), block.numeric))

    def row(cells: Sequence[str], style: Type, rule: float, colour: str) -> list[Strip]:
        lines = [
            style.lines(cell, left + _PAD, room - 2 * _PAD, is_numeric)
            for cell, (left, room, is_numeric) in zip(cells, columns)
        ]
        line = Strip(rule, [Fill(0, float(widths.sum()), colour)])
        return _together([Strip(20), *_side_by_side(lines), Strip(20), line])

    header = _together(row(block.header, bold, 10, "#888888"), with_next=bool(block.rows))
    repeated = header if sum(strip.height for strip in header) < height / 3 else []
    strips = list(header)
    for number, cells in enumerate(block.rows, 1):
        below = len(block.rows) - number
        stays = below > 0 and (len(block.rows) <= _FEW_ROWS or 1 in (number, below))
        for strip in _together(row(cells, body, 4, "#dddddd"), stays):
            strip.header = repeated
            strips.append(strip)
    return strips


def _column_needs(
    block: Table, body: Type, bold: Type, width: float
) -> tuple[np.ndarray, np.ndarray]:
    """The widths at which no ordinary word or number is broken, and at which nothing wraps."""
    least, most = [], []
    for title, *cells in zip(block.header, *block.rows):
        words = {word for cell in cells for word in cell.split(" ")}
        longest = max(*map(bold.width, title.split(" ")), *map(body.width, words), 0)
        least.append(min(longest, width / 5))
        most.append(min(max(bold.width(title), *map(body.width, cells), 0), width))
    padding = 2 * _PAD + POINT
    return np.array(least) + padding, np.array(most) + padding
