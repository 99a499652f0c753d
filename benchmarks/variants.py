"""M-Scale's variants against ordinary kriging on real data. Run it with `make variants`."""

import time

import numpy as np

from mscale.core import MScale, OrdinaryKriging, cross_validate, fit_variogram, validate
from testkit.data import MEUSE_MODEL, WALKER_MODEL, log_meuse, walker, walker_truth, wipp

VARIANTS = ("cluster-aware", "sectored")


def figures(estimator, samples, truth=None):
    """RMSE, SD of the estimates, and the per cent within the 95 % interval."""
    found = (
        cross_validate(estimator, samples)
        if truth is None
        else validate(estimator.fit(samples), truth)
    )
    covered = np.abs(found.residual) <= 1.96 * np.sqrt(found.variance) + 1e-6
    return np.sqrt(np.mean(found.residual**2)), found.estimate.std(), 100 * covered.mean()


def cases():
    """The name, the samples, any given model, and any separate truth."""
    yield "Meuse log(zinc), left out", log_meuse(), MEUSE_MODEL, None
    yield (
        "Walker Lake, every 7th cell",
        walker(),
        WALKER_MODEL,
        walker_truth().take(slice(None, None, 7)),
    )
    yield "Walker Lake, left out", walker(), WALKER_MODEL, None
    yield "Meuse log(copper), left out", log_meuse("copper"), None, None
    yield "WIPP, left out", wipp(), None, None


def seconds(variant, neighbours):
    start = time.process_time()
    MScale(WALKER_MODEL, neighbours, variant=variant).fit(walker()).predict(
        walker_truth().coordinates
    )
    return time.process_time() - start


if __name__ == "__main__":
    for name, samples, given, truth in cases():
        for source, model in (("given", given), ("fitted", fit_variogram(samples).model)):
            if model is not None:
                methods = OrdinaryKriging(model), *(MScale(model, variant=v) for v in VARIANTS)
                cells = (
                    "{:#.4g}, {:#.3g}, {:.1f}".format(*figures(m, samples, truth)).replace(
                        ".,", ","
                    )
                    for m in methods
                )
                print(f"| {name} | {source} |", " | ".join(cells), "|")
    for neighbours in (0, 32):
        before, after = np.min([[seconds(v, neighbours) for v in VARIANTS] for _ in range(3)], 0)
        print(f"NEIGHBOURS={neighbours}: {after:.2f} s of CPU, {after / before:.2f} times as much")
