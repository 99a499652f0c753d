"""What all figures share. Only matplotlib's `Figure` API is safe in a worker thread."""

from __future__ import annotations

import base64
import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..framework.writing.outputs import DOTS_PER_INCH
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


def as_data_uri(figure: Figure) -> str:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=DOTS_PER_INCH)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode("ascii")
