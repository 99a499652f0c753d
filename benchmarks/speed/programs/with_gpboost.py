"""A Gaussian process in gpboost, by the Vecchia approximation that it advises for large data."""

from __future__ import annotations

from typing import Any

import gpboost
import numpy as np
from protocol import Task, serve


def satellite(task: Task) -> Any:
    # Its default family, the Matérn 1.5, errs far more on these data.
    model = gpboost.GPModel(gp_coords=task.points, gp_approx="vecchia", cov_function="exponential")
    # A column of ones gives it an unknown, constant mean, as ordinary kriging has. The tolerance
    # is the one that its notes on efficiency give; the default takes nearly twice as long.
    model.fit(task.values, X=np.ones((len(task.values), 1)), params={"delta_rel_conv": 1e-3})
    found = model.predict(
        gp_coords_pred=task.targets,
        X_pred=np.ones((len(task.targets), 1)),
        predict_var=True,
        predict_response=True,
    )
    return found["mu"], found["var"]


serve({"satellite": satellite})
