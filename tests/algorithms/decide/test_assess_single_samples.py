"""The finding names the samples that exceed, agrees with them, and says if it rests on one."""

import re

import numpy as np
import pytest

from mscale.core import Samples, assess
from testkit.data import meuse, walker
from testkit.processing import point_layer, rolling_site, sampled
from testkit.small_grid import COLUMN, MIDDLE, PLACES, ROW, VALUES

NOISE = 10.0 + (7 * COLUMN + 3 * ROW) % 5
QUICK = {"CELL_SIZE": 5, "REALIZATIONS": 20}


def spiked(values, spike):
    return [spike if row == MIDDLE else value for row, value in enumerate(values)]


def finding(outcome):
    return re.search(r'class="finding">(.*?)<h2', outcome.text(), re.DOTALL)[1]


@pytest.mark.parametrize(
    ("more", "why"),
    [
        ({}, "no spatial pattern"),
        ({"BLOCK_SIZE": 40}, "block means"),
        ({"EXTENT": "500120,500200,5700000,5700160"}, "outside the mapped cells"),
    ],
)
def test_a_sample_that_exceeds_in_no_zone_is_named_with_the_reason(run, more, why):
    given = sampled(PLACES, spiked(NOISE, 900.0))
    found = run(
        "assess", "REPORT", **given, THRESHOLD=100, **QUICK, **more, UNCERTAINTY="single-model"
    )
    assert found["ZONE_AREA"] == 0
    for text in (finding(found), found.warnings):
        assert "row 13 (900)" in text
        assert why in text
    assert not re.search("no place|no mapped part|On about 0 ", finding(found))


@pytest.mark.usefixtures("undrawn")
def test_the_highest_few_are_named_by_the_layers_rows(run):
    layer = point_layer([PLACES[0] - 9, *PLACES], [None, *VALUES])
    found = run("assess", "REPORT", INPUT=layer, FIELD="v", THRESHOLD=25, **QUICK)
    count = np.sum(VALUES > 25)
    for text in (finding(found), found.log):
        assert f"{count} of the 30 samples are above the action level: row 30 (34), " in text
        assert f"and {count - 5} more" in text
    assert "finding rests" not in found.log


def test_samples_with_ids_are_named_by_them(run):
    layer = point_layer(PLACES, VALUES, sample_id=np.arange(101, 131))
    found = run("assess", INPUT=layer, FIELD="v", THRESHOLD=25, **QUICK)
    assert f"above the action level: {101 + VALUES.argmax()} (34), " in found["FINDING"]


def test_a_zone_that_rests_on_one_sample_is_measured_without_it(run):
    given = sampled(PLACES, spiked(np.zeros(30), 5000.0))
    found = run("assess", "REPORT", **given, THRESHOLD=10, **QUICK)
    for text in (finding(found), found.warnings):
        assert "rests on one sample, row 13 (5000)" in text
        assert "about 0 m² instead of 47,700 m²" in text


@pytest.mark.parametrize(
    ("values", "threshold", "settings"),
    [
        (spiked(NOISE, 5000.0), 20, {"transform": "none"}),
        (spiked(NOISE, 5000.0), 13.5, {"transform": "none"}),
        (spiked(VALUES, -9999.0), 12, {"transform": "none"}),
    ],
)
def test_other_extremes_are_noticed_in_python(messages, values, threshold, settings):
    assess(Samples(PLACES, values), threshold, cell_size=5, realizations=20, **settings)
    assert "rests on one sample, index 12" in " ".join(messages.warnings)


def test_two_spikes_do_not_hide_each_other(messages):
    values = np.bincount([3, 27], [5000, 5000], 30)
    assess(Samples(PLACES, values), 10, cell_size=5, realizations=20)
    assert "rests on only 2 samples, index 3 (5000), index 27 (5000)" in " ".join(messages.warnings)


def test_clean_sites_draw_no_such_warning(messages):
    sites = [(meuse(), 500), (meuse(), 1800), (walker(), 500)]
    for seed in range(4):
        samples = Samples(*rolling_site(20 + 10 * seed, seed=seed))
        sites += [(samples, np.median(samples.values)), (samples, np.sort(samples.values)[-2])]
    for samples, threshold in sites:
        quick = {"cell_size": samples.diagonal / 50, "realizations": 20}
        assess(samples, threshold, **quick, uncertainty="single-model")
        if len(samples) <= 30:
            assess(samples, threshold, **quick)
    assert "finding rests" not in " ".join(messages.warnings)
