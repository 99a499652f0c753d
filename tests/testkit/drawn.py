"""The figures behind a report's pictures."""

import io

from matplotlib.figure import Figure

from mscale.algorithms.reports import blocks

with io.BytesIO() as _image:
    Figure((1, 1), 4).savefig(_image, format="png")
    BLANK = _image.getvalue()


def leave_unpainted(patch):
    """Painting its pictures is most of a report's time."""
    patch.setattr(blocks, "as_png", lambda *_: BLANK)


def report_figures(patch):
    """A list that gains each figure that a report draws."""
    drawn, as_png = [], blocks.as_png
    patch.setattr(blocks, "as_png", lambda each, dpi: drawn.append(each) or as_png(each, dpi))
    return drawn
