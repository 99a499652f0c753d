"""Ordinary cokriging with one further variable."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..censoring.marginal import filled_in
from ..coregionalisation.model import Coregionalisation
from ..coregionalisation.pairing import Pairing
from ..errors import InputError, LimitError
from ..geometry.layout import Layout
from ..geometry.neighbourhood import (
    AUTOMATIC_NEAREST,
    MOST_AT_ONCE,
    MOST_NEAREST,
    Neighbourhood,
    neighbour_search,
)
from ..geometry.support import POINT, Nodes, Support
from ..linear import LinearEstimator, LinearPredictor, TargetTile
from ..runtime.monitor import note, quietly
from ..samples import NO_FLOOR, Samples, Targets
from ..variogram.model import Variogram
from ..variogram.stability import stabilised
from .global_system import GlobalSystem
from .joint_system import EverySample, JointGlobalSystem, JointLocalSystem
from .local_system import LocalSystem, Search
from .predictor import KrigingPredictor, Multipliers, meet_constraints
from .system import Moments


@dataclass(frozen=True, init=False)
class Cokriging(LinearEstimator):
    """Kriging helped by the samples of a `second` variable, taken at any places.

    The first variable's weights sum to one and the second's to zero, so neither mean need be known.
    The second variable is searched as the first is, unless `second_neighbours` is set. Inside
    `Transformed`, give `second` on the scale that the coregionalisation describes. It gains most
    where the second variable is well correlated and more densely sampled. Raises `InputError` if
    the second variable's model has no variance, or the two sets of samples differ in dimensions.
    """

    NEEDS_SILL = "Cokriging"

    #: The first variable's variogram.
    model: Variogram = field(init=False)
    coregionalisation: Coregionalisation = field(default=NotImplemented)
    second: Samples = field(default=NotImplemented)
    second_neighbours: Neighbourhood | int | None = None

    def __init__(
        self,
        coregionalisation: Coregionalisation,
        second: Samples,
        neighbours: Neighbourhood | int | None = None,
        second_neighbours: Neighbourhood | int | None = None,
    ) -> None:
        second.require_points("Cokriging")
        if coregionalisation.second.total_sill == 0:
            raise InputError("The second variable's model has no variance. Give it a sill.")
        object.__setattr__(self, "model", coregionalisation.first)
        object.__setattr__(self, "coregionalisation", coregionalisation)
        object.__setattr__(self, "second", second)
        object.__setattr__(self, "neighbours", neighbours)
        object.__setattr__(self, "second_neighbours", second_neighbours)

    def fit(self, samples: Samples) -> LinearPredictor:
        """As for any `LinearEstimator`, but samples with supports raise `InputError`."""
        samples.require_points("Cokriging")
        return super().fit(samples)

    def predictor(self, model: Variogram, layout: Layout) -> KrigingPredictor:
        second_model = self.coregionalisation.second
        second = Layout(filled_in(self.second), keep_replicates=second_model.noise > 0)
        if second_model.has_structure:
            second_model = stabilised(
                second_model, Samples(second.coordinates, second.values, floor=NO_FLOOR)
            )
        joint = replace(self.coregionalisation, first=model, second=second_model)
        pairing = Pairing(layout, second)
        return _CokrigingPredictor(joint, pairing, self._searches(pairing))

    def _searches(self, pairing: Pairing) -> tuple[Search, Search] | None:
        """None where every target uses every sample of both variables."""
        first = Neighbourhood.of(self.neighbours)
        second = self.second_neighbours
        if not isinstance(second, Neighbourhood):
            second = replace(first, count=first.count if second is None else second, minimum=1)
        layouts, settings = (pairing.first, pairing.second), (first, second)
        with quietly():
            found = [neighbour_search(*pair) for pair in zip(layouts, settings)]
            if found == [None, None]:
                _require_at_most(len(layouts[0]) + len(layouts[1]), MOST_AT_ONCE)
                return None
            searches: list[Search] = []
            for search, layout, setting in zip(found, layouts, settings):
                if search is None and setting.count is None:
                    count = max(AUTOMATIC_NEAREST, setting.minimum)
                    search = neighbour_search(layout, replace(setting, count=count))
                searches.append(search or EverySample(len(layout)))
                _require_at_most(searches[-1].count, MOST_NEAREST)
        return searches[0], searches[1]


def _require_at_most(count: int, limit: int) -> None:
    if count > limit:
        raise LimitError(
            f"Cokriging would use {count:,} samples for each estimate; the limit here is "
            f"{limit:,}. Set the neighbours of both variables to {AUTOMATIC_NEAREST}, or leave "
            "them unset."
        )


def _sums_of_one_and_zero(moments: Moments, tile: TargetTile, nodes: Nodes) -> Multipliers:
    return meet_constraints(moments, np.outer([1.0, 0.0], np.ones(len(tile.points))))


class _CokrigingPredictor(KrigingPredictor):
    def __init__(
        self, joint: Coregionalisation, pairing: Pairing, searches: tuple[Search, Search] | None
    ) -> None:
        self._joint, self._pairing, self._searches = joint, pairing, searches
        super().__init__(joint.first, pairing.first, None, _sums_of_one_and_zero)

    def _system(
        self, columns: np.ndarray, neighbours: Neighbourhood | int | None
    ) -> GlobalSystem | LocalSystem:
        joint, pairing = self._joint, self._pairing
        values = pairing.second.values
        # In this unit the second constraint is as large as the first, whatever was measured.
        unit = math.sqrt(joint.second.total_sill / joint.first.total_sill)
        second = np.column_stack([0 * values, np.full(len(values), unit), values - values.mean()])
        columns = np.vstack([np.insert(columns, 1, 0.0, axis=1), second])
        if self._searches is None:
            note(
                f"Each estimate uses all {len(pairing.first):,} samples, and all "
                f"{len(values):,} of the second variable."
            )
            return JointGlobalSystem(joint, pairing, columns)
        first_count, second_count = (search.count for search in self._searches)
        note(
            f"Each estimate uses the nearest {first_count} of {len(pairing.first):,} samples, and "
            f"{second_count} of the second variable's {len(values):,}, or those within the search."
        )
        return JointLocalSystem(joint, pairing, columns, self._searches)

    def weights(self, targets: Targets | ArrayLike, support: Support = POINT) -> sparse.csr_matrix:
        raise InputError(
            "This needs an estimate that is a weighted sum of one variable's samples, and "
            "cokriging's is not. Use ordinary kriging here."
        )
