"""Which samples a validation checks, and which it hides together."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ....core import InputError, random_folds
from ....core.geometry.layout import places as number_places
from ....core.runtime.monitor import warn
from ....core.summary.plausibility import warn_of_far_targets
from ...framework.compatibility import is_null
from ...framework.inputs import InputLayer
from ...io.layers.features import column_of
from ...io.samples.site import Site, read_like
from ...wording import counted
from . import CrossValidateSettings


@dataclass(frozen=True, eq=False)
class Scheme:
    #: The samples that are checked, and the layer that they come from.
    site: Site
    layer: InputLayer
    #: A sentence for the log and the report.
    description: str
    groups: np.ndarray | None = None
    has_folds: bool = False

    @property
    def is_separate(self) -> bool:
        return self.layer.name != "INPUT"

    @property
    def rounds(self) -> int:
        """How many times something is hidden."""
        if self.is_separate:
            return 1
        return len(self.site.samples) if self.groups is None else int(self.groups.max()) + 1


def read_scheme(settings: CrossValidateSettings, site: Site) -> Scheme:
    if settings.validation_input:
        return _separate(settings, settings.validation_input, site)
    if settings.validation_field:
        raise InputError("VALIDATION_FIELD is set without VALIDATION_INPUT. Set both, or neither.")
    what, groups = f"the {len(site.samples):,} samples", None
    if settings.group_replicates:
        if settings.group_field:
            raise InputError("Both GROUP_FIELD and GROUP_REPLICATES are set. Clear one of them.")
        groups = number_places(site.samples)
        what = f"the {groups.max() + 1:,} sampled places"
    if settings.group_field:
        groups = _read_groups(settings.samples.input, settings.group_field, site)
        what = f"the {groups.max() + 1:,} groups in '{settings.group_field}'"
    folds = settings.folds
    if folds is None:
        text = f"Each of {what} was left out in turn, and estimated from the rest."
    else:
        groups = random_folds(site.samples, folds, settings.seed, groups)
        text = (
            f"T{what[1:]} were split at random into {folds:,} folds. Each fold was left out in "
            "turn, and estimated from the rest."
        )
    _warn_of_replicates(site, groups)
    return Scheme(site, settings.samples.input, text, groups, folds is not None)


def _separate(settings: CrossValidateSettings, layer: InputLayer, site: Site) -> Scheme:
    for name, value in (
        ("FOLDS", settings.folds),
        ("GROUP_FIELD", settings.group_field),
        ("GROUP_REPLICATES", settings.group_replicates),
        ("BLOCK_SIZE", settings.block_size),
        ("BLOCK_HEIGHT", settings.block_height),
    ):
        if value:
            raise InputError(
                f"{name} is for leaving samples out, which a validation layer replaces. Clear "
                f"{name} or VALIDATION_INPUT."
            )
    checks = read_like(site, layer, settings.validation_field or settings.samples.field)
    warn_of_far_targets(checks.samples.coordinates, site.samples)
    gaps, _ = cKDTree(site.samples.coordinates).query(checks.samples.coordinates)
    if shared := np.count_nonzero(gaps <= 1e-9 * site.samples.diagonal):
        warn(
            f"The validation layer has {counted(int(shared), 'sample')} at the place of a sample "
            "that the method uses, which makes its errors look small. Remove any that are in both "
            "layers."
        )
    text = (
        f"The validation layer's {counted(len(checks.samples), 'sample')} served as the check, "
        f"estimated from the {len(site.samples):,} others."
    )
    return Scheme(checks, layer, text)


def _read_groups(layer: InputLayer, field: str, site: Site) -> np.ndarray:
    cells = column_of(layer, field)
    labels = [_label(cells[row]) for row in site.rows]
    blank = labels.count("")
    if blank == len(labels):
        raise InputError(f"The group field '{field}' is empty. Choose another, or clear it.")
    if blank:
        warn(f"'{field}' is empty for {counted(blank, 'sample')}. Each is a group of its own.")
    # Numbered in the samples' own order, so that folds do not depend on the row order.
    numbers: dict[str | int, int] = {}
    groups = np.empty(len(labels), dtype=np.intp)
    for row in site.samples.canonical_order().tolist():
        groups[row] = numbers.setdefault(labels[row] or row, len(numbers))
    if len(numbers) < 2:
        raise InputError(
            f"All samples have the same '{field}', so none would be left to estimate from. "
            "Choose another group field, or clear it."
        )
    return groups


def _label(cell: object) -> str:
    return "" if is_null(cell) else str(cell).strip()


def _warn_of_replicates(site: Site, groups: np.ndarray | None) -> None:
    places = np.unique(site.samples.coordinates[:, :2], axis=0, return_inverse=True)[1].ravel()
    groups = np.arange(len(places)) if groups is None else groups
    pairs = np.unique(np.column_stack([places, groups]), axis=0)
    if count := np.count_nonzero(np.bincount(pairs[:, 0])[places] > 1):
        shared, kin = ("core", "a core's samples") if site.vertical else ("place", "replicates")
        warn(
            f"{count:,} samples share their {shared} with one that stays when they are left out, "
            f"so the errors look smaller than they are at new places. Give {kin} the same value in "
            "a GROUP_FIELD."
        )
