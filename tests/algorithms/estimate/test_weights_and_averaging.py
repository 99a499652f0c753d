"""What the site panel asks of predictpoints and crossvalidate."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy.stats import norm

from mscale.core import BayesianKriging, Samples, Variogram, assess
from testkit.processing import point_layer, rolling_site, sampled

POINTS, VALUES = rolling_site(30)
MODEL = "nugget(0.01) + exponential(sill=0.04, range=60)"
PLACES = np.array([[40.0, 55.0], [80.0, 12.0]])


def site(**more):
    return {**sampled(POINTS, VALUES), "MODEL_TEXT": MODEL, **more}


def weights_of(found, target):
    """By sample, with the scores."""
    own = found.column("target", "WEIGHTS") == target
    rows = found.column("sample", "WEIGHTS")[own] - 1
    return rows, *(found.column(name, "WEIGHTS")[own] for name in ("weight", "score"))


def solved(model, place):
    """Ordinary kriging's system, written out."""
    system = np.ones((31, 31))
    system[:30, :30], system[30, 30] = model.between(POINTS, POINTS) + model.nugget * np.eye(30), 0
    return np.linalg.solve(system, np.append(model.between(POINTS, place[None]), 1))[:30]


@pytest.mark.parametrize("method", ["ordinary", "mscale", "universal", "constrained", "simple"])
@pytest.mark.parametrize("transform", ["none", "log"])
def test_weights_times_scores_give_the_estimate(run, method, transform):
    given = site(METHOD=method, TRANSFORM=transform, TARGETS=point_layer([None, *PLACES]))
    given.update({"BACK_TRANSFORM": "median"} if transform == "log" else {})
    given.update({"KNOWN_MEAN": 3.0} if method == "simple" else {})
    found = run("predictpoints", "WEIGHTS", **given)
    scale = np.log if transform == "log" else np.asarray
    for target in (2, 3):
        rows, weights, scores = weights_of(found, target)
        assert scores == pytest.approx(scale(VALUES[rows]))
        assert list(np.abs(weights)) == sorted(np.abs(weights), reverse=True)
        rest = (1 - weights.sum()) * scale(3.0) if method == "simple" else 0
        assert weights @ scores + rest == pytest.approx(scale(found.column("estimate")[target - 1]))
    assert ("transform 'log'" in found["WEIGHTS_MEANING"]) == (transform == "log")
    assert ("goes to the mean" in found["WEIGHTS_MEANING"]) == (method == "simple")


def test_weights_name_the_layers_rows_and_what_stands_for_a_non_detect(run):
    texts = ["n/a", "<9", *map(str, VALUES[2:]), "7"]
    points = [*POINTS, POINTS[5]]
    given = {**sampled(points, texts), "MODEL_TEXT": "exponential(sill=1, range=60)"}
    found = run("predictpoints", "WEIGHTS", **given, TARGETS=point_layer(PLACES))
    rows, weights, scores = weights_of(found, 1)
    assert sorted(rows) == list(range(1, 31))
    assert weights @ scores == pytest.approx(found.column("estimate")[0])
    features = list(found.layer("WEIGHTS").getFeatures())[:30]
    assert [tuple(f.geometry().asPoint()) for f in features] == [tuple(points[r]) for r in rows]
    (hidden,) = (each for each in features if each["non_detect"])
    assert hidden["sample"] == 2 and hidden["score"] < hidden["value"] == 9


def test_an_averages_weights_are_the_mean_of_its_models(run):
    given = {**sampled(POINTS, VALUES), "METHOD": "bayesian", "TARGETS": point_layer(PLACES)}
    found = run("predictpoints", "WEIGHTS", **given)
    draws = BayesianKriging().settled(Samples(POINTS, VALUES)).posterior.draws
    rows, weights, scores = weights_of(found, 1)
    expected = np.mean([solved(each.model, PLACES[0]) for each in draws], axis=0)
    assert weights == pytest.approx(expected[rows], abs=1e-6)
    assert np.isnan(scores).all() and f"{len(draws)} variograms" in found["WEIGHTS_MEANING"]


