"""The models that were tried on a field and their scores, as the project keeps them."""

from __future__ import annotations

import json
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from ....core import InputError, Plates
from ...sample_reader import working_unit
from ...state import parameters
from ...state.field_state import Choice, FieldState, OwnModel, OwnPlates, checked
from ...text import number_text, tr
from ...workspace import Workspace
from .parts import AUTOMATIC

NOTE, VERSION = "models_tried", 1
MOST_TRIALS = 12


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that decides how a field is estimated. Without a model of one's `own`, automatic."""

    own: OwnModel | None = None
    transform: str = "none"
    plates: Plates | None = None
    is_known: bool = False

    @staticmethod
    def of(workspace: Workspace) -> Recipe:
        if workspace.is_automatic or workspace.model is None:
            return Recipe()
        choice = workspace.choice
        own = OwnModel(workspace.model, working_unit(workspace.layer), choice.exponent)
        return Recipe(own, choice.transform, workspace.plates, workspace.is_taken_as_known)

    @property
    def key(self) -> str:
        return json.dumps(self.as_json(), sort_keys=True)

    @property
    def name(self) -> str:
        if self.own is None:
            return tr("Automatic")
        parts = [self.transform] * (self.transform != "none")
        structures = self.own.model.structures
        parts += [f"{each.family} {number_text(each.range, 3)}" for each in structures]
        parts += [tr("anisotropic")] * any(each.minor for each in structures)
        if nugget := self.own.model.nugget:
            parts.append(tr("nugget {}").format(number_text(nugget, 2)))
        parts += [tr("plates")] * bool(self.plates)
        return ", ".join(parts + [tr("as known")] * self.is_known)

    @property
    def tip(self) -> str:
        return f"<p>{self.name}<br>{self.own.model:.4g}</p>" if self.own else ""

    def parameters(self) -> dict[str, object]:
        if self.own is None:
            return AUTOMATIC
        return {
            **parameters.of_model(self.own.model, self.transform, self.own.exponent),
            **parameters.of_plates(self.plates, self.own.distance_unit),
            **parameters.of_method(self.plates is not None, self.is_known),
        }

    def restore(self, workspace: Workspace) -> None:
        if self.own is None:
            workspace.make_automatic()
            return
        choice = replace(workspace.choice, transform=self.transform, exponent=self.own.exponent)
        workspace.choose(choice, self.own.model)
        workspace.set_plates(self.plates)
        workspace.take_as_known(self.is_known)

    def as_json(self) -> dict[str, object]:
        state = FieldState(Choice(transform=self.transform)).with_model(self.own)
        if self.own and self.plates:
            state = replace(state, plates=OwnPlates(self.plates, self.own.distance_unit))
        return {"state": state.as_json(), "is_known": self.is_known}

    @staticmethod
    def from_json(content: object) -> Recipe:
        parts = checked(content, state=(dict,), is_known=(bool,))
        state = FieldState.from_json(parts["state"])
        transform, plates = state.choice.transform, state.plates.plates if state.plates else None
        return Recipe(state.models.get(transform), transform, plates, parts["is_known"])


class Figures(NamedTuple):
    #: The fingerprint of the samples that they hold for.
    samples: str = ""
    checked: int = 0
    rmse: float = 0.0
    coverage: float = 0.0
    crps: float = 0.0


class Trial(NamedTuple):
    recipe: Recipe
    figures: Figures = Figures()


def read_trials(workspace: Workspace) -> list[Trial]:
    """The automatic one first. A damaged row is passed over, as is one in another unit."""
    trials, note = {Recipe().key: Trial(Recipe())}, workspace.notes.get(NOTE)
    rows = note.get("rows") if isinstance(note, dict) and note.get("version") == VERSION else []
    numbers = dict.fromkeys(("rmse", "coverage", "crps"), (int, float))
    for row in rows if isinstance(rows, list) else []:
        with suppress(ValueError, InputError):
            figures = Figures(**checked(row, samples=(str,), checked=(int,), **numbers))
            recipe = Recipe.from_json(row)
            if recipe.own is None or recipe.own.distance_unit == working_unit(workspace.layer):
                trials[recipe.key] = Trial(recipe, figures)
    return list(trials.values())


def best_of(trials: list[Trial], samples: str) -> Trial | None:
    """Among two or more that were checked on the same samples, and on as many as any."""
    fresh = [each for each in trials if each.figures.samples == samples]
    most = max((each.figures.checked for each in fresh), default=0)
    rivals = [t for t in fresh if t.figures.checked == most and math.isfinite(t.figures.crps)]
    return min(rivals, key=lambda each: each.figures.crps) if len(rivals) > 1 else None


def keep_trial(workspace: Workspace, trial: Trial) -> None:
    """In a full list it displaces the oldest, apart from the automatic one and the best."""
    trials = list({each.recipe.key: each for each in (*read_trials(workspace), trial)}.values())
    if len(trials) > MOST_TRIALS:
        del trials[2 if trials[1] is best_of(trials, trial.figures.samples) else 1]
    rows = [{**each.recipe.as_json(), **each.figures._asdict()} for each in trials]
    workspace.remember(NOTE, {"version": VERSION, "rows": rows})
