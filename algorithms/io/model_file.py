"""The variogram model file: JSON with a format version."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core import InputError, Variogram
from ...core.monitor import warn
from .crs import Crs, distance_unit

if TYPE_CHECKING:
    from ..job import Job

FORMAT = "mscale-variogram"
VERSION = 1
_LARGEST_FILE = 1_000_000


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
    #: `map`, or `river` if distances follow a centre line.
    frame: str = "map"


def write_model(path: str, saved: SavedModel) -> None:
    content: dict[str, Any] = {
        "model": str(saved.model),
        "field": saved.field,
        "transform": saved.transform,
        "distance_unit": saved.distance_unit,
        "trend": saved.trend,
    }
    if saved.frame != "map":
        content["frame"] = saved.frame
    if saved.exponent is not None:
        content["box_cox_exponent"] = saved.exponent
    write_versioned(path, FORMAT, VERSION, content)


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
        content["distance_unit"],
        content["box_cox_exponent"] if is_box_cox else None,
        content["trend"],
        str(content.get("frame", "map")),
    )


def read_given_model(job: Job) -> tuple[SavedModel | None, Variogram | None]:
    """The MODEL file, and the model from it or from MODEL_TEXT."""
    if not job.has("MODEL") or job.algorithm.parameterDefinition("MODEL").isDestination():
        return None, Variogram.parse(job.text("MODEL_TEXT")) if job.has("MODEL_TEXT") else None
    if job.has("MODEL_TEXT"):
        raise InputError("Both a model file and model text are given. Clear one of them.")
    saved = read_model(job.text("MODEL"))
    return saved, saved.model


def check_distance_unit(saved: SavedModel, crs: Crs) -> None:
    unit = distance_unit(crs)
    if saved.distance_unit != unit:
        difference = (
            f"The model's distances are in {saved.distance_unit or 'unknown units'}, but the "
            f"layer's are in {unit or 'unknown units'}."
        )
        if saved.distance_unit and unit:
            raise InputError(f"{difference} Reproject the layer, or fit the model again.")
        warn(f"{difference} They are taken to be the same.")


def write_versioned(path: str, name: str, version: int, content: dict[str, Any]) -> None:
    text = json.dumps({"format": name, "version": version, **content}, indent=2, ensure_ascii=False)
    Path(path).write_text(text + "\n", encoding="utf-8")


def read_versioned(path: str, name: str, newest: int, what: str) -> dict[str, Any]:
    if not Path(path).is_file():
        raise InputError(f"The {what} file '{path}' does not exist. Check the path.")
    content = None
    try:
        if Path(path).stat().st_size <= _LARGEST_FILE:
            content = json.loads(Path(path).read_bytes())
    except (ValueError, RecursionError):
        content = None
    if not (
        isinstance(content, dict)
        and content.get("format") == name
        and isinstance(content.get("version"), int)
    ):
        raise InputError(
            f"'{path}' is not a {what} file, or it is damaged. Choose one that this plugin saved."
        )
    if content["version"] > newest:
        raise InputError(
            f"The {what} file '{path}' has format version {content['version']}, and this release "
            f"reads up to version {newest}. Update the plugin."
        )
    return content
