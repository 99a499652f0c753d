import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy.spatial.distance import cdist, pdist

from mscale.algorithms.framework.writing.outputs import FileOutput
from mscale.core import Variogram, fit_variogram
from mscale.core.sampling.pilot import piazza_road_pilot
from testkit.processing import point_layer

MODEL = "nugget(0.1) + exponential(sill=1, range=60)"
SMALL = {"STATIONS": "25", "CLOSE_PAIRS": "0, 5", "REPLICATES": "5", "SIZES": "15, 200"}
PILOT = piazza_road_pilot(Variogram.parse(MODEL), 1)


def test_designs_hold_what_was_asked_for():
    gaps = pdist(PILOT.fitting_design(25, 15, 10).coordinates)
    assert (len(gaps), np.sum(gaps == 2), np.sum(gaps == 0)) == (50 * 49 / 2, 15, 10)
    assert pdist(PILOT.prediction_design(50).coordinates).min() >= 8
    assert pdist(PILOT.prediction_design(100).coordinates).min() == 2


def test_simulated_sites_cross_every_factor(run):
    outcome = run("designstudy", "PLOT", MODEL_TEXT=MODEL, SITES=1, **SMALL)
    rmse, size = outcome.column("rmse", "TABLE"), outcome.column("size", "TABLE")
    assert len(rmse) == 2 * 2 * 5 * 2 * 2
    assert rmse[size == 200].mean() < rmse[size == 15].mean()


def test_a_pilots_moving_average_matches_a_direct_sum(run):
    samples, checks = PILOT.samples, PILOT.checks
    layers = {
        name: point_layer(each.coordinates, each.values)
        for name, each in (("INPUT", samples), ("VALIDATION_INPUT", checks))
    }
    table = run("designstudy", **layers, FIELD="v", **SMALL).layer("TABLE").getFeatures()
    found = next(row["rmse"] for row in table if (row["predictor"], row["size"]) == ("N-d", 200))
    near = cdist(checks.coordinates, samples.coordinates) <= 10
    errors = near @ samples.values / near.sum(axis=1) - checks.values
    assert found == pytest.approx(np.sqrt(np.mean(errors**2)))


def test_standard_errors_and_averages_match_kriging_by_hand(run, monkeypatch):
    figures = []
    monkeypatch.setattr(FileOutput, "save_figure", lambda o, f: (figures.append(f), o.write(b"-")))
    samples, singles = PILOT.samples, PILOT.single_checks
    layers = {
        name: point_layer(each.coordinates, each.values)
        for name, each in (("INPUT", samples), ("VALIDATION_INPUT", singles))
    }
    outcome = run("designstudy", "RELIABILITY_PLOT", **layers, FIELD="v", **SMALL, SEED=1)
    rows = [row for row in outcome.layer("TABLE").getFeatures() if row["predictor"] == "UU"]
    row = next(row for row in rows if (row["pairs"], row["size"]) == (5, 15))

    model = fit_variogram(PILOT.fitting_design(25, 5, 5), "exponential", fit="ml").model
    few = PILOT.prediction_design(15)
    among = model.semivariance(cdist(few.coordinates, few.coordinates).ravel()).reshape(15, 15)
    system = np.block([[among, np.ones((15, 1))], [np.ones(15), 0]])
    gaps = model.semivariance(cdist(few.coordinates, singles.coordinates).ravel()).reshape(15, -1)
    sides = np.vstack([gaps, np.ones(len(singles))])
    weights = np.linalg.solve(system, sides)
    errors, variance = few.values @ weights[:-1] - singles.values, np.sum(weights * sides, axis=0)
    assert row["std_error"] == pytest.approx(np.sqrt(variance.mean()))
    assert row["se_ratio"] == pytest.approx(np.sqrt(variance.mean() / np.mean(errors**2)))
    assert row["cover90"] == pytest.approx(np.mean(errors**2 <= 1.644854**2 * variance))
    assert row["mean_error"] == pytest.approx(errors.mean() / singles.values.mean())

    by_size = zip(figures[0].axes[3::5], ("se_ratio", "cover90", "mean_error"))
    for axes, name in by_size:
        (line,) = (line for line in axes.lines if line.get_label() == "UU")
        # Of two runs, the median is the mean.
        means = [np.mean([abs(r[name]) for r in rows if r["size"] == size]) for size in (15, 200)]
        assert line.get_ydata() == pytest.approx(means)


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"STATIONS": "60"}, "it has 50 stations"), ({"CLOSE_PAIRS": "2.5"}, "whole numbers")],
)
def test_impossible_levels_are_refused(run, settings, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("designstudy", MODEL_TEXT=MODEL, **settings)
