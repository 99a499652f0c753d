"""The figures behind a report's pictures."""

import io
import math

from matplotlib.figure import Figure

from mscale.algorithms.reports import blocks

with io.BytesIO() as _image:
    Figure((1, 1), 4).savefig(_image, format="png")
    BLANK = _image.getvalue()


def leave_unpainted(patch):
    """Painting its pictures is most of a report's time."""
    patch.setattr(blocks, "as_png", lambda *_: BLANK)


def report_figures(patch, painted=math.inf):
    """A list that gains each figure that a report draws. Only so many are `painted`."""
    drawn, as_png = [], blocks.as_png

    def keep(figure, dots_per_inch):
        drawn.append(figure)
        return as_png(figure, dots_per_inch) if len(drawn) <= painted else BLANK

    patch.setattr(blocks, "as_png", keep)
    return drawn
