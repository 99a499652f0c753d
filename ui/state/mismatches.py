"""Whether a model that was made earlier suits the samples of now."""

from __future__ import annotations

from ...algorithms.io.saved.model_file import SavedModel
from ...algorithms.measure import Measure
from ...core import InputError
from ..text import tr


def file_mismatches(saved: SavedModel, origin: SavedModel) -> list[str]:
    """What to say of a model file. Raises InputError if it cannot be used at all."""
    found = []
    if saved.distance_unit != origin.distance_unit:
        text = tr("The model's distances are in {0}, but the layer's are in {1}.")
        found.append(text.format(_named(saved.distance_unit), _named(origin.distance_unit)))
        if saved.distance_unit and origin.distance_unit:
            raise InputError(found[0] + " " + tr("Reproject the layer first."))
    if saved.trend != "none" or saved.frame != "map":
        # Saved again from here, it would pass for a model of the plain values.
        raise InputError(
            tr("This model belongs to a trend or a river. Use 'Fit variogram' to change it.")
        )
    if saved.has_barriers:
        raise InputError(
            tr("This model was fitted round barriers. Use 'Fit variogram' to change it.")
        )
    if saved.depth_unit and not origin.depth_unit:
        found.append(tr("The model was fitted with depths. Choose the depth field too."))
    elif saved.depth_unit not in ("", origin.depth_unit):
        text = tr("The model's depths are in {0}, but these are in {1}. Check their unit first.")
        raise InputError(text.format(saved.depth_unit, origin.depth_unit))
    if saved.field != origin.field:
        found.append(tr("The model was fitted on the field '{}'.").format(saved.field))
    measure = Measure.of(origin.field, origin.value_unit)
    if saved.transform in ("none", "box-cox") and measure.contradicts(saved.value_unit):
        text = tr("The model's sills are for values in {0}, but these are in {1}. Refit it.")
        found.append(text.format(saved.value_unit, origin.value_unit))
    return found


def set_aside(what: str, made_in: str, now: str) -> str:
    text = tr(
        "Not used: {0}, made in {1}, because the layer's CRS is now in {2}. Give the layer its "
        "earlier CRS, or start anew."
    )
    return text.format(what, _named(made_in), _named(now))


def _named(unit: str) -> str:
    return unit or tr("unknown units")
