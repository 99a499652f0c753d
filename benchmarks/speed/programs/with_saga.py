"""Kriging in SAGA. Its time includes starting `saga_cmd` and reading and writing its files."""

from __future__ import annotations

import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from protocol import NUGGET, RANGE, SILL, Task, X, Y

# SAGA fits any letter but x, so the model is written in numbers.
SHAPES = {
    "spherical": f"ifelse(gt(x, {RANGE}), 1, 1.5 * x / {RANGE} - 0.5 * (x / {RANGE})^3)",
    "exponential": f"(1 - exp(-3 * x / {RANGE}))",
}


def saga(library: str, tool: int, **settings: object) -> None:
    options = [f"-{name}={value}" for name, value in settings.items()]
    subprocess.run(["saga_cmd", "-f=q", library, str(tool), *options], check=True)


def kriging(task: Task) -> Any:
    saga(
        "statistics_kriging",
        0,
        POINTS=points,
        FIELD="v",
        TARGET_USER_SIZE=1,
        TARGET_USER_XMIN=X[0],
        TARGET_USER_XMAX=X[-1],
        TARGET_USER_YMIN=Y[0],
        TARGET_USER_YMAX=Y[-1],
        PREDICTION=rasters[0],
        VARIANCE=rasters[1],
        VAR_MODEL=f"ifelse(gt(x, 0), {NUGGET} + {SILL} * {SHAPES[task.family]}, 0)",
        VAR_NSKIP=len(task.values) // 100,
        SEARCH_POINTS_ALL=int(not task.neighbours),
        SEARCH_POINTS_MAX=task.neighbours or 1,
    )
    return [np.fromfile(raster.with_suffix(".sdat"), np.float32) for raster in rasters]


task = Task()
points = Path(task.samples_file).with_suffix(".shp")
rasters = [points.with_name(name) for name in ("estimate.sgrd", "variance.sgrd")]
saga("shapes_points", 0, TABLE=task.samples_file, X="x", Y="y", POINTS=points)
task.time(kriging)
