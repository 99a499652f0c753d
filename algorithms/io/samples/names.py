"""What to call each sample."""

from __future__ import annotations

from ...framework.inputs import InputLayer
from ..layers.attributes import text_of
from ..layers.features import column_of
from .column_names import USUAL, matching
from .site import Site


def sample_names(layer: InputLayer, site: Site) -> list[str]:
    """From a field named like the id of a sample or a location, or else `row 7`."""
    others = [name for name in layer.source.fields().names() if name != site.field]
    columns = [
        column_of(layer, field)
        for field in matching(others, *USUAL["sample"], *USUAL["location"], "name|label|id")[:3]
    ]
    return [
        next(
            filter(None, (text_of(column[row], exact=True) for column in columns)), f"row {row + 1}"
        )
        for row in site.rows.tolist()
    ]
