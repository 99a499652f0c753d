"""The variogram model file: JSON with a format version."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

from ....core import InputError, Variogram
from ...measure import Measure
from ...shared_settings import ModelSettings
from ..crs import Crs, distance_unit, plain_unit
from .versioned import read_versioned, require_same_unit, versioned

FORMAT = "mscale-variogram"
VERSION = 1


@dataclass(frozen=True)
class SavedModel:
    """A model, and what it was fitted on."""

    model: Variogram
    field: str
    transform: str
    distance_unit: str
    #: Of Box-Cox. Normal scores need nothing: each site's own have the same distribution.
    exponent: float | None = None
    trend: str = "none"
    #: `map`; or `river` or `width-scaled river`, if distances follow a centre line.
    frame: str = "map"
    #: Of the values before any transform. Older files lack it, and are the same model.
    value_unit: str = dataclasses.field(default="", compare=False)
    #: Of the vertical range. Empty in two dimensions, and in older files.
    depth_unit: str = dataclasses.field(default="", compare=False)
    #: Whether distances went round barriers.
    has_barriers: bool = False

    @property
    def measure(self) -> Measure:
        """What the variogram is of."""
        return Measure.of(self.field, self.value_unit).transformed(self.transform)


def model_file(saved: SavedModel) -> bytes:
    content: dict[str, object] = {
        "model": str(saved.model),
        "field": saved.field,
        "transform": saved.transform,
        "distance_unit": saved.distance_unit,
        "trend": saved.trend,
    }
    if saved.frame != "map":
        content["frame"] = saved.frame
    if saved.has_barriers:
        content["barriers"] = True
    if saved.value_unit:
        content["value_unit"] = saved.value_unit
    if saved.depth_unit:
        content["depth_unit"] = saved.depth_unit
    if saved.exponent is not None:
        content["box_cox_exponent"] = saved.exponent
    return versioned(FORMAT, VERSION, content)


def read_model(path: str) -> SavedModel:
    content = read_versioned(path, FORMAT, VERSION, "variogram model")
    content.setdefault("trend", "none")
    kinds: dict[str, tuple[type, ...]] = dict.fromkeys(
        ("model", "field", "transform", "distance_unit", "trend"), (str,)
    )
    is_box_cox = content.get("transform") == "box-cox"
    if is_box_cox:
        kinds["box_cox_exponent"] = (int, float)
    for key, kind in kinds.items():
        if type(content.get(key)) not in kind:
            raise InputError(f"The model file '{path}' has no '{key}'. Fit and save it again.")
    return SavedModel(
        Variogram.parse(content["model"]),
        content["field"],
        content["transform"],
        plain_unit(content["distance_unit"]),
        content["box_cox_exponent"] if is_box_cox else None,
        content["trend"],
        str(content.get("frame", "map")),
        str(content.get("value_unit", "")),
        str(content.get("depth_unit", "")),
        content.get("barriers") is True,
    )


def read_given_model(settings: ModelSettings) -> tuple[SavedModel | None, Variogram | None]:
    """The MODEL file, and the model from it or from MODEL_TEXT."""
    if not settings.model:
        return None, Variogram.parse(settings.model_text) if settings.model_text else None
    if settings.model_text:
        raise InputError("Both a model file and model text are given. Clear one of them.")
    saved = read_model(settings.model)
    return saved, saved.model


def check_distance_unit(saved: SavedModel, crs: Crs) -> None:
    units = saved.distance_unit, distance_unit(crs)
    require_same_unit("The model's distances", *units, "fit the model again")
