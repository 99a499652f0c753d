"""The cross-validation report and table, against numpy on the checked samples."""

from inspect import signature

import numpy as np
import pytest
from scipy.stats import anderson_ksamp, norm

from mscale.core import Block, OrdinaryKriging, Samples, Simulator, Variogram
from testkit.data import gaussian_fields
from testkit.processing import Runner, point_layer, sampled
from testkit.reports import Page, Text, rounded, to_places


def model(scale=1):
    return Variogram.parse(f"nugget({0.1 * scale}) + spherical(sill={scale}, range=40)")


_RANDOM = np.random.default_rng(0)
POINTS = 100 * _RANDOM.random((200, 2))
VALUES = 20 + gaussian_fields(model(), POINTS, 1, _RANDOM)[:, 0]
THRESHOLD = round(float(np.quantile(VALUES, 0.8)), 1)
ABOVE = VALUES > THRESHOLD


def validate(run, *outputs, scale=1, **settings):
    given = {**sampled(POINTS, VALUES), "MODEL_TEXT": str(model(scale))}
    return run("crossvalidate", "REPORT", *outputs, **given, **settings)


@pytest.fixture(scope="module")
def result(provider, tmp_path_factory):
    run = Runner(tmp_path_factory.mktemp("validation"))
    return validate(run, "TABLE", THRESHOLD=THRESHOLD, COMPARE="moving-average", SEARCH_RADIUS=25)


@pytest.fixture(scope="module")
def page(result):
    return Page(result)


@pytest.fixture(scope="module")
def expected(result):
    estimate = result.column("estimate")
    zscore = (VALUES - estimate) / np.sqrt(result.column("variance"))
    flagged = estimate > THRESHOLD
    chance = ABOVE.mean() * flagged.mean() + (~ABOVE).mean() * (~flagged).mean()
    probability = norm.sf(THRESHOLD, estimate, np.sqrt(result.column("variance")))
    return {
        "count": len(VALUES),
        "rmse": np.sqrt(np.mean((estimate - VALUES) ** 2)),
        "bias": np.mean(estimate - VALUES),
        "z_mean": zscore.mean(),
        "z_rms": np.sqrt(np.mean(zscore**2)),
        "cover90": np.mean(np.abs(zscore) < norm.ppf(0.95)),
        "cover95": np.mean(np.abs(zscore) < norm.ppf(0.975)),
        "mean": estimate.mean(),
        "sd": estimate.std(),
        "slope": np.polyfit(VALUES, estimate, 1)[0],
        "true_pos": np.sum(ABOVE & flagged),
        "false_neg": np.sum(ABOVE & ~flagged),
        "false_pos": np.sum(~ABOVE & flagged),
        "true_neg": np.sum(~ABOVE & ~flagged),
        "kappa": (np.mean(flagged == ABOVE) - chance) / (1 - chance),
        "brier": np.mean((probability - ABOVE) ** 2),
    }


def test_the_table_and_the_numbers(result, expected):
    assert expected["false_neg"] != expected["false_pos"]
    assert {name: result.column(name, "TABLE")[0] for name in expected} == pytest.approx(expected)
    assert [result["RMSE"], result["BIAS"]] == pytest.approx([expected["rmse"], expected["bias"]])
    logged = Text(result.log).sentence("RMSE").numbers
    assert logged == rounded([expected["rmse"], expected["bias"]], 4)


def test_the_reports_rows_give_the_ideal_and_the_method(page, expected):
    rows = {
        "rmse": [0, rounded(expected["rmse"])],
        "^bias": [0, rounded(expected["bias"])],
        "90 %": [90, to_places(100 * expected["cover90"])],
        "95 %": [95, to_places(100 * expected["cover95"])],
        "residuals: mean": [0, to_places(expected["z_mean"], 2)],
        "residuals: size": [1, to_places(expected["z_rms"], 2)],
        "and found": [ABOVE.sum(), expected["true_pos"]],
        "missed": [0, expected["false_neg"]],
        "flagged": [0, expected["false_pos"]],
        "cleared": [(~ABOVE).sum(), expected["true_neg"]],
        "kappa": [1, to_places(expected["kappa"], 2)],
        "brier": [0, rounded(expected["brier"])],
        "^mean": rounded([VALUES.mean(), expected["mean"]]),
        "standard deviation": rounded([VALUES.std(), expected["sd"]]),
        "^slope": [1, to_places(expected["slope"], 2)],
    }
    assert {label: page.row(label)[:2] for label in rows} == rows


