"""Cross-validation of block means against rescaled samples (Li 2008, section 5.4)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..bayesian.kriging import AveragedKriging
from ..errors import InputError
from ..estimator import Estimator
from ..geometry.support import Support
from ..kriging.cokriging import Cokriging
from ..linear import LinearEstimator
from ..prediction import Gaussian
from ..runtime.monitor import checkpoint, note, quietly, stage
from ..samples import Samples
from ..simulation.simulator import Simulator
from ..transforms.estimator import Transformed, linear_part
from .cross_validation import Truth, Validation, cross_validate
from .diagnostics import Diagnosis, SpatialStructure, diagnose, spatial_structure, spread_rows

MOST_SIMULATED_BLOCKS = 1000
FEWEST_REALIZATIONS, MOST_REALIZATIONS = 20, 1000


@dataclass(frozen=True, eq=False)
class Realisations:
    """The diagnostics again, with each realisation of the block means as the truth."""

    #: The samples whose blocks were simulated.
    rows: np.ndarray
    #: One row for each realisation.
    values: np.ndarray
    structures: list[SpatialStructure]
    #: For each method, one for each realisation.
    diagnoses: list[list[Diagnosis]]


def bounds(figures: ArrayLike) -> np.ndarray:
    """The ends of the central 90 % over the first axis. Of single figures, NaN is left out."""
    known = np.asarray(figures, dtype=float)
    if known.ndim == 1:
        known = known[np.isfinite(known)]
    return np.quantile(known, [0.05, 0.95], axis=0) if len(known) else np.full(2, np.nan)


def require_realizations(count: int) -> None:
    if count and not FEWEST_REALIZATIONS <= count <= MOST_REALIZATIONS:
        raise InputError(
            f"{count:,} realisations are asked for. Use {FEWEST_REALIZATIONS} to "
            f"{MOST_REALIZATIONS:,}, or 0 for no bounds."
        )


class RescaledSamples:
    """The mean over the block round each sample, by `kriging` with that sample left in."""

    def __init__(
        self,
        kriging: LinearEstimator | Transformed | AveragedKriging,
        samples: Samples,
        support: Support,
    ) -> None:
        samples.require_points("Cross-validation of blocks")
        if isinstance(kriging, Transformed) and kriging.back_transform != "none":
            kriging = replace(kriging, back_transform="mean")
        self._kriging, self._samples, self._support = kriging, samples, support
        result = kriging.fit(samples).predict(samples.coordinates, support)
        if np.isnan(result.estimate).all():
            raise InputError("No block mean could be kriged at the samples. Widen the search.")
        self.values, found = result.estimate, result.distribution
        unknown = Gaussian(self.values, np.full(len(self.values), np.nan))
        self._gaussian = found if isinstance(found, Gaussian) else unknown

    def cross_validate(
        self, estimator: Estimator, groups: ArrayLike | None = None, threshold: float | None = None
    ) -> Validation:
        """`zscore` is empty for a method with another model or further data, or an average."""
        own, gaussian = _on_scores(estimator), self._gaussian
        kriging = self._kriging
        model = None if isinstance(kriging, AveragedKriging) else linear_part(kriging).model
        if isinstance(own, Cokriging) or getattr(own, "model", None) != model:
            gaussian = replace(gaussian, variance=np.full(len(self.values), np.nan))
        truth = Truth(self.values, gaussian)
        return cross_validate(estimator, self._samples, groups, threshold, self._support, truth)

    def realisations(
        self,
        validations: Sequence[Validation],
        count: int = 200,
        seed: int = 0,
        threshold: float | None = None,
    ) -> Realisations:
        """`threshold` is on the scale of the validations' values."""
        require_realizations(count)
        kriging, samples = self._kriging, self._samples
        known = np.flatnonzero(np.isfinite([each.residual for each in validations]).all(axis=0))
        rows = known[spread_rows(samples.take(known), MOST_SIMULATED_BLOCKS)]
        if len(rows) < len(known):
            note(f"The bounds use {len(rows):,} of the {len(known):,} blocks, drawn at random.")
        if isinstance(kriging, Transformed) and kriging.back_transform == "none":
            samples = kriging.transform.fitted(samples).apply(samples)
            kriging = kriging.estimator
        places, nothing = samples.coordinates[rows], np.full(len(rows), np.nan)
        with stage(0.0, 0.7), quietly():
            values = Simulator(kriging, samples, seed).simulate(places, count, self._support)
        structures = []
        diagnoses: list[list[Diagnosis]] = [[] for _ in validations]
        for done, truth in enumerate(values):
            checkpoint(0.7 + 0.3 * done / count)
            with stage(0.0, 0.0):
                structures.append(spatial_structure(places, truth))
            for found, each in zip(diagnoses, validations):
                against = Validation(
                    truth, each.estimate[rows], nothing, nothing, nothing, each.censored[rows]
                )
                found.append(diagnose(against, threshold))
        return Realisations(rows, values, structures, diagnoses)


def _on_scores(estimator: Estimator) -> Estimator:
    return estimator.estimator if isinstance(estimator, Transformed) else estimator
