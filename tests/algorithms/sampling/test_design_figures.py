"""The errors promised for a design, against kriging with its samples."""

import numpy as np
import pytest

from mscale.core import Block, OrdinaryKriging, Point, Samples, Variogram
from testkit.processing import point_layer, rolling_site, sampled, shape_layer
from testkit.reports import Text, rounded

MODEL = Variogram.parse("nugget(0.2) + exponential(sill=1, range=90)")
POINTS, VALUES = rolling_site(12)
NODES = 1 + 2.0 * np.indices((50, 50)).reshape(2, -1).T


@pytest.fixture
def site(provider):
    square = shape_layer("Polygon", ["POLYGON((0 0, 100 0, 100 100, 0 100, 0 0))"])
    return {"MASK": square, "MODEL_TEXT": str(MODEL)}


def variances(points, block=None):
    kriging = OrdinaryKriging(MODEL).fit(Samples(points, np.zeros(len(points))))
    return kriging.predict(NODES, Block(block) if block else Point()).variance


def test_what_remains_after_each_next_sample(run, site):
    result = run("nextsamples", **sampled(POINTS, VALUES), **site, COUNT=3)
    added = np.array([list(each.geometry().asPoint()) for each in result.layer().getFeatures()])
    np.testing.assert_allclose(np.column_stack([result.column("x"), result.column("y")]), added)
    left = [variances(np.vstack([POINTS, added[:count]])).mean() for count in range(4)]
    assert result.column("rank").tolist() == [1, 2, 3]
    assert result.column("remaining") == pytest.approx(left[1:], rel=0.005)
    assert result.column("gain") == pytest.approx(-np.diff(left), rel=0.03)
    log, ends = Text(result.log), [result["BEFORE"], result["AFTER"]]
    assert ends == pytest.approx([left[0], left[-1]], rel=0.005)
    assert [log.before(" now,"), log.before("after the")] == [float(f"{e:.3g}") for e in ends]


@pytest.mark.parametrize("block", [None, 20])
def test_the_mean_and_the_largest_variance_of_a_design(run, site, block):
    settings = {"INPUT": point_layer(POINTS), "CELL_SIZE": 2, "BLOCK_SIZE": block}
    result = run("evaluatedesign", "VARIANCE", "TABLE", **site, **settings)
    expected = variances(POINTS, block)
    found = [result["MEAN_VARIANCE"], result["MAX_VARIANCE"]]
    assert found == pytest.approx([expected.mean(), expected.max()], rel=0.015)
    assert result.cells("VARIANCE").mean() == pytest.approx(expected.mean())
    assert Text(result.log).sentence("largest").numbers == rounded([12, *found], 4)
    count, mean, largest = (result.column(n, "TABLE") for n in ("samples", "mean_var", "max_var"))
    own = result.column("design", "TABLE") == "this design"
    assert np.r_[count[own], mean[own], largest[own]] == pytest.approx([12, *found])
    assert (largest > mean).all()
    assert mean[~own & (count == 12)] < mean[own]