def test_the_finding(page, expected):
    findings = page.findings
    assert findings.sentence("RMSE").numbers == [rounded(expected["rmse"]), len(VALUES)]
    assert findings.after("guessing") == rounded(VALUES.std())
    held = [to_places(100 * expected[f"cover{level}"]) for level in (90, 95)]
    assert findings.sentence("intervals contained").numbers == [90, held[0], 95, held[1]]
    assert findings.before("times the size") == to_places(expected["z_rms"], 1)
    assert findings.sentence("missed").numbers == [ABOVE.sum(), THRESHOLD, expected["false_neg"]]
    assert findings.sentence("flagged").numbers == [expected["false_pos"], (~ABOVE).sum()]
    assert not findings.says("too small|understates|cautious|overstates")


@pytest.mark.filterwarnings("ignore:p-value")
def test_the_ranking_of_methods(result, page, expected):
    kriged, averaged = result.column("estimate"), result.column("estimate_moving_average")
    excess = (averaged - VALUES) ** 2 - (kriged - VALUES) ** 2
    assert excess.mean() > 3 * excess.std() / np.sqrt(len(excess))
    assert page.findings.sentence("smallest error").says("^ordinary")
    assert page.findings.after("smallest error") == rounded(expected["rmse"])
    assert page.findings.sentence("clearly larger").says("moving")
    assert not page.findings.says("within chance")
    assert page.row("rmse")[2] == rounded(np.sqrt(np.mean((averaged - VALUES) ** 2)))
    # scipy 1.17 wants its default named.
    midrank = {"variant": "midrank"} if "variant" in signature(anderson_ksamp).parameters else {}
    mismatch = [anderson_ksamp([each, VALUES], **midrank).statistic for each in (kriged, averaged)]
    assert mismatch[0] < mismatch[1]
    assert page.findings.sentence("histogram").says("^ordinary")


@pytest.mark.parametrize(("scale", "verdict"), [(1 / 9, "small"), (9, "large")])
def test_the_verdict_on_the_stated_uncertainty(run, scale, verdict):
    findings = Page(validate(run, scale=scale)).findings
    assert findings.says("too small|understates") == (verdict == "small")
    assert findings.says("cautious|overstates") == (verdict == "large")


@pytest.mark.parametrize(("shift", "word"), [(-2, "too high"), (2, "too low")])
def test_the_direction_of_the_bias(run, shift, word):
    """At a sampled place, the estimate is near the sample."""
    result = validate(run, VALIDATION_INPUT=point_layer(POINTS[:60], VALUES[:60] + shift))
    assert Page(result).findings.before(word) == to_places(2)
    assert result["BIAS"] == pytest.approx(-shift, abs=0.1)


def test_the_errors_against_simulated_blocks(run):
    result = validate(run, BLOCK_SIZE=10, REALIZATIONS=200)
    simulator = Simulator(OrdinaryKriging(model()), Samples(POINTS, VALUES), seed=99)
    errors = simulator.simulate(POINTS, 200, Block(10)) - result.column("estimate")
    ends = np.quantile(np.sqrt(np.mean(errors**2, axis=1)), [0.05, 0.95])
    page = Page(result)
    stated = page.findings.sentence("simulated").numbers
    assert stated == pytest.approx(ends, abs=0.2 * np.ptp(ends))
    assert page.tables[-1].cells("ordinary")[0].numbers == stated
