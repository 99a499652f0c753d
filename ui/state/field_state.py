"""All that is kept for one layer and field, and its form as JSON."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from ...algorithms.io.crs import plain_unit
from ...algorithms.shared_settings import TRANSFORMS
from ...algorithms.space_settings import DEPTH_UNITS
from ...core import Plate, Plates, Variogram
from ..text import tr
from .mismatches import set_aside

_TEXT, _NUMBER, _NUMBER_OR_NONE = (str,), (int, float), (int, float, type(None))
#: What version 1 lacks.
_BEFORE_DEPTHS = {"depth_field": "", "bottom_field": "", "depth_unit": "auto"}


@dataclass(frozen=True)
class Choice:
    layer_id: str = ""
    field: str = ""
    transform: str = "none"
    selected_only: bool = False
    #: The Box-Cox exponent that the user's own model rests on.
    exponent: float | None = None
    non_detect_field: str = ""
    #: With a depth field, the samples are in three dimensions.
    depth_field: str = ""
    bottom_field: str = ""
    depth_unit: str = "auto"

    @property
    def key(self) -> tuple[str, str]:
        return self.layer_id, self.field


@dataclass(frozen=True)
class Decision:
    threshold: float | None = None
    unit: str = ""
    #: The boundary's layer.
    mask_id: str = ""
    likelihood: float = 0.5


@dataclass(frozen=True)
class OwnModel:
    model: Variogram
    distance_unit: str
    exponent: float | None = None


@dataclass(frozen=True)
class OwnPlates:
    plates: Plates
    distance_unit: str


@dataclass(frozen=True)
class FieldState:
    choice: Choice = Choice()
    decision: Decision = Decision()
    #: By transform, so that trying another one loses nothing.
    models: Mapping[str, OwnModel] = dataclasses.field(default_factory=dict)
    plates: OwnPlates | None = None
    notes: dict[str, Any] = dataclasses.field(default_factory=dict)

    def model_in(self, unit: str) -> Variogram | None:
        """The user's model for the chosen transform, if its distances are in this unit."""
        own = self.models.get(self.choice.transform)
        return own.model if own and own.distance_unit == unit else None

    def plates_in(self, unit: str) -> Plates | None:
        return self.plates.plates if self.plates and self.plates.distance_unit == unit else None

    def unfit_for(self, unit: str) -> list[str]:
        """A sentence for each thing that was made in another unit."""
        made: dict[str, OwnModel | OwnPlates | None] = {
            tr("your variogram model"): self.models.get(self.choice.transform),
            tr("your plates"): self.plates,
        }
        return [
            set_aside(what, own.distance_unit, unit)
            for what, own in made.items()
            if own and own.distance_unit != unit
        ]

    def with_model(self, own: OwnModel | None) -> FieldState:
        transform = self.choice.transform
        others = {name: each for name, each in self.models.items() if name != transform}
        return replace(self, models={**others, transform: own} if own else others)

    def with_exponent_in(self, unit: str) -> FieldState:
        """A model holds only under the Box-Cox exponent that it was made with."""
        exponent = self.models[self.choice.transform].exponent if self.model_in(unit) else None
        return replace(self, choice=replace(self.choice, exponent=exponent))

    def as_json(self) -> dict[str, object]:
        return {
            "choice": asdict(self.choice),
            "decision": asdict(self.decision),
            "models": {
                transform: {**vars(own), "model": str(own.model)}
                for transform, own in self.models.items()
            },
            "plates": self.plates
            and {
                "members": [asdict(plate) for plate in self.plates.plates],
                "open_ended": self.plates.plates.open_ended,
                "distance_unit": self.plates.distance_unit,
            },
            "notes": self.notes,
        }

    @classmethod
    def from_json(cls, content: object) -> FieldState:
        """Raises ValueError, or core's InputError, if it is damaged."""
        parts = checked(
            content,
            choice=(dict,),
            decision=(dict,),
            models=(dict,),
            plates=(dict, type(None)),
            notes=(dict,),
        )
        choice = checked(
            {**_BEFORE_DEPTHS, **parts["choice"]},
            layer_id=_TEXT,
            field=_TEXT,
            transform=_TEXT,
            selected_only=(bool,),
            exponent=_NUMBER_OR_NONE,
            non_detect_field=_TEXT,
            **dict.fromkeys(_BEFORE_DEPTHS, _TEXT),
        )
        if choice["transform"] not in TRANSFORMS or choice["depth_unit"] not in DEPTH_UNITS:
            raise ValueError("choice")
        decision = checked(
            parts["decision"],
            threshold=_NUMBER_OR_NONE,
            unit=_TEXT,
            mask_id=_TEXT,
            likelihood=_NUMBER,
        )
        return cls(
            Choice(**choice),
            Decision(**decision),
            {transform: _model(each) for transform, each in parts["models"].items()},
            None if parts["plates"] is None else _plates(parts["plates"]),
            parts["notes"],
        )


def checked(content: object, **kinds: tuple[type, ...]) -> dict[str, Any]:
    """These entries of a JSON object. Raises ValueError unless each is there, and of its kind."""
    if not isinstance(content, dict):
        raise ValueError("no object")
    for key, kind in kinds.items():
        if key not in content or type(content[key]) not in kind:
            raise ValueError(key)
    return {key: content[key] for key in kinds}


def _model(content: object) -> OwnModel:
    own = checked(content, model=_TEXT, distance_unit=_TEXT, exponent=_NUMBER_OR_NONE)
    return OwnModel(
        Variogram.parse(own["model"]), plain_unit(own["distance_unit"]), own["exponent"]
    )


def _plates(content: object) -> OwnPlates:
    own = checked(content, members=(list,), open_ended=(bool,), distance_unit=_TEXT)
    kinds = dict.fromkeys(("diameter", "azimuth", "along", "across"), _NUMBER)
    members = [Plate(**checked(each, minor=_NUMBER_OR_NONE, **kinds)) for each in own["members"]]
    return OwnPlates(
        Plates(members, open_ended=own["open_ended"]), plain_unit(own["distance_unit"])
    )
