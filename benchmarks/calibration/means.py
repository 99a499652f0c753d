"""What distance to the river gains on Meuse, and classes on made ground. Run with `make means`."""

import numpy as np
from judging import averaged_map, map_figures
from markdown_table import header, row
from sites import CENTRES, filled_cells
from surveys import generator, survey

from mscale.core import (
    ConstrainedKriging,
    MScale,
    Polygon,
    Strata,
    Trend,
    Variogram,
    cross_validate,
)
from mscale.core.kriging.universal import plain_kriging
from mscale.core.multiscale.estimator import VARIANTS
from mscale.core.runtime.monitor import quietly
from testkit.classes import box, river_trend
from testkit.data import MEUSE_MODEL, log_meuse
from testkit.gstat import gstat

RESIDUALS = Variogram.parse("nugget(0.08) + spherical(sill=0.15, range=870)")
KIND = "made ground"


def on_meuse():
    samples = log_meuse()
    methods = {"Kriging": lambda model, trend: plain_kriging(model, trend=trend)}
    for variant in VARIANTS:
        methods[f"`{variant}`"] = lambda model, trend, own=variant: MScale(
            model, variant=own, trend=trend
        )
    methods["Constrained kriging"] = lambda model, trend: ConstrainedKriging(model, trend=trend)
    header("", "RMSE without", "RMSE with", "SD of estimates", "95 % intervals cover")
    for name, make in methods.items():
        plain = cross_validate(make(MEUSE_MODEL, None), samples)
        helped = cross_validate(make(RESIDUALS, river_trend()), samples)
        errors = (f"{np.sqrt(np.mean(each.residual**2)):.3f}" for each in (plain, helped))
        covered = np.mean(np.abs(helped.zscore) < 1.96)
        row(name, *errors, f"{helped.estimate.std():.3f}", f"{100 * covered:.0f} %")
    error = np.sqrt(np.mean((gstat("means")["river_estimate"] - samples.values) ** 2))
    print(f"\ngstat's universal kriging: RMSE {error:.3f}")


def on_made_ground():
    figures = {"Without classes": [], "With the true classes": []}
    for count in (25, 40, 70, 120):
        for seed in (10, 11, 12):
            made = survey(KIND, count, seed)
            cells = CENTRES[filled_cells(generator(KIND, count, seed))]
            fill = Polygon([box(*(xy - 0.5), *(xy + 0.5)).rings[0] for xy in cells])
            for own, trend in zip(figures.values(), (None, Trend(strata=Strata([fill])))):
                own.append(map_figures(made, *averaged_map(made, trend)[1:]))
    header("", "Surveys", "90 % interval holds the area", "Interval score", "Brier score")
    for name, own in figures.items():
        held, *scores = np.mean([list(each.values()) for each in own], axis=0)
        row(name, len(own), f"{100 * held:.0f} %", *(f"{each:.4f}" for each in scores))


if __name__ == "__main__":
    with quietly():
        on_meuse()
        on_made_ground()
