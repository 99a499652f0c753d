"""A field's state as the algorithms' parameters."""

from __future__ import annotations

import hashlib
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingFeatureSourceDefinition, QgsProject

from ...algorithms.io.saved.plate_file import write_plates
from ...core import Plates, Variogram
from .field_state import Choice, Decision

#: Of M-Scale, wherever a dialog shows it or hands it on.
VARIANT = "sectored"


def of_samples(choice: Choice) -> dict[str, object]:
    source = choice.layer_id
    if choice.selected_only:
        source = QgsProcessingFeatureSourceDefinition(source, True)
    flag = choice.non_detect_field or None
    found: dict[str, object] = {"INPUT": source, "FIELD": choice.field, "NON_DETECT_FIELD": flag}
    if choice.depth_field:
        found["DEPTH_FIELD"], found["DEPTH_UNIT"] = choice.depth_field, choice.depth_unit
        found["BOTTOM_FIELD"] = choice.bottom_field or None
    return found


def of_decision(decision: Decision) -> dict[str, object]:
    has_mask = QgsProject.instance().mapLayer(decision.mask_id) is not None
    return {
        "THRESHOLD": decision.threshold,
        "UNIT": decision.unit,
        "MASK": decision.mask_id if has_mask else None,
        "LIKELIHOOD": decision.likelihood,
    }


def of_model(model: Variogram, transform: str, exponent: float | None) -> dict[str, object]:
    found: dict[str, object] = {
        "TRANSFORM": transform,
        "MODEL_TEXT": str(model),
        "VARIANT": VARIANT,
    }
    if exponent is not None:
        found["BOX_COX_EXPONENT"] = exponent
    return found


def of_method(has_plates: bool, is_known: bool) -> dict[str, object]:
    """Named outright, or assess might choose another than the one that the user checked."""
    return {
        "METHOD": "mscale" if has_plates else "ordinary" if is_known else "bayesian",
        "UNCERTAINTY": "single-model" if is_known else "averaged",
    }


def of_plates(plates: Plates | None, unit: str) -> dict[str, object]:
    """Their file is named by its content, and stays in the profile as the history does."""
    if plates is None:
        return {}
    folder = Path(QgsApplication.qgisSettingsDirPath()) / "mscale" / "plates"
    digest = hashlib.sha256(repr((plates.members, plates.open_ended, unit)).encode()).hexdigest()
    path = folder / f"{digest[:16]}.json"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        write_plates(str(path), plates, unit)
    return {"PLATES_FILE": str(path)}
