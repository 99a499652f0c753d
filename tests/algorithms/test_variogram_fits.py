import pytest

from mscale.core import Variogram
from testkit.data import MEUSE

ZINC = {"INPUT": str(MEUSE), "FIELD": "zinc", "TRANSFORM": "log"}


def test_wls_gives_gstats_model(run):
    model = Variogram.parse(run("variogram", FIT="wls", **ZINC)["MODEL_TEXT"])
    assert f"{model:.3g}" == "nugget(0.0507) + spherical(sill=0.591, range=897)"


@pytest.mark.parametrize(
    ("settings", "shown"),
    [
        ({"FAMILY": "power", "TREND": "linear", "FIT": "reml"}, "Power (no sill)"),
        ({"FAMILY": "shapiro_botha", "ESTIMATOR": "cressie-hawkins"}, "bessel("),
        ({"FAMILY": "spherical", "ANISOTROPY": "zonal", "FIT": "cressie"}, "range=inf"),
        ({"ANISOTROPY": "geometric"}, "boundary-corrected"),
        ({"START_MODEL": "nugget(0.1) + gaussian(sill=1, range=9)", "FIXED": "nugget"}, "(held)"),
    ],
)
def test_report_describes_the_fit(run, settings, shown):
    assert shown in run("variogram", "REPORT", **ZINC, **settings).text()
