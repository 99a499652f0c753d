"""LL, LL-D, LU, UU and N-d in one run, against a run of each alone."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy.stats import pearsonr

from testkit.processing import point_layer, rolling_site, sampled, shape_layer
from testkit.reports import Page, rounded, to_places

POINTS, LOGS = rolling_site(50)
VALUES = np.exp(LOGS - 3)
OF_LOGS = {"TRANSFORM": "log", "MODEL_TEXT": "nugget(0.05) + spherical(sill=1, range=60)"}
ALONE = {
    "ll": OF_LOGS,
    "ll_d": {**OF_LOGS, "BACK_TRANSFORM": "dowd"},
    "lu": {**OF_LOGS, "BACK_TRANSFORM": "linear"},
    "uu": {},
    "n_d": {"METHOD": "moving-average"},
}
EVERY = "LL, LL-D, LU, UU, N-d"


def test_one_cross_validation_gives_each_predictors_own_estimates(run):
    site = sampled(POINTS, VALUES)
    outcome = run(
        "crossvalidate", "REPORT", "TABLE", **site, **OF_LOGS, METHOD="simple", COMPARE=EVERY
    )
    assert "not of the values that UU needs" in outcome.log
    correlations = [pearsonr(outcome.column("estimate"), VALUES)[0]]
    for name, settings in ALONE.items():
        alone = run("crossvalidate", **site, **settings).column("estimate")
        assert outcome.column(f"estimate_{name}") == pytest.approx(alone), name
        correlations.append(pearsonr(alone, VALUES)[0])
    assert outcome["CORRELATION"] == pytest.approx(correlations[0])
    assert outcome.column("corr", "TABLE") == pytest.approx(correlations)
    table = Page(outcome).table("Correlation of estimates")
    assert table.header[3:] == EVERY.split(", ")
    assert table.row("Correlation of estimates") == to_places([1, *correlations], 2)


def test_a_model_of_the_values_serves_uu_alone(run):
    site, model = sampled(POINTS, VALUES), "spherical(sill=90, range=20)"
    outcome = run("crossvalidate", **site, MODEL_TEXT=model, COMPARE="uu, ll, lu")
    assert outcome.column("estimate_uu") == pytest.approx(outcome.column("estimate"))
    fitted = run("crossvalidate", **site, TRANSFORM="log").column("estimate")
    assert outcome.column("estimate_ll") == pytest.approx(fitted)
    assert outcome.log.count("one was fitted") == 1


def test_values_that_do_not_vary_have_no_correlation(run):
    outcome = run("crossvalidate", **sampled(POINTS, np.full(50, 0.1)), METHOD="moving-average")
    assert outcome.results.get("CORRELATION") is None


def square():
    return shape_layer("Polygon", ["POLYGON((20 20, 60 20, 60 60, 20 60, 20 20))"])


def test_a_polygons_means_are_those_of_each_predictors_map(run):
    site = sampled(POINTS, VALUES)
    outcome = run("polygonmeans", "REPORT", **site, **OF_LOGS, POLYGONS=square(), COMPARE=EVERY)
    means = [outcome.column(f"mean_{name}")[0] for name in ALONE]
    cells = sampled(np.indices((40, 40)).reshape(2, -1).T + 20.5, np.ones(1600))["INPUT"]
    for mean, (name, settings) in zip(means, ALONE.items()):
        mapped = run("predictpoints", **site, **settings, TARGETS=cells).column("estimate")
        assert mean == pytest.approx(mapped.mean(), rel=5e-3 if name == "n_d" else 1e-3), name
    table = Page(outcome).table("LL-D")
    assert table.header[1:] == ["Ordinary kriging", *EVERY.split(", ")]
    assert table.row("1") == rounded([outcome.column("estimate")[0], *means], 4)


def test_polygon_means_name_the_predictor_at_fault(run):
    site = {**sampled(POINTS, LOGS - 5), "POLYGONS": square(), "UNCERTAINTY": "single-model"}
    with pytest.raises(QgsProcessingException, match="'mscale' in COMPARE is not a predictor"):
        run("polygonmeans", **site, COMPARE="mscale")
    with pytest.raises(QgsProcessingException, match="LU in COMPARE: .*log"):
        run("polygonmeans", **site, COMPARE="lu")
    far = shape_layer("Polygon", ["POLYGON((90 90, 300 90, 300 300, 90 90))"])
    outcome = run("polygonmeans", **{**site, "POLYGONS": far}, COMPARE="n-d")
    assert "N-d has no mean for 1 polygon" in outcome.warnings


def test_polygon_means_are_not_compared_in_depth(run):
    cores = point_layer(POINTS, VALUES, top=np.arange(50) % 3)
    settings = {"FIELD": "v", "DEPTH_FIELD": "top", "POLYGONS": square(), **OF_LOGS}
    with pytest.raises(QgsProcessingException, match="two dimensions only"):
        run("polygonmeans", INPUT=cores, **settings, COMPARE="lu")
