"""What all figures share. Only matplotlib's `Figure` API is safe in a worker thread."""

from __future__ import annotations

import io
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from ..io.styles.palettes import SERIES_COLOURS
from ..measure import Measure


def new_figure(width: float = 7.5, height: float = 4.6) -> Figure:
    figure = Figure(figsize=(width, height), constrained_layout=True)
    FigureCanvasAgg(figure)
    return figure


def plain(text: str, longest: int = 70) -> str:
    """A user's text, which matplotlib must not read as mathematics."""
    text = text if len(text) <= longest else text[: longest - 1] + "…"
    return text.replace("$", r"\$")


def with_unit(text: str, measure: Measure, longest: int = 70) -> str:
    """As `plain`. The unit is never cut off with the text: it moves to a second line."""
    unit = measure.heading("").lstrip()
    gap = " " if len(text) + len(unit) < longest else "\n"
    return plain(text, longest) + (gap + plain(unit, 30) if unit else "")


def tidy(axes: Axes, x_label: str = "", y_label: str = "", title: str = "") -> None:
    axes.set_xlabel(x_label)
    axes.set_ylabel(y_label)
    axes.set_title(title, loc="left", fontsize=11)
    axes.grid(color="0.92")
    axes.set_axisbelow(True)
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)


def title_at_left(figure: Figure, text: str, **look: object) -> None:
    """Call it once the axes exist. Given a place at once, matplotlib 3.3 leaves it no room."""
    figure.suptitle(text, ha="left", **look).set_x(0.015)


def draw_estimates(
    axes: Axes, observed: np.ndarray, estimate: np.ndarray, censored: np.ndarray
) -> None:
    dots = {"markersize": 4, "alpha": 0.7}
    axes.plot(observed[~censored], estimate[~censored], ".", color=SERIES_COLOURS[0], **dots)
    if censored.any():
        label = "Non-detects, imputed"
        axes.plot(
            observed[censored],
            estimate[censored],
            "<",
            color="0.5",
            mfc="none",
            label=label,
            **dots,
        )
        axes.legend(frameon=False, fontsize=8)


def as_png(figure: Figure, dots_per_inch: int) -> bytes:
    for text in figure.findobj(Text):
        if family := _family_for(frozenset(c for c in text.get_text() if c > "\xff")):
            text.set_fontfamily([family, "DejaVu Sans"])
    # The same pixels as from savefig, whose trial drawing takes a quarter of its time.
    buffer, usual = io.BytesIO(), figure.dpi
    figure.set_dpi(dots_per_inch)
    figure.canvas.print_png(buffer)
    figure.set_dpi(usual)
    return buffer.getvalue()


@lru_cache(maxsize=64)
def _family_for(letters: frozenset[str]) -> str:
    """An installed typeface with letters that matplotlib's own lacks, as in Chinese; or empty."""

    def has_them(file: str) -> bool:
        try:
            font = FT2Font(file)
        # matplotlib's list of fonts may be out of date.
        except (OSError, RuntimeError):
            return False
        return all(font.get_char_index(ord(letter)) for letter in letters)

    if not letters or has_them(findfont("DejaVu Sans")):
        return ""
    fonts = (font for font in fontManager.ttflist if "Last Resort" not in font.name)
    return next((font.name for font in fonts if has_them(font.fname)), "")
