"""Grabs and composites on synthetic sites, with and without their supports: `make supports`."""

import warnings
from functools import partial

import numpy as np
from in_qgis import run_in_qgis
from markdown_table import header, row

SURVEYS = 20
TRUTH = "nugget(0.3) + exponential(sill=0.7, range=40)"


def figures(method, samples, model, places, truth, logs):
    from mscale.core import Transformed, cross_validate

    estimator = Transformed(method(model)) if logs else method(model)
    found = estimator.fit(samples).predict(places)
    held = (found.quantile(0.025) <= truth) & (truth <= found.quantile(0.975))
    is_near = np.abs(cross_validate(estimator, samples).zscore) < 1.96
    squares = np.mean((found.estimate - truth) ** 2)
    return squares, held.mean(), is_near[::2].mean(), is_near[1::2].mean()


def compare(title, text, logs=False):
    from mscale.core import Log, MScale, OrdinaryKriging, Samples, Variogram, fit_variogram
    from mscale.core.transforms.mixing import scores_to_fit
    from testkit.supports import survey

    found, sectored = {}, partial(MScale, variant="sectored")
    for seed in range(SURVEYS):
        mixed, *targets = survey(Variogram.parse(text), np.random.default_rng(seed), logs=logs)
        plain = Samples(mixed.coordinates, mixed.values)
        for way, samples in (("as points", plain), ("with supports", mixed)):
            model = fit_variogram(scores_to_fit(samples, Log()) if logs else samples).model
            for name, method in (("Ordinary kriging", OrdinaryKriging), ("M-Scale", sectored)):
                own = figures(method, samples, model, *targets, logs)
                found.setdefault(f"{name}, {way}", []).append(own)
    for name in sorted(found, key=lambda name: name.startswith("M")):
        squares, *shares = np.mean(found[name], axis=0)
        row(title, name, f"{np.sqrt(squares):.3f}", *(f"{100 * s:.1f} %" for s in shares))


def main(run):
    warnings.simplefilter("ignore")
    header("Site", "Method", "RMSE", "New points", "Grabs left out", "Composites left out")
    compare("Gaussian", TRUTH)
    compare("With laboratory error", f"{TRUTH} + error(0.1)")
    compare("Lognormal", TRUTH, logs=True)


if __name__ == "__main__":
    run_in_qgis(main)
