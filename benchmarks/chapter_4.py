"""Rerun the experiment of Li (2008), chapter 4, and print its table."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from mscale.core import (
    ConstrainedKriging,
    Contingency,
    MScale,
    OrdinaryKriging,
    Samples,
    Variogram,
)
from mscale.core.validation.distributions import anderson_darling

TRUE = Variogram.parse("nugget(0.1) + spherical(sill=0.9, range=10)")
FITTED = Variogram.parse("nugget(0.1) + spherical(sill=0.9, range=11)")
PLATES = (1, 2, 4, 8, 16, 32, 100)
CELLS = np.indices((50, 50)).reshape(2, -1).T.astype(float)
THRESHOLD = 5.25
FIELDS, LAYOUTS = 300, 6
ESTIMATORS = {
    "Ordinary kriging": OrdinaryKriging(FITTED),
    "Constrained kriging": ConstrainedKriging(FITTED),
    "M-Scale, published": MScale(FITTED, plates=PLATES, variant="published"),
    "M-Scale, cluster-aware": MScale(FITTED, plates=PLATES),
    "M-Scale, sectored": MScale(FITTED, plates=PLATES, variant="sectored"),
}


@cache
def fields() -> np.ndarray:
    covariances = TRUE.between(CELLS, CELLS) + TRUE.nugget * np.eye(len(CELLS))
    normals = np.random.default_rng(2008).standard_normal((len(CELLS), FIELDS))
    return 4 + np.linalg.cholesky(covariances) @ normals


def estimates_of_all_fields(estimator: Any, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    predictor = estimator.fit(Samples(CELLS[rows], fields()[rows, 0]))
    return predictor.weights(CELLS).toarray() @ fields()[rows], predictor.predict(CELLS).variance


def figures(estimator: Any) -> dict[str, float]:
    """Averaged over the layouts. Cells without an estimate are left out."""
    layouts = []
    for seed in range(LAYOUTS):
        rows = np.random.default_rng(seed).choice(len(CELLS), 100, replace=False)
        estimates, variance = estimates_of_all_fields(estimator, rows)
        known = np.isfinite(variance)
        estimates, truth, variance = estimates[known], fields()[known], variance[known]
        table = Contingency.of(truth > THRESHOLD, estimates > THRESHOLD)
        layouts.append(
            {
                "Mean": estimates.mean(),
                "SD": estimates.std(axis=0).mean(),
                "A-D": np.mean([anderson_darling(*pair) for pair in zip(estimates.T, truth.T)]),
                "False + (%)": 100 * table.false_positive / table.total,
                "False - (%)": 100 * table.false_negative / table.total,
                "Kappa": table.kappa,
                "Within 2 SD (%)": 100 * np.mean((estimates - truth) ** 2 <= 4 * variance[:, None]),
                "RMSE": np.sqrt(np.mean((estimates - truth) ** 2)),
            }
        )
    return {name: float(np.mean([each[name] for each in layouts])) for name in layouts[0]}


def covariograms(places: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Of each field (columns), in the lags (rows) that end at 2, 4, 6 and 8 cells."""
    lags, centred = np.ceil(cdist(places, places) / 2), values - values.mean(axis=0)
    pairs = [(lags == lag).astype(float) for lag in range(1, 5)]
    return np.array([np.sum(centred * (each @ centred), axis=0) / each.sum() for each in pairs])


def envelope() -> dict[str, np.ndarray]:
    """Section 4.3: each method's mean covariogram, and the samples' mean ± 2 SD, on one layout."""
    rows = np.random.default_rng(0).choice(len(CELLS), 100, replace=False)
    sampled = covariograms(CELLS[rows], fields()[rows])
    mean, spread = sampled.mean(axis=1), sampled.std(axis=1)
    found = {"Samples, upper limit": mean + 2 * spread, "Samples, lower limit": mean - 2 * spread}
    found["The true fields"] = covariograms(CELLS, fields()).mean(axis=1)
    for name, estimator in ESTIMATORS.items():
        estimates, variance = estimates_of_all_fields(estimator, rows)
        known = np.isfinite(variance)
        found[name] = covariograms(CELLS[known], estimates[known]).mean(axis=1)
    return found


if __name__ == "__main__":
    results = {name: figures(estimator) for name, estimator in ESTIMATORS.items()}
    print("| Method |", " | ".join(results["Ordinary kriging"]), "|")
    for name, found in results.items():
        print(
            f"| {name} |", " | ".join(f"{value:#.3g}".rstrip(".") for value in found.values()), "|"
        )
    print("\n| Covariance, by lag | 0 to 2 | 2 to 4 | 4 to 6 | 6 to 8 |")
    for name, curve in envelope().items():
        print(f"| {name} |", " | ".join(f"{value:.2f}" for value in curve), "|")
