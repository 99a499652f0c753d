"""Every run ends on its finding, whose figures are those of its outputs."""

import html
import re
from pathlib import Path

import numpy as np
import pytest
from release import plan, runs

from mscale.algorithms.provider import ALGORITHMS
from testkit.processing import Feedback, point_layer, rolling_site

RUNS = {
    name: {"algorithm": algorithm, "parameters": parameters}
    for name, algorithm, parameters, _ in plan.runs()
}


class InOrder(Feedback):
    def pushWarning(self, text):
        self.pushInfo(text)


@pytest.fixture
def replay(run):
    return runs.Replay(run, Path(plan.__file__).with_name("0.1.0"), RUNS)


def figures(outcome, pattern):
    """Each # of the pattern, as a number."""
    expression = re.escape(pattern).replace(r"\#", r"(-?[\d,.]*\d(?:e-?\d+)?|under 1)")
    found = re.search(expression, outcome["FINDING"].replace("\u00a0", " "))
    assert found, outcome["FINDING"]
    return [0.0 if each == "under 1" else float(each.replace(",", "")) for each in found.groups()]


def near(*values, rel=1e-3, **more):
    return pytest.approx(list(values), rel=rel, **more)


@pytest.mark.parametrize("name", [algorithm.ID for algorithm in ALGORITHMS])
def test_the_log_ends_with_the_finding(replay, name):
    outcome = replay(name, *["ESTIMATE"] * (name == "simulate"), feedback=InOrder())
    finding, log = outcome["FINDING"], outcome.feedback.notes
    assert log[-1] == finding
    assert log.count(finding) == 1
    assert re.fullmatch(r"[A-Z\d].{30,}\.", finding, re.DOTALL)
    assert not re.search(r"\b(nan|None|inf)\b", finding)


@pytest.mark.parametrize("scale", [1, 1e-9])
def test_an_estimator_gives_its_range_and_the_area_above(run, scale):
    points, values = rolling_site()
    layer, level = point_layer(points, **{"Lead (mg/kg)": values * scale}), 5.5 * scale
    outcome = run(
        "ordinarykriging",
        INPUT=layer,
        FIELD="Lead (mg/kg)",
        THRESHOLD=level,
        MINIMUM=4 * scale,
        CELL_SIZE=5,
    )
    cells = outcome.cells()
    above = cells > level
    assert figures(outcome, "Ordinary kriging puts Lead at # to # mg/kg over # m² (# cells)") == (
        near(4 * scale, cells.max(), 25 * cells.size, cells.size, rel=5e-3, abs=0)
    )
    assert figures(outcome, "action level of # mg/kg on # m² (# %)") == near(
        level, 25 * above.sum(), round(100 * above.mean()), rel=5e-3, abs=0
    )


def test_the_action_level_follows_estimates_onto_the_transformed_scale(replay):
    outcome = replay("ordinarykriging", BACK_TRANSFORM="none", THRESHOLD=250)
    above = outcome.cells() > np.log(250)
    assert 0 < above.mean() < 1
    assert figures(outcome, "level of 250 on # ha (# %)") == near(
        9 * above.sum(), round(100 * above.mean())
    )
    assert "log(zinc)" in outcome["FINDING"]


def test_a_map_below_the_action_level_does_not_clear_the_site(replay):
    finding = replay("ordinarykriging", THRESHOLD=5000)["FINDING"]
    assert finding.endswith("above the action level of 5,000, though true values may be.")


def test_cells_at_several_depths_are_counted_and_given_no_area(replay):
    outcome = replay("variograms-river")
    known = np.isfinite(outcome.raster().bands).sum()
    assert figures(outcome, "over # cells.") == [known]


@pytest.mark.parametrize("name", ["indicatorkriging", "exceedance", "simulate"])
def test_probabilities_give_the_share_expected_above(replay, name):
    outcome = replay(name, "PROBABILITY")
    chances = 100 * outcome.cells("PROBABILITY")
    assert figures(outcome, "Of # cells, # % can be expected") == near(6, chances.mean(), abs=0.5)
    assert figures(outcome, "zinc exceeds 500 runs from # % to # %") == near(
        chances.min(), chances.max(), abs=0.5
    )


def test_a_simulation_gives_the_range_of_its_mean(replay):
    outcome = replay("simulate", "ESTIMATE")
    cells = outcome.cells()
    assert figures(outcome, "mean of # realisations puts zinc at # to #.") == near(
        3, cells.min(), cells.max()
    )


def test_points_give_their_range_and_count(replay):
    outcome = replay("predictpoints")
    found = outcome.column("estimate")
    assert figures(outcome, "at # to # over # targets") == near(found.min(), found.max(), 155)
    assert figures(outcome, "level of 500 on # of them") == [(found > 500).sum()]


def test_a_design_study_names_its_best_and_worst_predictor(replay):
    outcome = replay("designstudy", "TABLE")
    names, areas, errors = (
        outcome.column(each, "TABLE") for each in ("predictor", "predicted_in", "rmse")
    )
    relative = errors / [errors[areas == area].mean() for area in areas]
    means = {name: 100 * relative[names == name].mean() for name in set(names)}
    best, worst = min(means, key=means.get), max(means, key=means.get)
    pattern = f"Over # runs, the predictor {best} has the smallest error, at # % of the average "
    assert figures(outcome, f"{pattern}RMSE, and {worst} the largest, at # %") == near(
        len(errors), means[best], means[worst], abs=0.5
    )


def test_a_variogram_gives_its_model(replay):
    outcome = replay("variogram")
    fitted = map(float, re.findall(r"[\d.]+", outcome["MODEL_TEXT"]))
    pattern = "log(zinc) is nugget(#) + spherical(sill=#, range=#). Its distances are in m."
    assert figures(outcome, pattern) == near(*fitted)


@pytest.mark.parametrize(
    ("name", "pattern", "results"),
    [
        ("crossvalidate", "typically off by # (the RMSE over 155 samples)", ["RMSE"]),
        (
            "datareport",
            "samples is #. Weighted by the ground that each stands for, it is #:",
            ["MEAN", "DECLUSTERED_MEAN"],
        ),
        (
            "depthsummary",
            "Contaminated volume: # m³; expected # m³",
            ["VOLUME", "EXPECTED_VOLUME"],
        ),
        ("evaluatedesign", "of #, and a largest of #.", ["MEAN_VARIANCE", "MAX_VARIANCE"]),
        ("nextsamples", ": # now, and # after", ["BEFORE", "AFTER"]),
        ("importsamples", "file: # used, # left out", ["ROWS_USED", "ROWS_LEFT_OUT"]),
    ],
)
def test_a_finding_quotes_the_results(replay, name, pattern, results):
    outcome = replay(name)
    assert figures(outcome, pattern) == near(*(outcome[each] for each in results), rel=5e-3)


def test_cross_validation_ends_on_its_verdict(replay):
    sure = "nugget(0.005) + spherical(sill=0.059, range=900)"
    assert replay("crossvalidate", MODEL_TEXT=sure)["FINDING"].endswith("figures with caution.")


@pytest.mark.parametrize(
    "name",
    [
        *("delineate", "explorevariogram", "exposureunits", "polygonmeans", "scalestructure"),
        *("screenanalytes", "splitnugget"),
    ],
)
@pytest.mark.usefixtures("undrawn")
def test_a_finding_is_the_reports_own(replay, name):
    outcome = replay(name, "REPORT")
    report = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", outcome.text())).split())
    assert " ".join(outcome["FINDING"].split()) in report
