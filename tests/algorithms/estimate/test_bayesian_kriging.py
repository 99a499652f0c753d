"""Bayesian kriging as an algorithm and as a METHOD gives what core gives, and says what it did."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from mscale.core import BayesianKriging, Block, Log, Samples, Trend, Variogram, cross_validate
from mscale.core.transforms.base import IDENTITY
from testkit.processing import (
    Feedback,
    point_layer,
    rolling_site,
    sampled,
    shape_layer,
    write_raster,
)

POINTS, MILD = rolling_site(24)
VALUES = np.exp(2 * (MILD - 5))
SAMPLES = Samples(POINTS, VALUES)
MODEL = "nugget(0.1) + spherical(sill=2, range=60)"
GRID = {"EXTENT": "0,100,0,100", "CELL_SIZE": 25}
CAVEAT = "take the fitted model as known, but 24 samples"


def mapped(run, *outputs, values=VALUES, algorithm="bayesiankriging", **settings):
    return run(algorithm, *outputs, **{**sampled(POINTS, values), **GRID, **settings})


def assert_cells(outcome, name, expected):
    np.testing.assert_allclose(outcome.cells(name).ravel(), expected, 1e-4, 1e-6)


def test_the_maps_are_cores_and_no_single_model_is_fitted(run, monkeypatch):
    monkeypatch.setattr("mscale.algorithms.study.given_or_fitted", None)
    outputs = ("VARIANCE", "PROBABILITY", "QUANTILE")
    found = mapped(run, *outputs, THRESHOLD=2, QUANTILES="0.9", MAXIMUM=5)
    expected = BayesianKriging().fit(SAMPLES).predict(found.raster().centres())
    assert_cells(found, "ESTIMATE", np.minimum(expected.estimate, 5))
    assert_cells(found, "VARIANCE", expected.variance)
    assert_cells(found, "PROBABILITY", expected.exceedance(2))
    assert_cells(found, "QUANTILE", np.minimum(expected.quantile(0.9), 5))
    variance = found.raster("VARIANCE")
    assert variance.names == ["Variance"]
    assert variance.metadata["TRANSFORM"] == variance.metadata["UNCERTAINTY"] == "averaged"
    assert not {"MODEL", "BACK_TRANSFORM", "GAUSSIAN_SCALE", "CAVEAT"} & set(variance.metadata)
    assert "skew" not in found.log and "as known" not in found.log
    with pytest.raises(QgsProcessingException, match="averaged over models.*Set THRESHOLD"):
        run("exceedance", ESTIMATE=found["ESTIMATE"], VARIANCE=found["VARIANCE"], THRESHOLD=2)


@pytest.mark.parametrize(
    ("settings", "arguments", "recorded"),
    [
        ({"TRANSFORM": "none"}, {"transform": IDENTITY}, {"TRANSFORM": "none"}),
        (
            {"TRANSFORM": "log", "MODEL_TEXT": MODEL},
            {"transform": Log(), "model": Variogram.parse(MODEL)},
            {"TRANSFORM": "log", "CENTRE_MODEL": str(Variogram.parse(MODEL))},
        ),
        ({"TREND": "linear", "ERROR_SHARE": 0.9}, {"trend": Trend(1), "error_share": 0.9}, {}),
        ({"BLOCK_SIZE": 20, "NEIGHBOURS": 8}, {"neighbours": 8}, {}),
    ],
)
def test_each_setting_reaches_core(run, settings, arguments, recorded):
    found, support = mapped(run, **settings), [Block(20)] * ("BLOCK_SIZE" in settings)
    expected = BayesianKriging(**arguments).fit(SAMPLES).predict(found.raster().centres(), *support)
    assert_cells(found, "ESTIMATE", expected.estimate)
    assert recorded.items() <= found.raster().metadata.items()


def test_colours_are_logarithmic_only_for_skewed_values(run, monkeypatch):
    from mscale.algorithms.io.styles import maps

    asked, style = [], maps.estimate_style
    monkeypatch.setattr(maps, "estimate_style", lambda *a: asked.append(a[1]) or style(*a))
    for values, is_logarithmic in ((VALUES, True), (MILD, False)):
        asked.clear()
        mapped(run, values=values)
        assert set(asked) == {is_logarithmic}


def awkward(kind, folder):
    if kind == "zeros":
        return sampled(POINTS, np.maximum(MILD - 5, 0))
    if kind == "negative":
        return sampled(POINTS, MILD - 5)
    if kind == "replicates":
        return sampled(POINTS[np.arange(24) % 16], VALUES)
    if kind == "non-detects":
        return sampled(POINTS, ["<1" if value < 1 else str(value) for value in VALUES])
    if kind == "depth":
        layer = point_layer(POINTS[np.arange(24) // 2], VALUES, top=np.arange(24) % 2)
        return {"INPUT": layer, "DEPTH_FIELD": "top"}
    if kind == "covariate":
        cells = np.random.default_rng(0).random((5, 5))
        return {"COVARIATES": [write_raster(folder / "c.tif", cells, (0, 20, 0, 100, 0, -20))]}
    return {"CENTRE_LINE": shape_layer("LineString", ["LINESTRING(-50 40, 50 55, 150 40)"])}


@pytest.mark.parametrize(
    "kind", ["zeros", "negative", "replicates", "non-detects", "depth", "covariate", "river"]
)
def test_awkward_sites_get_a_map_and_a_report(run, kind):
    found = mapped(run, "PROBABILITY", "REPORT", THRESHOLD=0.5, **awkward(kind, run.folder))
    estimate, probability = found.raster().bands, found.raster("PROBABILITY").bands
    assert len(estimate) == 1 + (kind == "depth")
    assert np.isfinite(estimate).mean() > 0.7
    assert (np.nanmin(estimate) < 0) == (kind == "negative")
    assert 0 <= np.nanmin(probability) < np.nanmax(probability) <= 1
    assert ("scores drawn below" in found.text()) == (kind in ("zeros", "non-detects"))


def test_too_little_evidence_is_refused_with_what_it_shows(run):
    with pytest.raises(QgsProcessingException, match="fewer than 5 samples.*at most 53 %"):
        run("bayesiankriging", **sampled(POINTS[:4], VALUES[:4]))
    with pytest.raises(QgsProcessingException, match="non-detect"):
        mapped(run, values=["<1"] * 24)


def test_it_can_be_cancelled_while_it_weighs_the_models(run):
    feedback = Feedback()
    feedback.progressChanged.connect(lambda percent: percent > 8 and feedback.cancel())
    with pytest.raises(QgsProcessingException, match="cancelled"):
        mapped(run, feedback=feedback)
    assert 8 < feedback.progress() < 40
    assert not list(run.folder.glob("*.tif"))


def test_it_predicts_and_is_cross_validated_beside_a_single_model(run):
    site, average = sampled(POINTS, VALUES), BayesianKriging().settled(SAMPLES)
    targets = point_layer([(30, 40)])
    found = run("predictpoints", **site, METHOD="bayesian", TARGETS=targets, THRESHOLD=2)
    expected = average.fit(SAMPLES).predict([(30, 40)])
    assert found.column("probability") == pytest.approx(expected.exceedance(2))
    assert "as known" not in found.log
    checked = run("crossvalidate", **site, METHOD="ordinary", COMPARE="bayesian")
    assert checked.column("estimate_bayesian") == pytest.approx(
        cross_validate(average, SAMPLES).estimate
    )


@pytest.mark.parametrize(("first", "second"), [("bayesian", "ordinary"), ("ordinary", "bayesian")])
def test_blocks_are_cross_validated(run, first, second):
    settings = {"METHOD": first, "COMPARE": second, "BLOCK_SIZE": 20, "REALIZATIONS": 20}
    found = run("crossvalidate", "REPORT", **sampled(POINTS, MILD), **settings)
    assert f"rescaled to blocks by {first} kriging" in found.log
    assert "it is empty where either is averaged" in found.log
    assert np.isnan(found.column("zscore")).all() == (first == "bayesian")
    assert np.corrcoef(found.column("observed"), MILD)[0, 1] > 0.9


def test_a_single_fitted_model_admits_its_doubt_only_with_probabilities(run):
    own = {"algorithm": "ordinarykriging", "TRANSFORM": "log"}
    plain = mapped(run, "VARIANCE", **own)
    assert "as known" not in plain.log
    rasters = {name: plain[name] for name in ("ESTIMATE", "VARIANCE")}
    site = {**sampled(POINTS, VALUES), "TARGETS": point_layer([(30, 40)])}
    for found in (
        mapped(run, "PROBABILITY", THRESHOLD=2, **own),
        mapped(run, "UPPER", **own),
        run("exceedance", **rasters, THRESHOLD=2),
        run("predictpoints", **site, INTERVAL=0.9),
    ):
        assert CAVEAT in found.warnings and "use Bayesian kriging" in found.warnings
    assert "as known" not in run("predictpoints", **site).log
    given = mapped(run, "PROBABILITY", THRESHOLD=2, MODEL_TEXT=MODEL, **own)
    assert "take the given model as known" in given.log and "as known" not in given.warnings
