"""The figures behind a report's pictures."""

from mscale.algorithms.reports import blocks


def report_figures(patch):
    """A list that gains each figure that a report draws."""
    drawn, as_png = [], blocks.as_png
    patch.setattr(blocks, "as_png", lambda each, dpi: drawn.append(each) or as_png(each, dpi))
    return drawn