@pytest.mark.parametrize(
    ("algorithm", "more", "words"),
    [
        ("predictpoints", {"METHOD": "inverse-distance"}, "no weights"),
        ("predictpoints", {"METHOD": "cokriging"}, "no weights"),
        ("crossvalidate", {"METHOD": "inverse-distance", "UNCERTAINTY": "averaged"}, "be averaged"),
        ("predictpoints", {"METHOD": "bayesian", "UNCERTAINTY": "single-model"}, "Change one"),
        ("crossvalidate", {"UNCERTAINTY": "averaged", "BLOCK_SIZE": 5}, "Block means cannot"),
        ("crossvalidate", {"GROUP_REPLICATES": True, "GROUP_FIELD": "v"}, "Clear one"),
    ],
)
def test_refusals(run, algorithm, more, words):
    targets = {"TARGETS": point_layer(PLACES)} if algorithm == "predictpoints" else {}
    with pytest.raises(QgsProcessingException, match=words):
        run(algorithm, "WEIGHTS", **site(**more, **targets))


def test_too_many_weights_are_refused(run, monkeypatch):
    monkeypatch.setattr("mscale.core.weights.MOST_WEIGHTS", 59)
    with pytest.raises(QgsProcessingException, match="at most 1 target"):
        run("predictpoints", "WEIGHTS", **site(TARGETS=point_layer(PLACES)))


@pytest.mark.parametrize("method", ["ordinary", "mscale"])
def test_averaged_points_and_checks_are_those_of_an_assessment(run, method):
    points, values = [*POINTS, POINTS[0]], [*VALUES, 5.5]
    expected = assess(
        Samples(points, values),
        5.0,
        extent=(20, 20, 60, 60),
        cell_size=20,
        realizations=20,
        method="auto" if method == "ordinary" else method,
        transform="log",
        model=Variogram.parse(MODEL),
        uncertainty="averaged",
    )
    given = site(**sampled(points, values), METHOD=method, TRANSFORM="log", THRESHOLD=5)
    given["UNCERTAINTY"] = "averaged"
    found = run("predictpoints", **given, TARGETS=point_layer([[30, 50]]))
    assert found.column("estimate") == pytest.approx(expected.estimate[0, 0], rel=1e-6)
    assert found.column("probability") == pytest.approx(expected.probability[0, 0], abs=1e-6)
    checked, approach = run("crossvalidate", **given, GROUP_REPLICATES=True), expected.approach
    assert checked["RMSE"] == pytest.approx(approach.scores[approach.method].rmse)
    assert checked.column("zscore") == pytest.approx(approach.validations["bayesian"].zscore)
    assert f"{approach.scores['bayesian'].zscore_rms:.1f} times the size" in checked["FINDING"]


@pytest.mark.parametrize("more", [{}, {"FOLDS": 2}])
def test_crps_is_the_normal_closed_form(run, more):
    points, values = rolling_site(100)
    given = {**sampled(points, values), "MODEL_TEXT": "error(0.01) + gaussian(sill=1, range=70)"}
    found = run("crossvalidate", "TABLE", **given, **more)
    z, deviation = found.column("zscore"), np.sqrt(found.column("variance"))
    exact = deviation * (z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - np.pi**-0.5)
    assert found.column("crps", "TABLE") == pytest.approx(exact.mean(), rel=0.01)


def test_crps_is_in_the_datas_units_after_a_transform(run):
    found = run("crossvalidate", "TABLE", **site(TRANSFORM="log", BACK_TRANSFORM="none"))
    noise = np.random.default_rng(0).standard_normal((2, 20_000, 1))
    one, other = np.exp(found.column("estimate") + noise * np.sqrt(found.column("variance")))
    exact = np.abs(one - VALUES).mean() - np.abs(one - other).mean() / 2
    assert found.column("crps", "TABLE") == pytest.approx(exact, rel=0.02)
