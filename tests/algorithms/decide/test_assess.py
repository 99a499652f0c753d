import html
import re
import shlex

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from testkit.data import MEUSE, MEUSE_AREA, MEUSE_MODEL
from testkit.processing import point_layer, rolling_site, sampled
from testkit.reports import Page

ZINC = {"INPUT": MEUSE, "FIELD": "zinc", "THRESHOLD": 500, "REALIZATIONS": 50}
GIVEN = {"MODEL_TEXT": "nugget(0.01) + spherical(sill=1, range=60)", "REALIZATIONS": 20}
EVERYTHING = ("VARIANCE", "PROBABILITY", "ZONES", "MODEL", "REPORT")


def test_the_outputs_agree_with_each_other_and_with_the_single_algorithms(run):
    grid = {"MASK": MEUSE_AREA, "CELL_SIZE": 40}
    single = {"METHOD": "mscale", "UNCERTAINTY": "single-model"}
    result = run("assess", *EVERYTHING, **ZINC, **grid, **single, LIKELIHOOD=0.3)
    probability = result.cells("PROBABILITY")
    assert result.raster().metadata["TRANSFORM"] == "log"
    settings = {"INPUT": MEUSE, "FIELD": "zinc", "THRESHOLD": 500, "MODEL": result["MODEL"]}
    alone = run("mscale", "PROBABILITY", **settings, **grid, VARIANT="sectored")
    np.testing.assert_array_equal(alone.cells("PROBABILITY"), probability)

    (zone,) = result.layer("ZONES").getFeatures()
    area = 1600 * np.sum(probability >= 0.3)
    assert [zone["area"], zone.geometry().area(), result["ZONE_AREA"]] == pytest.approx([area] * 3)
    assert zone["false_neg"] == pytest.approx(1600 * probability[probability < 0.3].sum())
    assert result["AREA_LOWER"] < 1600 * np.nansum(probability) < result["AREA_UPPER"]

    report = result.text()
    assert report.index(f"covers {area / 1e4:.3g} ha") < report.index("<img")
    assert not re.search(r'(src|href)="(?!data:)', report)


@pytest.mark.usefixtures("undrawn")
def test_the_reports_command_repeats_the_run(run):
    first = run("assess", "REPORT", **ZINC, CELL_SIZE=100, UNIT="mg / kg", SEED=3)
    command = html.unescape(re.search(r"<pre>(qgis_process.*?)</pre>", first.text(), re.DOTALL)[1])
    words = shlex.split(command.replace("\\\n", " "))
    settings = dict(word.split("=", 1) for word in words[words.index("--") + 1 :])
    assert words[2] == "mscale:assess"
    settings.update({name: run.folder / settings[name] for name in ("ESTIMATE", "REPORT")})
    again = run("assess", **settings)
    np.testing.assert_array_equal(again.cells(), first.cells())
    assert again["AREA_UPPER"] == first["AREA_UPPER"]


@pytest.mark.usefixtures("undrawn")
def test_the_default_site_is_the_samples_hull(run):
    result = run("assess", "REPORT", **ZINC, CELL_SIZE=50)
    assert np.isfinite(result.cells()).sum() * 2500 == pytest.approx(5.42e6 + 11_000 * 54, rel=0.03)
    assert "No site boundary was given" in result.text()


def test_blocks_and_a_given_model(run):
    settings = {"TRANSFORM": "log", "MODEL_TEXT": str(MEUSE_MODEL), "BLOCK_SIZE": 100}
    result = run("assess", "REPORT", **ZINC, **settings, CELL_SIZE=100)
    assert "the mean of zinc over a square of 100 m" in result.text()
    assert result.raster().metadata["MODEL"] == str(MEUSE_MODEL)


@pytest.mark.parametrize(
    ("values", "threshold", "expected"),
    [
        (rolling_site(30)[1], 100, "on no mapped part"),
        (rolling_site(30)[1], -100, "lies outside the samples"),
        (np.full(30, 7.0), 5, "no spatial pattern"),
        (np.random.default_rng(1).normal(size=30), 0, "too few samples to confirm"),
    ],
)
def test_a_site_with_little_to_say_gets_an_honest_report(run, values, threshold, expected):
    site = sampled(rolling_site(30)[0], values)
    result = run("assess", "REPORT", "ZONES", **site, THRESHOLD=threshold, CELL_SIZE=5)
    assert expected in result.text()
    assert "nan" not in re.sub(r'src="[^"]*"', "", result.text()).split()


@pytest.mark.parametrize(
    ("likelihood", "stated"),
    [(0.025, "2.5"), (0.996, "99.6"), (0.001, "0.1"), (0.07, "7"), (0.5000001, "50.00001")],
)
@pytest.mark.usefixtures("undrawn")
def test_the_report_states_the_zones_probability_exactly(run, likelihood, stated):
    site = {**sampled(*rolling_site()), **GIVEN}
    page = Page(run("assess", "REPORT", **site, THRESHOLD=5, CELL_SIZE=10, LIKELIHOOD=likelihood))
    assert f"is {stated} % or more" in page.findings
    usual = {"10 %", "20 %", "50 %", "80 %", "90 %"}
    assert set(page.table("outside").cells("probability")) == {*usual, f"{stated} % (mapped)"}


def test_users_text_stays_text(run):
    points, values = rolling_site()
    layer = point_layer(points, **{"<b>Pb</b> $": values})
    settings = {"FIELD": "<b>Pb</b> $", "UNIT": "<i>$", "THRESHOLD": 5, "CELL_SIZE": 10}
    report = run("assess", "REPORT", INPUT=layer, **settings).text()
    assert "&lt;b&gt;Pb&lt;/b&gt; $ above 5 &lt;i&gt;$" in report
    assert "<b>" not in report and "<i>" not in report


def test_too_fine_a_grid_is_refused(run):
    with pytest.raises(QgsProcessingException, match="an assessment takes 25,000,000"):
        run("assess", **ZINC, CELL_SIZE=0.5)


@pytest.mark.usefixtures("undrawn")
def test_the_reports_mean_is_not_passed_off_as_that_of_the_detects(run):
    points, values = rolling_site(12)
    results = [f"{each:.2f}" if each > 5 else "<5" for each in values]
    found = run("assess", "REPORT", **sampled(points, results), THRESHOLD=5.5, CELL_SIZE=20)
    assert "With plausible values for the non-detects, the mean of all is" in found.text()
