"""The variogram model file: JSON with a format version."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core import InputError, Variogram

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
