import numpy as np
import pytest

from mscale.core import MScale, Samples, Variogram
from mscale.core.multiscale.structure import scale_structure
from testkit.data import MEUSE_MODEL, log_meuse
from testkit.gstat import gstat


def test_covariances_agree_with_gstats_block_kriging():
    found = scale_structure(MScale(MEUSE_MODEL, plates=[100, 400, 1600]), log_meuse())
    expected = gstat("exploring")
    np.testing.assert_allclose(found.variance, expected["plates.variance"], rtol=1e-3)
    np.testing.assert_allclose(found.with_target, expected["plates.target"], rtol=1e-3)
    np.testing.assert_allclose(found.covariance[1, 2], expected["plates.between"], rtol=1e-3)
    assert found.target_variance == pytest.approx(0.64)


@pytest.mark.parametrize("variant", ["published", "cluster-aware"])
def test_plate_weights_rebuild_the_estimate(variant):
    model = Variogram.parse("nugget(0.1) + spherical(sill=1, range=10)")
    samples = Samples([[0.5, 0], [0, 1.5], [-3, 0]], [1, 5, 2])
    predictor = MScale(model, plates=[2, 4, 8], variant=variant).fit(samples)
    base, weights = predictor.plate_weights([[0, 0], [-6, 0], [50, 50]])
    means = [1, (1 + 3 * 5) / 4, (1 + 3 * 5 + 12 * 2) / 16]
    assert weights[0] @ means == pytest.approx(predictor.predict([[0, 0]]).estimate[0])
    assert base.tolist() == [0, 2, -1]
    assert weights[1].tolist() == [0, 0, 1]
    assert np.isnan(weights[2]).all()
