"""Lines of text, rules and images, and the strips across a page that hold them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple, Union

import matplotlib
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import (
    QColor,
    QFont,
    QFontDatabase,
    QFontInfo,
    QFontMetricsF,
    QImage,
    QPainter,
    QTextLayout,
    QTextOption,
)

from ....core import MScaleError

#: Lengths are in dots. Qt's font sizes are whole dots, so points would be too coarse.
POINT = 10
INK, GREY, BLUE = "#1c1c1c", "#555555", "#0072b2"
#: Combining accents, the scripts from Hebrew and Arabic to India's, and letters beyond 16 bits.
_NEEDS_SHAPING = re.compile("[\u0300-\u036f\u0590-\u1dff\U00010000-\U0010ffff]")
_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f]")


@cache
def _require_fonts() -> None:
    """The figures' typeface comes with matplotlib, so a server needs no fonts of its own."""
    if not QFont("DejaVu Sans").exactMatch() or not QFont("DejaVu Sans Mono").exactMatch():
        for name in ("DejaVuSans", "DejaVuSans-Bold", "DejaVuSansMono"):
            file = Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")
            QFontDatabase.addApplicationFont(str(file))
    # Qt would write pages with no text on them, and say nothing.
    if not QFontInfo(QFont("DejaVu Sans")).family():
        raise MScaleError("Qt has no fonts here. Set QT_QPA_PLATFORM=offscreen, or skip the PDF.")


class Type(NamedTuple):
    points: float
    colour: str = INK
    is_bold: bool = False
    family: str = "DejaVu Sans"

    @property
    def leading(self) -> float:
        return 1.38 * self.points * POINT

    def font(self, text: str) -> QFont:
        _require_fonts()
        font = QFont(self.family)
        font.setPixelSize(round(self.points * POINT))
        font.setBold(self.is_bold)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        # Shaping brings ligatures, which would hide "finding" from a search.
        if not _NEEDS_SHAPING.search(text):
            font.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)
        return font

    def width(self, text: str) -> float:
        return float(QFontMetricsF(self.font(text)).horizontalAdvance(text))

    def shortened(self, text: str, width: float) -> str:
        text, cut = " ".join(text.split()), Qt.TextElideMode.ElideMiddle
        return str(QFontMetricsF(self.font(text)).elidedText(text, cut, width))

    def lines(self, text: str, left: float, width: float, to_right: bool = False) -> list[Line]:
        """Wrapped between words, and within any word that is wider than a line."""
        layout = QTextLayout(_CONTROLS.sub(" ", text).replace("\n", "\u2028"), self.font(text))
        option = QTextOption(
            Qt.AlignmentFlag.AlignRight if to_right else Qt.AlignmentFlag.AlignLeft
        )
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        option.setTextDirection(Qt.LayoutDirection.LeftToRight)
        option.setUseDesignMetrics(True)
        layout.setTextOption(option)
        layout.setCacheEnabled(True)
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
        layout.endLayout()
        return [Line(layout, number, left, self) for number in range(layout.lineCount())]


class Line(NamedTuple):
    layout: QTextLayout
    number: int
    left: float
    type: Type

    @property
    def lacks_letters(self) -> bool:
        """Whether no installed font has some letter, which is then drawn as a box."""
        fonts = QFontMetricsF(self.layout.font())
        return not all(
            fonts.inFontUcs4(ord(c))
            for c in set(self.layout.text())
            if c > "\xff" and not c.isspace()
        )

    def draw(self, painter: QPainter, top: float, height: float) -> None:
        line, baseline = self.layout.lineAt(self.number), top + 1.03 * self.type.points * POINT
        painter.setPen(QColor(self.type.colour))
        line.draw(painter, QPointF(self.left, baseline - line.ascent()))


class Fill(NamedTuple):
    left: float
    width: float
    colour: str

    def draw(self, painter: QPainter, top: float, height: float) -> None:
        # Viewers show a seam between fills that only touch.
        overlap = POINT / 2 if height > 2 * POINT else 0
        painter.fillRect(QRectF(self.left, top, self.width, height + overlap), QColor(self.colour))


class Image(NamedTuple):
    png: bytes
    centre: float

    def draw(self, painter: QPainter, top: float, height: float) -> None:
        image = QImage.fromData(self.png).convertToFormat(QImage.Format.Format_RGB32)
        width = height * image.width() / image.height()
        painter.drawImage(QRectF(self.centre - width / 2, top, width, height), image)


Mark = Union[Line, Fill, Image]


@dataclass
class Strip:
    """A page may end between strips, and never within one."""

    height: float
    marks: Sequence[Mark] = ()
    stays_with_next: bool = False
    #: The space above it, unless it starts a page.
    gap: float = 0.0
    #: How much lower it may be drawn, to fit on a page.
    give: float = 0.0
    #: Repeated above it, if it starts a page.
    header: Sequence[Strip] = field(default=(), repr=False)
