import pytest
from scipy.spatial.distance import pdist

from testkit.processing import rolling_site, sampled
from testkit.reports import Page

POINTS, VALUES = rolling_site(60)
LAGS = {"LAG_WIDTH": 10, "MAX_DISTANCE": 58, "LAG_TOLERANCE": 8}
PAIRS = [(abs(pdist(POINTS) - centre) <= 8).sum() for centre in range(0, 60, 10)]


@pytest.mark.parametrize("settings", [{}, {"GIVEN_MODEL_TEXT": "spherical(sill=1, range=50)"}])
def test_a_fit_takes_centred_lags(run, settings):
    outcome = run("variogram", "TABLE", **sampled(POINTS, VALUES), **LAGS, **settings)
    assert outcome.column("pairs", "TABLE").tolist() == PAIRS


def test_every_view_takes_centred_lags(run):
    settings = {**sampled(POINTS, VALUES), **LAGS, "AZIMUTHS": "0", "TOLERANCE": 90}
    outcome = run("explorevariogram", "TABLE", "REPORT", **settings)
    assert outcome.column("pairs", "TABLE").tolist() == PAIRS * 3


def test_the_report_of_a_generalised_fit_says_what_its_errors_allow_for(run):
    page = Page(run("variogram", "REPORT", **sampled(POINTS, VALUES), FIT="gls"))
    assert page.paragraphs.says("Fitted by generalised least squares")
    assert page.paragraphs.says("allow for lags that share samples")
    assert not page.paragraphs.says("too optimistic")
